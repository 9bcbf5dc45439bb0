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

# Choosing and trimming
UNMEASURABLE = 1e-7  # of the part's radius; a smaller eccentricity is the integration's own error
SAME_POSITION = 1e-3  # mm; no drawing tells two such planes apart
EQUALLY_NEAR = 1.05  # a web whose distances from two throws are within this ratio serves both
TOKEN_WEIGHT = 0.06  # of the largest correction; a smaller one is not worth making
STRAIN_COST = 2  # a site at its capacity makes a clumsy weight, and counts this much extra mass
RADIUS_MARGIN = 0.99  # on a measured radius, so that a second plan keeps inside its mass limit
MASS_CUT_BACKS = (1.0, 0.99, 0.97, 0.93, 0.85)  # in turn, as rounding can keep a cut over its mass limit
WORTH_FINER_STEPS = 0.5  # finer dimensions must cut what is left to this share of it
STOCK_CUT_BACK = 1.01  # each try at split weights within a mass limit asks for this much less again
MOST_PASSES = 24  # trimming that has not converged by then never does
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

# What is kept free
BEARING_HALF_WIDTH = 1 / 6  # of its journal's length: the middle third, where the bearing surely is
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
