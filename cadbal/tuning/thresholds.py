"""The numbers that steer a search for a design's parameters.

Distances are shares of each parameter's range, and unbalances are shares of the limit.
"""

MOST_REBUILDS = 5, 10  # so many, and so many more for each parameter
FOR_SAVING = 0.6  # of them, after which only the balance is sought
PROBES = (0.04, -0.04, 0.12, -0.12, 0.01, -0.01)  # tried in turn; the first is well above a rebuild's noise
SMALL_PROBE = 0.005  # about 2° of a whole turn
# Where the design fails as it stands: a place in each range, and how much of the way to it to go.
OTHER_STARTS = ((0.5, 0.1), (0.5, 1), (0.25, 1), (0.75, 1), (0.05, 1), (0.95, 1))
FIRST_REACH = 0.7  # the first step rests on slopes alone, so it does not cross the whole range
SHORTER = 0.7  # of a step that gained nothing; it has taught the response, so the next need not be timid
STRAY = 0.3  # of its length times the slope: how far from balance a step to a cheaper design may land
LEAST_TURN = 45  # degrees; over a shorter range a parabola follows a sine well enough
WIDE_TURN = 270  # degrees; an angle with such a range is surely a place round the axis, and not a span
CURVATURE = 0.8  # of its slope: how much a response is expected to bend over the range
ROUGHNESS = 0.02  # likewise, how much of it no parabola will follow
WARY = 3.0, 0.5  # the two again, for an effect that is reported and must not be a good guess

CLOSE = 1e-3  # of the first unbalance; it is what `balance` aims at where there is no tolerance
CLOSE_WITHIN = 0.002, 0.25  # but less is not worth a rebuild, and more leaves the workshop too little
ROUNDED = 0.5  # the most that rounding may leave before a default step is made finer
FINEST = 0.01  # of a default step: no drawing has more decimals
WORTH = 0.1  # what must be gained to justify a move across a whole range
SLIGHT = 1e-3  # a shorter move needs no justifying
GRID_POINTS = 2500  # of coarse steps, that are compared on the response
LEVELLINGS, NEARLY = 3, 1.05  # rebuilds that are spent on a worst plane that promises no more than this
SHARPNESS = 100  # the norm that stands for the worst plane, to within 0.7%
ALIKE = 0.03  # radians between two parameters' effects, within which one can stand in for the other
SETTLED = 0.01  # with parameters to spare, a shorter move gains too little to be tried
UNSETTLED = 0.1  # a cheaper design that is promised so far off is worth another search
FACTOR_FIRST = 10  # the weight of an engine's balance factor against its other unbalance
FACTOR_ALONE = 30.0  # times as much again, once it is clear that the rest cannot be mended
SAME_PART = 0.05  # a second build of the same values that differs by less has only a solver's noise

NUDGES = (0.0, 0.01, 0.08)  # past a failure: a kernel often fails only where faces just touch
NEAR_FAILURE = 0.02  # values so near to some that failed are likely to fail too
FEW_FAILURES = 3  # after so many, each step keeps to the values that are known to work
NEAR_WALL = 0.003  # to come nearer to values that fail is not worth a rebuild
SURE_SLOPE = 0.02  # the most doubt that a reported effect may have
LAST_PROBES = (0.01, -0.01)
UNCHANGED = 1e-7  # of the mass or the inertia: less change is the noise of the integration
NO_EFFECT = 1e-4  # over a whole range: less is the noise of the integration

SEAT_SHIFT = 1e-4  # mm; a seat that moves less is still on the axis
SEAT_LOSS = 0.01  # of its area; its facets alone change it by less
TOUCH = 0.01  # mm; the clearance kept from a neighbour that the first design already comes close to
GAP_SHARES = (0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9)  # of the clearance: the steps by which a gap is compared
THIN_WALL = 0.025  # of the part's radius: 1.5 mm on a disc of Ø120
THINNED = 0.7  # of the first design's thinnest wall; the designer has accepted one as thin as that
WALL_PAIRS = 200_000_000  # of a ray and a facet, which take about a second
