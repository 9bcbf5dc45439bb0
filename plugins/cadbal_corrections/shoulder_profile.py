"""The outline of a full-circle web, made pear-shaped by a flat on each side of its crankpin."""

from collections.abc import Iterator

import numpy as np

from cadbal.sdk.cad import Corner
from cadbal.sdk.corrections import Array, Steps, polar
from cadbal_corrections import thresholds
from cadbal_corrections.profiles import TURNS, Family, Profile, solved


class Shoulders(Family):
    """Each flat lies `radius` from the profile's centre, and faces `half` degrees to one side of the pin."""

    def _profile(self, distance: float, half: float, aside: float) -> Profile:
        pin = round(self.web.pins[0], 1) % 360
        return Profile(pin, distance, half, polar(aside, pin + 90))

    def flats(self, profile: Profile) -> list[tuple[complex, float]]:
        """The way that each faces, and its distance from the axis."""
        normals = [polar(1, profile.angle + side * profile.half) for side in (-1, 1)]
        return [(normal, profile.radius + (profile.centre / normal).real) for normal in normals]

    def radii(self, profile: Profile) -> Array:
        return np.min([at / np.maximum((TURNS / way).real, 1e-9) for way, at in self.flats(profile)], axis=0)

    def samples(self) -> Iterator[Profile]:
        top = float(self.web.outer.max())
        if len(self.web.pins) == 1 and self.web.outer.min() > thresholds.FULL_CIRCLE * top:
            for half in thresholds.SHOULDERS_FACE:
                for distance in np.linspace(0.4, 0.98, 30) * top:
                    yield from (self._profile(distance, half, aside * top) for aside in (-0.03, 0, 0.03))

    def refined(self, near: Profile, target: complex, steps: Steps, is_kept: bool) -> Profile | None:
        aside = (near.centre / polar(1, near.angle + 90)).real
        distance, aside = solved(
            lambda d, e: self.unbalance(self._profile(d, near.half, e)), target, near.radius, aside
        )
        # It is each flat's distance from the axis that is drawn, and so rounded.
        lean = np.sin(np.radians(near.half))
        first, last = (steps.mm(distance + side * aside * lean) for side in (-1, 1))
        return self._profile((first + last) / 2, near.half, (last - first) / (2 * lean))

    def corners(self, profile: Profile) -> list[Corner]:
        """Of all that lies beyond the two flats."""
        reach, ahead = 1.3 * float(self.web.outer.max()), polar(1, profile.angle)
        nose = profile.centre + ahead * profile.radius / np.cos(np.radians(profile.half))
        first, last = (
            way * (at + 1j * side * reach) for side, (way, at) in zip((-1, 1), self.flats(profile))
        )
        far = (abs(nose) + 2 * reach) * ahead
        return [Corner(at) for at in (last, nose, first, first + far, last + far)]
