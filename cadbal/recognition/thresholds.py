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
INSIDE_SEAT = 0.95  # of its radius; a face that comes nearer to the line is no shoulder of the seat
SHOULDER_REACH = 0.6  # a shoulder may stand this far off, beyond a fillet or an undercut
SHORTEST_SEAT = 0.2  # a shorter one is a collar's edge, and could hold no bearing
SEAT_LEFT_FREE = 0.5  # of its length; a short cylinder is a seat if this much is uncovered
RIM_RADIUS = 0.75  # of the part's radius; a cylinder that far out is a rim, and no journal
LONG_JOURNAL = 2  # as long as it is thick: it can hold both bearings, and is no disc's rim
TAPER = (0.005, 0.18)  # the slope of a cone that holds: from a taper pin's to beyond a tool holder's
STRAIGHT = 1e-4  # a cone's corners lie this near its line, and a fillet's or a dome's do not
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
HEAD = 1.7  # times its neighbours' radius; so stout a step is a pulley, a drum or a cutter's head
LONGEST_HEAD = 3  # in its own radius; a longer cylinder is a shaft, however stout
NARROWEST_RIVAL = 0.5  # of the span that was guessed: other pairs of journals so far apart are judged too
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
FEWEST_BLADES = 8  # in a ring of more like bodies, none is a crankpin, and one stands for all
OTHER_AXIS = 1e-5  # of the part's size; a given axis that far off the seats shows as unbalance
OTHER_TILT = 0.005  # degrees; a given axis tilted that much from the seats shows as a couple
AXIS_FIT_ERRORS = 10  # a fitted axis is no evidence against a given one within this many of its errors

# Joints. Gaps are in the shaft's radius unless it is said otherwise.
LIKE_BODIES = 2e-3  # of a body's size; copies of a mesh differ by less, and unlike parts by more
TOUCHING = 5e-3  # a running fit has less play than this, and an air gap more
SLIDING = 0.015  # a spacer or a bush has less play than this, and a seal's gap or an air gap more
EXACT = 2e-4  # a press fit is drawn with no gap at all, and a running fit with more than this
WITH_PLAY = 0.2  # of its area; so much a fit counts for, where it is drawn to run
MOST_PLAIN_RINGS = 6  # a body that sweeps no more rings has steps, and no slopes
FLUSH = 5e-4  # mated flat faces meet exactly, and a thrust bearing's film is thicker
CLEARANCE = 0.06  # of the bore's radius; printed and sketched parts are this loose on their shafts
INTERFERENCE = 4e-3  # of the bore's radius; the heaviest shrink fit has less
MOST_CLEARANCE = 0.12  # more is an air gap, however large the bore
NEAR = 1.0  # bodies that are farther apart have nothing to do with each other
FACET_SLACK = 6e-3  # of the radius; facets of two round faces cross by this much
LEAST_LOCK = 0.02  # of the smaller body's section; less is a sliver between two curves
SHORTEST_FIT = 0.25  # or of the shorter body's length; less is a chamfer against a corner
TOOTH_ROOT = 0.55  # of a wheel's radius; the teeth of the smallest pinion, or a belt, go no deeper
BELT_ROOT = 0.3  # of a pulley's radius; a belt sinks this far into a variable one
BELT_WRAP = 60  # degrees, seen from the pulley's axis; a blade spans less
BELT_BULK = 0.8  # of its width times its reach times the pulley's radius; half a housing has more volume
BELT_REACH = 2.0  # times the pulley's radius; a belt runs on to another pulley
MOST_PARTNERS = 8  # bodies off the axis that each body is held against; more add nothing
OPEN_SKIN = 0.25  # of its volume; facets miss far less, unless a face has none

# Hinges and rods. A rod's span is the distance between its eyes.
IN_LINE = 0.04  # of the radius; a pin's centre lies this near its hole's
MATED_TILT = 0.03  # radians; parts that were placed by hand are this far out of line
MATED_OFFSET = 0.25  # of a hole's radius; a pin that lies loosely in it is still its pin
LEAST_BARREL = 0.3  # of the circle; a fillet goes round less, and a slipper piston's skirt more
LEAST_EYE = 0.4  # of the circle; a rod without its cap has half an eye
CLOSED_EYE = 0.8  # of the circle; rod and cap together cover more
MOST_EYES = 4  # a body with more holes and bosses is a frame
WIDEST_ROD = 0.8  # of its span, at the big end
LEAST_ROD_RATIO = 1.5  # the span over the throw; engines have 3 or more, and toy mechanisms 2
ROD_LEAN = 0.6  # the cosine of the most that a rod leans from its bore
ROD_SLACK = 0.25  # of the rod's width; a bolt's head or a shell's flange stands out this far
CENTRED_PIN = 0.1  # of its reach; a pin's or a bush's centre lies that near its line
OTHERS_IN_LINE = 0.5  # other bodies' cylinders on a line are half as good evidence as the crank's own
THREAD_DEPTH = 0.25  # of the radius; a screw and its hole are drawn this unlike

# Rolling bearings and bushes. A ring's section is its thickness from bore to outside.
FEWEST_BALLS = 3  # and five rollers, since fewer pins than that are a coupling's
FEWEST_ROLLERS = 5
BALL_ROUNDNESS = 0.03  # of its moment of inertia, by which a ball's three may differ
BALL_TAPER = 0.85  # of a ball's diameter; its first and last slices are lower than this
ROLLER_FILL = 0.5  # of the room that it takes, seen from the side; a bolt with its head fills less
RACE_GAP = 0.3  # of a ball's size; sketched balls lie this far from their races
RACE_SIZE = 3.5  # of a ball's size, in width or section; a larger body is the shaft or the housing
MOST_BURIED = 0.6  # of a ball; one that lies deeper in a single body is a rivet or a bolt in it
CAGE_SLACK = 0.35  # of a ball's size; a cage or a shield stands out this far
BEARING_BORE = (0.25, 0.9)  # of the outside diameter: from the heaviest miniature to a thin section
BEARING_WIDTH = (0.45, 2.2)  # of the section: from the narrowest series to two rows
RING_GAP = 0.12  # of the section; two rings that stand nearer are a rotor and its stator
SAME_WIDTH = 0.75  # of the wider; a bearing's two rings share this much of their width
TURNED = 0.85  # of its volume; a ring with an oil hole or a split is still a turned part
THICKEST_SHELL = 1.25  # its outside diameter over its bore; two thicker halves are a clamp
THICKEST_BUSH = 4.0  # its outside diameter over its bore; a thicker body in a housing is a rotor
BEARINGS_APART = 2.0  # in their diameters; like rings that stand nearer are spacers
LABYRINTH = 3.0  # times the play of the two closest bushes; a ring with more is a seal
SEAL_WIDTH = 0.6  # of the two widest bearings; a narrower ring beyond them is a seal
LONGEST_BUSH = 5.0  # in its bore's radius; a longer ring is a sleeve or a stack of laminations
WIDEST_SEAT = 2.5  # in the shaft's radius; a housing that touches farther out is a shroud or a seal

# Frames. An offset is that of the centre over the reach.
CENTRED = 0.03  # an offset; a body with less is made to turn, or is a square plate
STANDS_OUT = 1.02  # times another body's reach, with a margin for facets
ROUND_OUTLINE = 0.8  # its least half width over its greatest; a hexagon is round enough, and a square not
FOOT_SPAN = 0.6  # of its distance from the axis; a smaller flat is the tip of a blade or a tool
FOOT_WIDTH = 3.0  # in the shaft's radius; a narrower flat is a key's or a nut's
LOPSIDED = 0.12  # an offset; no wheel that lacks a blade or two has more
LEAST_MEMBER = 0.01  # of the largest one's volume; a smaller body is a screw, and makes no frame
ENCASED = 0.3  # of a casing's reach, outlet included; a smaller wheel in it is only a collar
MOST_OF_SHAFT = 0.3  # of its length; wheels and webs may take up the rest
STUB_OF_SHAFT = 0.08  # of its length; a shorter step is a chamfer or a thread's end
BULKY = 3.0  # times the volume of all that could turn; so much metal to one side is a frame
ENCLOSED = 1.6  # in the seat's radius; a wheel or a web that large is housed, and a shoulder is not
BARE_AXLE = 2.0  # in the shaft's radius; nuts and spacers reach no farther, and anything driven does
MOST_STRAY = 0.15  # of a rotor's volume; its keys, screws and weights make up less
MOST_IN_CARTRIDGE = 5  # unlike bodies; a shaft that is no stouter than its seats carries fewer
BLADED = 0.35  # of the room that it sweeps; bolt holes and vents take less
LONE_BODY = 0.05  # of the model's volume; a smaller round body with no bearing may be a bought-in motor
MOST_DOUBTS = 6  # each costs a second reading of the machine

# Choosing among shafts. Each factor multiplies the size of what would turn.
MOST_AXES = 10  # lines that are tried
ON_ROLLING_BEARINGS = 3.0
ON_PLAIN_SEATS = 1.5
CARRIES_A_WHEEL = 1.5
HELD_FAST = 0.15  # it is locked or clamped to what stands still, as a bolt or a motor's case is
OTHER_SHAFT = 0.15  # of the main shaft's score; what scores less is a pin or a screw
IDLE_LENGTH = 0.2  # a stretch of shaft that carries nothing counts this much of one that does
LONG_ARM = 6.0  # in the shaft's radius; a lopsided body that reaches farther may be a bracket
SMALLEST_GEAR = 0.3  # of the wheel's radius; a smaller body in its rim is a tooth or a weight
SAME_SHAFT = 0.02  # of a body's size; parts that were placed by hand lie this near their shaft's line
FIRM_LOCK = 0.15  # of the smaller body's section; less is a slip of the model, and holds nothing
OWN_LINES = 2  # of one body's round lines, the likeliest that are put forward
LEAST_EVIDENCE = 0.01  # of the best line's round area; a line with less is a bolt's or a blade's
UNTURNED = 0.3  # added to the share of the volume that is in whole rings, so that a propeller counts too
LEAST_SHAFT = 5e-3  # of the model's volume; what is smaller is a hinge pin or an idler
FEWEST_IN_FRAME = 3  # bodies; so few with a flat side may be a crank's web with its pin
BOLT_HEAD = 1.35  # in the shank's radius; a shoulder on a shaft is lower
MOST_HUBS = 3  # wheels that are tried as running on a fixed axle
MOST_FLIPS = 24  # pieces that are tried on the other side of the cut
SMALL_PART = 0.2  # of its holder's volume; a smaller body in a rim is set into it
CHAMBER = 0.7  # of the distance to a part's foot; a wider bore is a casing's chamber
TOOTHED = 0.8  # of a cylinder's area; one with less is the tips of teeth

# Symmetry, on a part with no round face
FEWEST_IN_RING = 3  # like holes or bodies, to give a centre
SYMMETRIC = 0.02  # the first harmonic of its surface; a hole or a lump leaves less, and a lost blade more
SYMMETRIC_OUTLINE = 0.08  # the same, where the outline repeats exactly and so vouches for the axis
OUTLINE_NOISE = 1e-4  # of the part's radius; facets' corners miss a curved tip by this much

# Keys. Sizes are in the keyway's width unless it is said otherwise.
KEY_WIDTH = (0.1, 0.5)  # of the seat's diameter; standard keys lie between 0.2 and 0.4
DEEPEST_KEYSEAT = 2.5  # a Woodruff key's
DEEPEST_KEYWAY = 1.1  # in a hub; a deeper slot is for a clamp or a pin
KEY_LEAVES = 0.85  # of the radius; a keyseat that goes deeper is a cross slot
LEAST_KEY_WALL = 0.08  # of the width squared; a facet of a set screw's hole is smaller
KEY_FLOOR = 0.5  # of width times length; a slit has no floor
KEY_CHAMFER = 0.15  # the corners of a keyway are broken or rounded by this much
KEY_SLACK = 0.02  # for the rounding of a mesh
KEY_FILL = (0.3, 2.5)  # a key's section over the width squared
UNBROKEN = 0.9995  # of a whole cylinder's area; a seat with more has no keyway
FEWEST_SPLINES = 3  # slots abreast

# Causes of unbalance
SKEW_FACE = 0.08  # the mean sine by which a face looks round the axis; facets of a round face have less
OFF_CENTRE_FACE = 1e-3  # a round face's net flux over its whole; more means that it is eccentric
LIKE_HALVES = 0.2  # of one half's area as a vector: what the other half of a round feature may leave
ROUND_FEATURE = 0.9  # its least radius over its greatest
LIKE_FEATURES = 0.02  # of a feature's size; the facets of like features differ by this much
CANCELLED = 0.1  # of one feature's unbalance; an even ring of them leaves less
EVEN_RING = 0.05  # of the pitch; members of a ring stand this near their places
ODD_MEMBER = 0.5  # of a member's unbalance; what stands in a gap and differs by less is a damaged member
BLADE_THICKNESS = 0.6  # of its chord, twist included
FACETS_MISS = 0.03  # of the features' unbalance; a smaller remainder comes from their facets

# Where bodies touch. A body's scale is its radius of gyration, or less if its walls are thin.
WALLS_IN_SCALE = 10  # times its volume over its area, at most
TIGHT_GAP = 0.01  # of the scale; a fit has less play
NEAR_GAP = 0.05  # of the scale; a slide that is drawn loosely has less
FEWEST_POINTS = 3  # sampled points; fewer show no direction
FACING = 0.5  # the cosine beyond which a face is in the way of a motion
MOST_ACROSS = 0.2  # of a slide's area; its ends may rest on this much
LEAST_GUIDED = 0.3  # of a slide's contact; so much must last through the stroke
FOLLOWER_GAP = 0.05  # of a cam's radius; its follower is drawn this near
WIDEST_TOUCH = 0.5  # radians either way; what wraps a pin farther is a hole, and no follower
STRUCK = 0.005  # of a body's surface; facets and fits let less of it into a neighbour

# Loops
MOST_IN_ROD = 3  # bodies that are screwed together, as a shank with two ends
MOST_TRIALS = 8  # of the likeliest readings, which are proven by turning them
ORBITS_OFF_CENTRE = 0.2  # of its reach; what orbits is centred on its pin within this
SLIGHT_GUESS = 1e-3  # of another shaft's own figure; a smaller guess asks nothing

# Gears and belts
FEWEST_TEETH = 6  # fewer are lobes or flats
EVEN_TEETH = 0.25  # of the pitch; teeth are this even, and two gears in mesh this alike
GROOVE_ROOT = 0.6  # of a pulley's radius; its groove goes no deeper
THICKEST_BELT = 0.15  # its volume over its area, in the pulley's radius
WHOLE_STRAND = 0.85  # of the tangent between two pulleys; a belt or a chain fills this much
SAME_RATIO = 2e-3  # a measured ratio this near to a simple one is that
