"""A crank that is the same from both ends gets corrections that are."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array
from cadbal.correction import thresholds
from cadbal.recognition.features import Pin


@dataclass(frozen=True)
class Mirror:
    """End for end about `middle`, each direction is multiplied by `turn`, after it is `reflected` or not."""

    middle: float
    turn: complex
    reflected: bool
    slack: float

    @classmethod
    def of(cls, pins: Sequence[Pin]) -> "Mirror | None":
        """None unless the crankpins map on to each other."""
        if not pins:
            return None
        centres, at = np.array([pin.centre for pin in pins]), np.array([pin.cylinder.middle for pin in pins])
        slack = thresholds.SYMMETRIC * float(np.abs(centres).max())
        for reflected in (False, True) if np.ptp(at + at[::-1]) < slack else ():
            images = centres.conj() if reflected else centres
            turn = np.exp(1j * np.angle(centres[-1] / images[0]))
            if np.abs(turn * images - centres[::-1]).max() < slack:
                return cls(float(at.mean()), complex(turn), reflected, slack)
        return None

    def evened(self, positions: Array, corrections: Array) -> Array | None:
        """The mean of the corrections and their image, or None if a plane has no counterpart."""
        apart = np.abs(positions[:, None] + positions - 2 * self.middle)
        if apart.min(1).max() > 2 * self.slack:
            return None
        images = corrections[apart.argmin(1)]
        return (corrections + self.turn * (images.conj() if self.reflected else images)) / 2
