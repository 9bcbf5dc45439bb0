"""Every judgement about where metal may go, and about when a correction is good enough."""

# Shares of the initial unbalance
AIM = 1e-3  # what may remain: less than a balancing machine can show
SURELY_MET = 0.97e-3  # the aim, with a margin for writing the model and reading it back
WELL_MET = 1e-4  # so far inside the aim that another pass gains nothing
NEARLY_MET = 6e-4  # inside this, one pass without improvement ends the trimming
NEAR_ENOUGH = 5e-3  # after three plans, what is left below this is the rounding of dimensions
ROUNDING_REMAINDER = 0.02  # more than rounding can leave, so it is a shortfall
STOCK_REMAINDER = 0.1  # more than coarse stock weights should leave, so it is a shortfall
ONE_PLANE_REMAINDER = 2e-4  # one plane is enough if its couple uses so little of the aim

# Shares of the permitted unbalance
LEAST_TRUSTED = 0.25  # of what is permitted; a coarse mesh's uncertainty takes no more than the rest
GOOD_ENOUGH = 0.5  # no further operation earns its place; the rest is left for the workshop's errors
SURELY_ENOUGH = 0.42  # the same on the cheap model, with a margin for what it misjudges
WELL_WITHIN = 0.25  # so far inside that coarser dimensions, or one pass less, cost nothing

# Choosing and trimming
UNMEASURABLE = 1e-7  # of the part's radius; a smaller eccentricity is the integration's own error
SAME_POSITION = 1e-3  # mm; no drawing tells two such planes apart
EQUALLY_NEAR = 1.05  # a web whose distances from two throws are within this ratio serves both
SYMMETRIC = 0.02  # of a throw, or of the unbalance; a crank that differs less from its image is symmetric
TOKEN_COUNTERWEIGHT = 0.2  # of the largest on a crank; a smaller one is a lump that no designer would draw
THIN_PART = 0.2  # of its radius; on a thinner plate, work on one face alone makes it wobble
SLIGHT_COUPLE = 0.1  # of the unbalance times a thin part's thickness
SHEET_METAL = 0.04  # of the part's radius; a wheel whose walls are thinner has no metal to spare
FUTILE = 0.9  # of the unbalance; not even within the job's own limits is metal cut to leave more
WORTH_MAKING = 0.5  # of the unbalance; with no such limits, no metal is cut to leave more than this
REMEDY_RADIUS = 1.6  # times the present limit; a crank that needs more has to be designed anew
REMEDY_MARGIN = 1.03  # on the radius that is offered, since the cheap model flatters a web at its limits
ROUND_SIZES = (0.1, 20)  # mm: the step that a workshop holds, and the least radius of a part that it suits
ROUND_INCH_STEP = 0.127  # mm, or 0.005 in: the same step in a shop that works in inches
TOKEN_WEIGHT = 0.06  # of the largest correction; a smaller one is not worth making
STRAIN_COST = 2  # a site at its capacity makes a clumsy weight, and counts this much extra mass
RADIUS_MARGIN = 0.99  # on a measured radius, so that a second plan keeps inside its mass limit
MASS_CUT_BACKS = (1.0, 0.99, 0.97, 0.93, 0.85)  # in turn, as rounding can keep a cut over its mass limit
WORTH_FINER_STEPS = 0.5  # finer dimensions must cut what is left to this share of it
STOCK_CUT_BACK = 1.01  # each try at split weights within a mass limit asks for this much less again
MOST_PASSES = 24  # trimming that has not converged by then never does
FEW_PASSES = 3  # for what is out of reach anyway, and for what was trimmed with other steps
MOST_EFFORTS = 2  # best efforts that are built
MOST_BUILDS = 4  # of one method's plans; the cheap model is seldom wrong so often
PATIENCE = 4  # passes without improvement, after which only rounding is left
IMPROVEMENT = 0.98  # a pass must leave less than this share of the best so far to count
STALE_STEP = 0.6  # a shorter step stops a pass from hopping between two roundings
FAR_FROM_PLANE = 0.3  # of the part's radius; a correction so far from its plane gets a warning

# Faces, in the part's radius unless it is said otherwise
POINTS_ON_RADIUS = 100  # the cloud's fineness: room and walls err by one spacing, on the safe side
FLATNESS = 4e-5  # of the part's size; a mesh's single precision stays within it
MOST_FACES = 24  # the largest ones; more only slow the search
SMALLEST_FACE = 0.02  # of the largest face's area; a smaller one holds no useful weight
FACING = 0.999  # the cosine of 2.6°, within which a surface is taken to be the face itself
FACING_AWAY = 0.3  # a surface that leans more than this is met from inside the metal
PLANE_IN_FRONT = 0.25  # of the face's radius; a plane that far off it is still where a weight is
PLANE_BEHIND = 1.5  # of the face's radius; the far end of a shaft stands for no plane on it
PLANE_JUST_BEHIND = 0.1  # so near a face, a plane needs no solid metal up to it
SOLID_BEHIND = 0.1  # of the face's area, which must be solid as far as a deeper plane
SLIM_SEAT = 0.75  # a thinner cylinder carries a bearing or a hub, and is left alone
SEAT_END = 0.15  # of a seat's radius; a face with the seat that far behind it is its end
SLIM_BORE = 0.6  # a wider hole is the inside of a drum, and may be worked

# Rims, in the part's radius
WEB_PROPER = 0.3  # of a web's stretch; faces nearer together than this are those of a collar
NARROWEST_RIM = 0.02  # a narrower band is a chamfer or a lip
BAND_WIDTH = 0.45  # on a long drum, a band this wide acts nearly in one plane
MAJOR_RADIUS = 0.4  # a band that reaches less far is a hub, where metal has little lever
MAJOR_THICKNESS = 0.04  # less metal than this under the outline is a shell or a vane
MAJOR_COVER = 0.2  # of the circle, which a rim or a web must fill
RIM_SKIN = 0.7  # of the least outline; what lies beyond it tells the rim's material
FACES_AXIS = 0.05  # a wall that leans in more than this bounds a cavity

# Sections, in the part's radius unless it is said otherwise
MOST_SLICES, EVEN_SLICES = 64, 32  # between the largest flat faces, and evenly between those
WEB_SLICES = 5  # through one web, whose outline may taper
SECTION_RINGS = 200  # fine enough to show the teeth of a wheel that has 200
ROUND_COVER = 0.85  # of a circle; metal that covers this much is round, but for a keyway or a notch
WHOLE_COVER = 0.97  # of a circle; less is broken by something
PLATE_COVER = 0.4  # of a circle; a plate's windows leave at least this much
ROUND_WEB = 0.9  # of its greatest radius; a web that is nowhere smaller is a disc

# What the part is for
LEAST_FEATURE = 0.02  # of its own radius; a shallower one cannot be told from the facets
MOST_RINGS_SHOW = 0.6  # members are counted at this quantile of the rings, past their rounded roots and tips
LOPSIDED = 0.4  # of their sum; members whose resultant is larger lie to one side
FEWEST_TEETH = 6  # fewer are lobes or flats
FEWEST_SLOTS = 8  # so many slots in a ring are read by a sensor, or carry air
BLADE_ROOT, BLADE_COVER = 0.8, 0.4  # members that start farther in, and cover less of the circle, are blades
ARM_ROOT = 0.4  # of its tip's radius; one member that starts farther in is the body of the part
SPOKE_COVER = 0.6  # of a circle; between windows that leave less, the metal is spokes
FEATURE_MARGIN = 0.25  # of its height; a follower or a mating wheel may be wider than the feature
FEATURE_ROOT = {"teeth": 1.2, "lobes": 0.5, "outline": 0.3}  # of its height; the first is ISO 6336's rim
DEEPEST_ROOT = 0.15  # of the root's radius
GROOVE_WIDTHS = (0.12, 0.35, 1.0)  # valleys are sought at each, so that a wide one hides no narrow one
GROOVE_FLOOR = 0.5  # of its rim's radius; a deeper valley is the gap between two wheels
GROOVE_FLANK = 0.03  # the metal round a groove that is its flank
HUB_CIRCLE = 0.55  # bolts within this hold a disc to its hub, and a friction face begins beyond it
FRICTION_RADIUS, FRICTION_EDGE = 0.8, 0.92  # a lining runs over the first; balance cuts lie beyond the second
LINING_BEGINS = 0.6  # a clutch's face is flat from here outward
FRICTION_AREA = 0.3  # of the whole circle's
HAT_HEIGHT, THICKEST_BRAKE = 0.08, 0.3  # a brake disc is a thin ring that stands off its flange
THINNEST_FLYWHEEL = 0.1  # a thinner plate with two bolt circles is an adaptor

# Holes, in their own radius unless it is said otherwise
LIKE_HOLES = 2e-3  # of the part's radius; holes that agree so nearly are one set
EVEN_HOLES = 0.2  # of their pitch radius; a set whose centre lies nearer to the axis goes round it
LARGEST_BOLT_HOLE = 0.12  # of the part's radius; a larger hole is for lightness or for flow
HEAD_ROOM = 2.0  # a washer, or a socket over the head
BOLT_LENGTH = 6  # how far in front of a hole its bolt and spanner need room
DRILL_POINT = 1.0  # a blind hole's floor lies within this of its wall's end
FLANGE_CIRCLE = 0.55  # of its face's radius; bolts farther out are a flange's
SPIGOT = 0.2  # of a flange's radius; what stands out less only centres its mate
FACE_SKIN = 0.01  # of the part's radius: the depth to which a working face is kept whole

# Seats, in their own radius unless it is said otherwise
SHORT_JOURNAL = 4  # a bearing with its housing and seals fills a journal that is no longer
BEARING_HALF_WIDTH = 0.7  # on a longer one: that of a deep-groove ball bearing
BEARING_RADIUS = 2.2  # the outer ring of the same bearing, which has to slide along the journal
HUB_WALL, HUB_SHARE = 0.6, 0.25  # a hub's wall, but at most this share of what lies beyond the seat
WHEEL_ON_SHAFT = 2  # a seat so many times its journals' radius is a wheel
WHEEL_RIM = 0.85  # where the rim of such a wheel begins
SLIM_END = 0.45  # of the part's radius; an end that is slimmer is a shaft's or a hub's
BAR_LENGTH = 6  # times the part's radius; a longer part with no journal or bore is itself a shaft
INSIDE_BORE = 0.9  # metal within this is a hub or a floor, and not the bore's own wall
SHALLOW_RECESS = 0.25  # no bearing is narrower than this
SHOULDER = 1.1  # the fillet and the thrust face of a pin or a main journal
BESIDE_SLIT = 3  # degrees each way, which a weld would spread over
PIN_SIDE = 45  # degrees each way from a crankpin, within which a weight undoes a counterweight

# What is kept free
NEIGHBOUR_SLICES = (8, 120)  # the fewest and the most through one body
SKIRT = 0.5  # of the throw: about how far a piston reaches below its pin
WEB_GROWTH = 1.4  # times the part's radius; with no crankcase known, a counterweight grows no farther
BARE_BEARING_HALF_WIDTH = 0.02  # of the part's radius, where no journal shows the bearing's width
ROD_HALF_WIDTH = 0.15  # of the crank radius, where no pin shows the rod's width
ZONE_MARGIN_DEGREES = 0.01  # keeps a point mass off the very edge of a keep-out zone
ENVELOPE_POINTS = 60  # on the part's radius; half their spacing is added to the clearance
ENVELOPE_REACH = 0.6  # of the part's radius beyond its ends, which no weight passes
ENVELOPE_MOST_RADIUS = 3  # times the part's; a roomier housing is no reason for a larger weight

# Trusting the booleans
ESTIMATE_RANGE = (0.4, 1.6)  # of the method's estimate; OCCT's wrong cuts are out by far more
CUTS_ADD_UP = 2e-3  # of the volume of the cuts; a larger difference means that they meet
VOLUME_NOISE = 1e-6  # of a solid's volume: the error of measuring it
MESH_BITE = 4e-6  # of the largest coordinate; a mesh's flat faces are flat only to its last digit
READ_BACK_MASS = 1e-4  # of the mass; writing and reading lose far less, so more is damage

# The review
INTRUSION = 2e-3  # of the part's radius; metal that enters a zone by less only touches it
FACET_SAG = 8e-3  # of the part's radius; a curved face lies within this of its facets
REVIEW_POINTS = 400  # on each piece and each cut
LEAST_SEAT = 0.02  # of a weight's surface; one that touches with less hangs by an edge
JOINT_STRENGTH = {"welded": 40.0, "brazed": 20.0, "bonded": 2.0}  # MPa on the seat, with a margin for fatigue
HEAVY_PULL = 1000  # N; a weight that pulls with more is not left to a braze or a bond alone
WELDABLE = 2e-6  # kg/mm³; lighter materials are plastics
LIGHT_METAL = 4e-6  # kg/mm³; no braze joins a lighter metal to a heavier one
THINNEST_WELDED = 1.0  # mm; a thinner weight would melt away, and the weld would outweigh it
WEAKENED = 0.35  # of a wheel's section at one radius; to cut more weakens it from hub to rim
RIM_BEGINS = 0.75  # of a wheel's radius; beyond this the metal carries only itself
ENCLOSED = 0.02  # of the view from a weight; where less is open, no hand can bring it in
TOOL_ROOM = 50  # mm in front of a cut: an angle head with a stub drill needs this much
BLOCKED = 0.05  # of a cut; less than this behind other metal is the facets' error
THIN_WALL = 0.7  # of the wall that the method meant to leave
LEAST_WALL = 0.3  # mm, where the method names none
FACES_WALL = 0.7  # the cosine of 45°; a ray that leaves more slantwise only grazes the cut's mouth
MOST_OPERATIONS = 16  # on one part; more holes than this mean that the method is the wrong one
READ_BACK_MOMENTS = 1e-4  # of the mass times the size; a written model that differs more is another one
PLAINLY_WIDER = 1.3  # times the next; a gap that is no wider cannot be picked out as a datum
FAINT_FEATURE = 0.05  # of the plainest place; where a feature shows less, its middle is not read
SAME_MIDDLE = 0.5  # degrees; a datum that is less sure than this upsets the correction by 1%
WASHER_HOLE = 0.1  # of its diameter; a round weight with no metal this near its centre has a hole
LARGEST_LISTED_CUT = 0.02  # of the listed masses; a heavier cut comes from metal that the job does not list
