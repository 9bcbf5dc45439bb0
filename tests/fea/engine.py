"""A one-cylinder engine whose shaking force is known in closed form."""

import numpy as np

from tests.support import omega

SQUARED = omega(3000) ** 2 * 1e-6  # N for each g·mm
ENGINE = {
    "rotor": {"rpm": 3000, "bearings": [-40, 60]},
    "engine": {
        "crank_radius": 40,
        "rod_length": 140,
        "reciprocating_mass": 0.5,
        "rotating_mass": 0.3,
        "bank_angles": [30],
    },
}


def shaking(angles):
    """The sample engine's force on its frame, by the closed form of the slider-crank."""
    turn, ratio = np.radians(angles - 30), 40 / 140
    root = np.sqrt(1 - (ratio * np.sin(turn)) ** 2)
    piston = np.cos(turn) + ratio * (np.cos(2 * turn) + ratio**2 * np.sin(turn) ** 4) / root**3
    return (500 * piston * np.exp(1j * np.radians(30)) + 300 * np.exp(1j * np.radians(angles))) * 40 * SQUARED
