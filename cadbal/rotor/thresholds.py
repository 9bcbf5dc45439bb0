"""The judgements made in taking a rotor as a beam, and in calling it rigid."""

# The verdict.

RIGID_BELOW = 0.7  # of the first bending speed: the usual rule for where ISO 21940-11 ends
SURELY_RIGID_BELOW = 0.25  # of a poor beam's estimate: a crank's has been 2.4 times a solid model's
LEAST_BENDING = 0.2  # of a mode's strain energy; with less in the shaft, it only moves on its bearings
MODES = 3  # a beam says little about higher ones

# The beam.

EVEN_SLICES = 40  # they follow tapers, and put the third mode within 0.1%
MOST_SLICES, MOST_NODES = 240, 40  # at flat faces, the largest first
SHORTEST_ELEMENT = 5e-4  # of the length; shorter ones would only spoil the arithmetic
# Stress spreads from a shoulder in a cone. At this slope a shaft's root is as flexible as if it stood on an
# elastic half-space, which adds about 0.55 radii to its length.
CONE_SLOPE = 0.6
CONE_SAMPLES = 24  # in each slice
NO_DISC = 0.03  # of an element's mass; so little more than the tube's own is put into its density
LIKE_DENSITY = 0.03  # closer than this to a listed material's, a bare density is taken to be that material

# Where a beam is a poor model.

OFF_AXIS = 0.5  # of its radius; metal that far off the axis is twisted as well as bent
MUCH_OF_SPAN = 0.25
CLOSED_RING, FOIL = 0.9, 0.03  # of a turn; and a wall, of its radius
LONGEST_CAGE = 0.15  # of the span; bolt holes and windows take less
THIN_DISC = 0.2  # of its radius
THIN_DISC_MODE = 3.5  # λ² of the lowest modes of a plate that is held at its centre
STUBBY = 3.0  # diameters; in a shorter span the seats give as much as the shaft does
THIN_PLATES = 0.3  # of the flexibility
LOOSE_MASS, LOOSE_LENGTH = 0.25, 0.5  # of the rotor's mass, and of that mass's own radius
JOINTS_MATTER = 1.1  # the ratio of the first speed with solid joints to that with free ones
JOINTS_DECIDE = 2.0


# What a crank's pins may carry.
LONGEST_PIN = 8.0  # of its radius; a longer stub is a tool or a handle
PIN_HEAD = 1.6  # of its radius: a collar or a nut beside a pin, which a rod's eye still clears
HEAVIEST_BIG_END = 2.0  # times what reciprocates


FARTHEST_BEARING = 3.0  # of a rotor's length or radius: a typed bearing that lies farther beyond it is a slip


# A model of only part of a rotor.
THROUGH_AXIS = 1e-3  # of its radius: how nearly the faces of a cut hold the axis
WIDEST_SECTOR, CUT_FACES = 0.8, 0.005  # of a turn, as in a cut-away quarter; and of its surface

# Balance shafts
LEAST_BALANCER = (
    0.2  # of the force that it could cancel, or that over it; a shaft with less only has a keyway
)
OUT_OF_TIME = 2.0  # degrees: half a tooth of a fine gear
