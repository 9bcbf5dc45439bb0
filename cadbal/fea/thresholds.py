"""The judgements made in meshing, joining and solving a rotor."""

import math

# The mesh against the model.

OTHER_DENSITY = 0.01  # closer than this, two densities are one material, rounded differently
OTHER_MASS, OTHER_CENTRE = (
    0.15,
    0.1,
)  # of the mass and the size: no mesh is that coarse, so it is another part
OTHER_UNBALANCE = 0.05  # beyond this, the deck's reactions are visibly not the model's

# Meshing.

ELEMENTS_ON_RADIUS, LEAST_CUBES = 4, 500  # the default size gives second-order elements a round outline
MOST_ELEMENTS = 1_000_000  # gmsh makes this many in minutes, and in under 6 GB
ELEMENTS_A_CUBE, ELEMENTS_A_SQUARE = (
    4.5,
    3.0,
)  # of the element size, inside and on the skin, as gmsh fills them
FINER = (1, 0.7, 0.45)  # the sizes that are tried in turn, where curved elements come out inside out

# Joining bodies that share no nodes.

ON_CURVED_FACE = 0.01  # of a second-order face's size: two meshes of one true surface lie this near
ON_FLAT_FACET = 0.1  # the same for first order, and about what solvers allow a tie
SUNK = 0.5  # of a face's size: a node this far inside another body is still tied to its surface
FACING = -0.2  # the cosine between two outward normals; a node on a corner has only a mean normal
GAP_MARGIN = 1.5  # a joint's gap is a mean, and a stepped or eccentric seat has more in places
WIDER_GAPS = (0.003, 0.01, 0.03)  # of the rotor's radius, tried in turn for a body that touches nothing
IN_LINE = 1e-3  # points that are narrower than this over their length make a hinge, and hold nothing
SHAFT_SHARE = 0.2  # of the rotor's radius: the shaft's, where no journal or bore shows it

# The solver's answer.

MOST_SOLVED_NODES = 400_000  # CalculiX's direct solver needs about 6 GB for these
AGREEMENT = 0.02  # of the greatest bearing force
SOLVER_NOISE = 1e-6  # of the pull of the whole mass at its radius of gyration: the digits that it prints
SHARP_CORNER = math.radians(35)  # a second-order mesh folds by half this on a curved face
