"""The weights by which readings of a machine are compared. Only their ratios matter."""

# What it costs to let two pieces turn against each other
LOCK = 20.0  # each stands well in the other's way
GRAZE = 1.2  # far from the shaft they overlap a little, as sloppy models do
PRESS_FIT = 3.0
RUNNING_FIT = 2.2
CLEARANCE_FIT = 1.8
FACE = 1.5
CONTACT_AREAS = (0.1, 2.0)  # in the shaft's radius squared: a contact counts by its size within these
SEAL = 2.0  # a short ring, a brush or a wear ring
RIM = 0.6
LOOSE_FIT = 0.8
NEAR = 0.3  # it falls to nothing across a gap of the shaft's radius

# For a frame
FOOT = 3.3
CASING = 6.0
HOUSING = 4.0  # for each seat
BULK = 1.5  # for each doubling over the volume of all that could turn
REACH = 1.5  # for each doubling over the reach of all that could turn
MEMBER = 1.0  # for each further unlike body
SURE_FRAME = 6.0
LIKELIER = 1.5
HANGING = 0.3
MOTOR = 2.5
HOLDS_BEARING = 15.0
APART = 2.0

# For either side
BLADES = 1.5
NAME = 1.2
SLIGHT = 0.15

# Against a whole reading
FIXED_AXLE = 1.5  # shafts are commoner
UNLIKELY_AXLE = 4.0  # more, for each sign against it
NOTHING_ON_IT = 3.0
TWO_SEATS = 5.0  # in its favour
NO_SUPPORT = 4.0  # it lies against the frame, and nothing carries it
IN_DOUBT = 0.9  # a reading that is no worse by this much goes to the verdict too
