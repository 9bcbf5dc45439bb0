"""Every judgement by which a model is recognised. Sizes are shares, so that they suit any part."""

# Lines and cylinders
PARALLEL = 2e-3  # radians; fitted axes stray this far, and no designer tilts one so little
SAME_LINE = 2e-6  # of the part's size: an exporter's rounding, far below any real eccentricity
LINE_FIT_ERRORS = 4  # fitted lines are one within this many of their own errors
SAME_RADIUS = 2e-4  # of the radius; a fit's clearance is more than this
RADIUS_FIT_ERRORS = 3  # fitted radii are one within this many of their own errors
GROOVE_WIDTH = 0.5  # of the radius; an oil or circlip groove does not part a journal
LEAST_COVER = 0.35  # of the circle; splines leave this much, and still centre a part
WIDEST_GAP = 125  # degrees; three pads still centre a part
WIDEST_OUTLINE_GAP = 175  # degrees; the tips of two blades still surround their axis

# Seats and journals, in the cylinder's own radius unless it is said otherwise
SHOULDER_RISE = 1.01  # wider than this is a shoulder, and not a facet's corner
SHOULDER_REACH = 0.6  # a shoulder may stand this far off, beyond a fillet or an undercut
SHORTEST_SEAT = 0.2  # a shorter one is a collar's edge, and could hold no bearing
SEAT_LEFT_FREE = 0.5  # of its length; a short cylinder is a seat if this much is uncovered
RIM_RADIUS = 0.75  # of the part's radius; a cylinder that far out is a rim, and no journal
LONG_JOURNAL = 2  # as long as it is thick: it can hold both bearings, and is no disc's rim
ON_AXIS = 2e-3  # of the part's radius; a cylinder that near is meant to be coaxial

# Crankpins and webs, in the pin's radius
LEAST_THROW = 0.2  # a smaller offset is an eccentric or a modelling slip
SHORTEST_PIN = 0.3  # a shorter stub has no room for a rod
SAME_PIN_OFFSET = 0.01  # cylinders whose centres are that near are steps of one pin
STEP_GAP = 0.3  # a fillet or an undercut between two steps of a pin or a journal
THINNEST_WEB = 0.25  # a thinner stretch beside a pin is a thrust collar

# Flat faces across the axis
FLAT = 2e-5  # of the part's size; a mesh's single precision stays within it
SQUARE_TO_AXIS = 0.9999  # the cosine of 0.8°, which leaves out a casting's draft
MARKED_STEP = 0.01  # of the largest face's area; smaller ones are chamfers and pockets
SAME_STEP = 1e-4  # of the part's length; nearer steps would make an empty slab
MOST_STEPS = 60  # more slabs than this no longer help the eye

# Bearings
COLLAR_LENGTH = 0.4  # of its radius; a shorter cylinder beside a web is a thrust collar
PLAIN_FILL = 0.95  # of a whole cylinder's area; less means a keyway, and so a hub's seat
LIKE_JOURNALS = 1e-3  # of the radius; a pair of bearings is most often of one size
HUB_LENGTH = 1.5  # of the part's radius; round a bore, a shorter boss is a hub and no shaft
LONG_BORE = 2  # of the part's radius; so long a bore is held at both ends, as a roller is
BEARING_INSET = 0.25  # of the seat's length, at most; two bearings on one seat stay well apart

# The spin axis. An offset is that of the centre of mass, over the part's radius about the line.
CLEAR_LEAD = 1.5  # the best line must score this many times the next, or the user is asked
GIRTH_POWER = 0.5  # a candidate's radius counts to this power, since its span says more
OFFSET_FLOOR = 0.1  # keeps a small offset from outweighing the size of the seats
RIM_WEIGHT = 0.25  # a rim is poorer evidence than a journal, since nothing runs on it
BRACKET_SLACK = 0.02  # of a pin's span; mains may reach this far over its ends
LIKE_HOLES = 0.01  # of the radius; holes as alike as this are a pattern, and no bore
CENTRAL_OFFSET = 0.05  # a hole that near the centre of mass may be the bore, though it has twins
DOUBTFUL_OFFSET = 0.3  # beyond it, a seat competes with the part's own outline
MOST_OFFSET = 0.45  # nothing so lopsided is spun on a bore or a rim
OUTLINE_REACH = 0.5  # of the part's radius; round faces nearer in are features on it
ALONG_RIM = 0.9  # the cosine within which a hole runs along a round part, and not across it
STRAY_HOLE = 2  # in its own radii from the centre of mass; so far out it is for a screw
SHAFT_SPAN = 6  # in radii; journals that span more make a shaft, whatever holes there are
HUB_BORE = 0.3  # of the hub's radius; a smaller hole is an oil way, and not what it turns on
OTHER_AXIS = 1e-5  # of the part's size; a given axis that far off the seats shows as unbalance
OTHER_TILT = 0.005  # degrees; a given axis tilted that much from the seats shows as a couple
AXIS_FIT_ERRORS = 10  # a fitted axis is no evidence against a given one within this many of its errors

# Bodies that look stationary
CENTRED = 0.03  # of its reach; a body whose centre is that near the axis turns about it
STANDS_OUT = 1.02  # times the reach of all the centred bodies, with a margin for facets
UNCANCELLED = 0.3  # of their sum; blades cancel each other far better than this
