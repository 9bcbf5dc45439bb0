"""The weights by which readings of a machine are compared. Only their ratios matter."""

# What it costs to let two pieces turn against each other
LOCK = 20.0  # each stands well in the other's way
GRAZE = 1.2  # far from the shaft they overlap a little, as sloppy models do
PRESS_FIT = 3.0  # drawn with no gap
RUNNING_FIT = 2.2  # drawn with a bearing's play
CLEARANCE_FIT = 1.8  # as loose as printed parts are
FACE = 1.5  # two flat faces meet
CONTACT_AREAS = (0.1, 2.0)  # in the shaft's radius squared: a contact counts by its size within these
SEAL = 2.0  # a short ring, a brush or a wear ring
RIM = 0.6  # a body off the axis lies against a wheel
LOOSE_FIT = 0.8  # a bore with more than a clearance
NEAR = 0.3  # it falls to nothing across a gap of the shaft's radius

# For a frame
FOOT = 3.3  # a flat side to stand on outweighs one press fit
CASING = 6.0  # it goes round a wheel without holding it
HOUSING = 4.0  # for each seat
BULK = 1.5  # for each doubling over the volume of all that could turn
REACH = 1.5  # for each doubling over the reach of all that could turn
MEMBER = 1.0  # for each further unlike body
SURE_FRAME = 6.0  # with more, it stands still even where it only hangs on the shaft
LIKELIER = 1.5  # a frame with this many times the weight carries the shaft
HANGING = 0.3  # what is left of the weight of a frame that only hangs on a carried shaft
MOTOR = 2.5  # a squat round body with a pin, for each sign that it is a motor
HOLDS_BEARING = 15.0  # it holds the outside of a rolling bearing
APART = 2.0  # it touches nothing, and lies beyond all the wheels

# For either side
BLADES = 1.5  # a bladed wheel turns
NAME = 1.2  # a name decides only what the shapes leave open
SLIGHT = 0.15  # it settles a tie

# Against a whole reading
FIXED_AXLE = 1.5  # shafts are commoner
UNLIKELY_AXLE = 4.0  # more, for each sign against it
NOTHING_ON_IT = 3.0  # a bare shaft would turn, and nothing with it
TWO_SEATS = 5.0  # in its favour
NO_SUPPORT = 4.0  # it lies against the frame, and nothing carries it
IN_DOUBT = 0.9  # a reading that is no worse by this much goes to the verdict too

# For a dyad by its kind: the more that its shapes must agree, the less likely it is to be chance
DYADS = {
    "piston": 4.0,
    "free piston": 3.0,
    "slider": 2.5,
    "yoke": 2.5,
    "rocker": 2.0,
    "lever": 1.5,
    "follower": 1.5,
    "orbit": 1.0,
    "bare rod": 0.8,
}

# Against a dyad
STOUT_ROD = 3.0  # for each doubling of a link's reach over the span of its eyes
ONE_SIDED = 0.4  # it rests on its guide, as much stoutness
UNGUIDED = 2.0  # its slider leaves the guide as the crank turns
LOCKED = 40.0  # times the share of a link's contacts that stand across its motion
COLLIDING = 10.0  # times the share of a link that gets inside another
UNLIKELY_LINE = 1.5  # its crank has a likelier line to turn about
CLEAR_SCORE = 0.5  # a dyad must be able to win by this much to be tried

# Which link is the crank, and which the frame
LIKELIER_LINE = 0.4  # the crank turns about its likeliest line
CRANK_OFFSET = 0.3  # keeps a centred crank's line from outweighing the size of its seats
LOPSIDED_CRANK = 1.0  # against a crank whose centre is far from its pivot
UNHELD_CRANK = 2.0  # against one that nothing holds
LARGER_FRAME = 0.3  # for a frame that is larger than its links
SQUARE_FRAME = 0.3  # for one that lies square to the model's axes
CLEAR_FRAME = 0.25  # with a smaller lead, the user is asked

# What it costs to part a small body from a link, as a share of the area that would be blocked
RUBBING = 0.1  # faces that only slide
PINNED = 0.1  # a pin in its hole
STAYS_PUT = 0.01  # of its surface; a body that nothing holds stands still
