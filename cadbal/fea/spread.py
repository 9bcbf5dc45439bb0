"""Spreading a force over nodes, with its resultant force and moment exact."""

import numpy as np

from cadbal.arrays import Array, cross
from cadbal.errors import CadbalError


def spread(arms: Array, weights: Array, force: Array, moment: Array, guess: Array | None = None) -> Array:
    """Nodal forces (n, 3) nearest to `guess`, in the weighted sense. `arms` run from the point of action."""
    guess = np.zeros_like(arms) if guess is None else guess
    size = np.abs(arms).max() or 1.0
    # The six rigid-body motions of the nodes: the smallest correction is a weighted mix of them.
    modes = np.concatenate(
        [np.broadcast_to(np.eye(3)[:, None], (3, *arms.shape)), cross(np.eye(3)[:, None], arms / size)]
    )
    missing = np.r_[force, moment / size] - np.einsum("knd,nd->k", modes, guess)
    gram = np.einsum("knd,n,lnd->kl", modes, weights, modes)
    if np.linalg.cond(gram) > 1e10:
        raise CadbalError(
            "The nodes that are to carry a load lie on one line. Use a finer mesh, or a larger set.",
            code="nodes-in-line",
        )
    return guess + weights[:, None] * np.einsum("k,knd->nd", np.linalg.solve(gram, missing), modes)


def bearing_pressure(arms: Array, areas: Array, direction: Array, force: Array) -> Array:
    """A rod's force on a pin along `direction`: a cosine pressure on the half that it presses."""
    size = np.linalg.norm(force)
    outward = arms - np.outer(arms @ direction, direction)
    outward /= np.maximum(np.linalg.norm(outward, axis=1), 1e-300)[:, None]
    pressure = areas * np.maximum(-outward @ force, 0)
    if np.count_nonzero(pressure) < 4:
        return spread(arms, areas, force, np.zeros(3))
    guess = -outward * pressure[:, None]
    guess *= size**2 / (guess.sum(0) @ force)
    return spread(arms, pressure + 1e-9 * pressure.max() * (pressure > 0), force, np.zeros(3), guess)
