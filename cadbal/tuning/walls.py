"""Which values to keep away from, once some have failed to build."""

import numpy as np

from cadbal.arrays import Array


def room_between(built: Array, failed: Array, near: float) -> tuple[Array, Array]:
    """How far each parameter may go down and up. Both take a row for each rebuild, as offsets from the best.

    The blame goes to the parameter that lies beyond all that has worked in the most failures. Half of its
    excess is still allowed, so that the edge is found by halving, until it is known to within `near`.
    """
    room = np.full((2, built.shape[1]), np.inf)
    while len(failed):
        worked = np.clip(failed, built.min(0), built.max(0))
        worked[(worked == failed).all(1)] = 0  # each value has worked, though not with these others
        excess = np.maximum([worked - failed, failed - worked], 0)
        contribution = (excess > 0).sum(1) + excess.mean(1) / 2
        way, index = np.unravel_index(contribution.argmax(), contribution.shape)
        explained = (own := excess[way, :, index]) > 0
        allowed = np.abs(worked[:, index]) + own / 2 * (own > near)
        room[way, index] = min(room[way, index], allowed[explained].min())
        failed = failed[~explained]
    return -room[0], room[1]
