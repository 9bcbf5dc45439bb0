"""The judgements made in reading a mesh: what is one vertex, what is a facet, and what is a cylinder.

Angles are in radians unless a name says degrees.
"""

import math

# How well a vertex is known. A mesh's resolution is how far one may lie from where it was meant to be.

FINEST_RESOLUTION = 1e-6  # of the largest coordinate: single precision keeps about seven digits
MOST_DECIMALS = 6  # the usual "%f"; rounding to more is too slight to look for
FEWEST_DECIMALS = 3  # coordinates that stop sooner are a designer's round numbers, and exact
DECIMAL_SLACK = 0.02  # of the last decimal place: single precision stores a decimal only nearly
COINCIDENT = 2  # resolutions: two copies of one vertex may each be out by one
ROUNDING_SHIFT = 0.1  # resolutions that a whole body may be out by: its vertices' errors mostly cancel

# Shells.

CAVITY_INSET = 1e-4  # of the way to a shell's middle, so that a point is not tested on a shared wall
LEAST_VOLUME = 1e-12  # of a shell's size cubed: less is a doubled sheet, and only rounding

# Facets and folds.

FLAT_FOLD = 1e-3  # well above the noise of a thin triangle's normal; so slight a fold hides nothing
SMOOTH_FOLD = math.radians(40)  # a sharper fold is a true edge, as of a chamfer, unless its facets are alike
SLIVER_AREA = 0.01  # of the mean area: only triangles this small are examined as slivers
SLIVER_WIDTH = 2e-5  # of the largest coordinate: in a narrower triangle, rounding decides the normal
SLIVER_LENGTH = 100  # sliver widths: a shorter side may be its end, where the neighbour is another face
NICK_WIDTH = 3  # roots of a facet's area: a cap on its width, as two facets may share only a nick
PLANE_WIDTH = 3  # times its neighbour's width: the facets of one curved face are more alike than that

# The sharpest fold that may be a facet's, and margins on what the facets hide, in all and by patch.

EXPORTED_SHARPEST_DEGREES = 55  # seven sides may be a coarse circle, but a hexagon is meant
EXPORTED_TOTAL_MARGIN = 1.5  # the estimate is of first order, and must err on the high side
EXPORTED_PATCH_MARGIN = 0.15  # patches that cancel in the sum may not cancel in truth
MESHED_SHARPEST_DEGREES = 85  # an FE mesher puts few facets round a small hole; only a square is an edge
MESHED_TOTAL_MARGIN = 2.0  # it lays them unevenly, which suits the estimate less
MESHED_PATCH_MARGIN = 0.5  # and it meshes like features differently, so they cancel less

# Likely directions for an axis. Alignments are 1 − |cosine|.

MOST_FLAT_DIRECTIONS = 4  # enough for a box's three and one more
MOST_FOLD_DIRECTIONS = 3  # the axis, and cross holes two ways
PARALLEL = 1e-7  # about 0.03°: normals of one plane, which may be averaged
SAME_DIRECTION = 1e-4  # about 0.8°: a search along one finds the other's cylinders too
UNCLAIMED_WEIGHT = 0.01  # of all the weight: what is left below this holds no axis
LEAST_DIRECTION_WEIGHT = 0.005  # of all the weight: less is no more than one strip of a fine cylinder

# Cylinders. Lengths are in tolerances: how far from a circle a vertex on it may lie.

TOLERANCE_RESOLUTIONS = 4  # both the vertex and the fitted circle carry rounding
TOLERANCE_OF_SIZE = 1e-5  # of the body's diagonal, added for a trial axis that is slightly askew
WIDEST_FACET = math.radians(56)  # seen from the axis; a hexagon is no cylinder
FOLD_SLACK = 0.1  # skewed triangles fold by more than the angle that they span
MOST_LEAN = 0.45  # the sine of a triangle's tilt from the axis: room for an FE mesh, but not a chamfer
CURVED_FOLD = 1e-4  # below FLAT_FOLD, so that the very finest cylinders still count as curved
FEWEST_CURVED_EDGES = 3  # fewer folds cannot show that a radius is steady
LEAST_PATCH_AREA = 1e-5  # of the whole skin: anything smaller cannot settle an axis
MOST_PATCHES = 150  # the largest only, so that a part with thousands of holes stays quick
UNCLAIMED_AREA = 0.02  # of a patch: what is left below this is fillets and scraps
MOST_MISSES = 2  # one random search may be unlucky, but seldom two
LEAST_BULGE = 4  # of three points from a line: any less, and rounding decides their circle
TRIAL_SLACK = 3  # a circle through three points is rougher than one fitted to all
FEWEST_TRIANGLES = 4  # any one strip, of two, is a chord of some circle
BINS_PER_RADIAN = 12  # vertices within about 5° of each other count as one place on a circle
FEWEST_PLACES = 5  # any three points lie on a circle; five, spread over a fair arc, do not by chance
SHORTEST_CYLINDER = 20  # a shorter band gives no direction
BETTER_FIT = 2  # a fitted axis must halve the misfit to displace the one that the flat faces give
NEGLIGIBLE_MISFIT = 0.01  # a gain smaller than this is only noise
LEAST_ERROR = 0.02  # no fit is claimed to be better, however well its vertices happen to agree

# Rings of edges, on cones and domes.

RING_FOLD = 0.02  # about 1°: flatter edges only divide a face, and would join one ring to the next
MOST_RINGS = 12  # those with most edges are enough to agree on an axis
FEWEST_RING_POINTS = 10  # the corners of a square, a hexagon or an octagon lie on a circle too

# Finite elements
STRAIGHT_SIDE = 1e-3  # of its length; a mid-side node that near the middle follows no curve
COARSE_DOUBT = 1e-3  # of the radius of gyration; sides too few to tell from true edges hide about this
PARABOLA_MISS = 0.1  # of what flat facets miss; a parabola through three nodes leaves a few hundredths
CURVED_DOUBT = 0.25  # of the corners' own doubt, since mid-side nodes halve each side
CONGRUENT = 1e-4  # of what a patch hides, and of its spread; copies in single precision differ by less
STRAY_NODE = 0.35  # of its edge's length; a crack's quarter point is 0.25 out, and an arc of 120° 0.29
FOLDED = 1e-3  # of an element's greatest Jacobian; at a collapsed corner the least is zero, but for rounding
MOST_DISTORTED = 0.05  # of a body's volume; with more in doubt, no figure is worth giving
PIT_FOLD = math.radians(20)  # a missing pyramid's sides meet at far more than this
FEWEST_PITS = 3  # a part may have one or two pyramidal dents of its own
COARSE_MARGIN = 3.0  # times the uncertainty of a coarse mesh, for the holes and bosses that it does not show

# The axis of a scan.
LEAST_NOISE, MOST_NOISE = 5e-6, 3e-3  # of its size: more than a file's rounding, and less than a shape
RINGS_ALONG = 60
FEWEST_RINGS, FEWEST_SCANNED, MOST_SCANNED = 5, 40, 200_000  # and the points in one ring, and in all
FEWEST_SECTORS = 9  # of twelve, in which a ring must have points
FACING = 0.85  # the cosine within which a point lies on a cylinder, or on a flat face
SEAT_RADIUS = 0.5  # of the part's; anything wider is a rim
MOSTLY_TURNED = 0.5  # of its points, so that no other line can have as many
LEAST_TURN = 0.1  # of a motion; with less it is a slide
STRAY_POINT, FIT_MARGIN = 3.5, 3.0  # standard errors
