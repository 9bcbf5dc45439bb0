"""Outlines that change a counterweight by one arc."""

from collections.abc import Iterator

import numpy as np

from cadbal.sdk.cad import Corner
from cadbal.sdk.corrections import Array, Steps, angle_of, polar
from cadbal_corrections import thresholds
from cadbal_corrections.profiles import Family, Profile, angles_from, circle_radii, solved


class Arc(Family):
    """An outline that is one arc, which need not be about the axis."""

    def radii(self, profile: Profile) -> Array:
        within = np.abs(angles_from(profile.angle)) <= profile.half
        return np.where(within, circle_radii(profile.centre, profile.radius), 0.0 if self.sense > 0 else 1e9)

    def _allows(self, profile: Profile, radii: Array) -> bool:
        """It must also run out at both ends, and leave no step."""
        ends = profile.angle + np.array([-1, 1]) * profile.half
        turns = np.exp(1j * np.radians(ends))
        proud = circle_radii(profile.centre, profile.radius, turns) - self.web.at(ends)
        return bool((self.sense * proud <= 0).all()) and super()._allows(profile, radii)

    def corners(self, profile: Profile) -> list[Corner]:
        """Of the ring between the arc and a radius deep in the web, or for a cut well outside it."""
        turns = np.exp(1j * np.radians(profile.angle + np.array([-1, 0, 1]) * profile.half))
        first, middle, last = (circle_radii(profile.centre, profile.radius, turns) * turns).tolist()
        far = (
            thresholds.BURIED_END * min(abs(first), abs(last))
            if self.sense > 0
            else 1.3 * max(self.web.outer.max(), abs(first), abs(last))
        )
        return [
            Corner(first, 0, middle),
            Corner(last),
            Corner(far * turns[2], 0, far * turns[1]),
            Corner(far * turns[0]),
        ]


class TurnDown(Arc):
    """The whole counterweight cut to a smaller radius. A centre to one side takes more from one end."""

    def _profile(self, radius: float, aside: float) -> Profile:
        half = min(self.web.play + thresholds.FROM_PIN - thresholds.CUT_FROM_PIN, 170)
        return Profile(round(self.web.away, 1), radius, half, polar(aside, round(self.web.away, 1) + 90))

    def samples(self) -> Iterator[Profile]:
        near = np.abs(angles_from(self.web.away)) < thresholds.NARROWEST_FAN
        top, floor = self.web.outer[near].max(), self.web.floor[near].max()
        for radius in np.linspace(floor, top, 16) if floor < top and self.web.play >= 0 else ():
            yield from (self._profile(radius, aside * top) for aside in thresholds.CENTRE_ASIDE)

    def refined(self, near: Profile, target: complex, steps: Steps, is_kept: bool) -> Profile | None:
        aside = (near.centre / polar(1, near.angle + 90)).real
        radius, aside = solved(lambda r, e: self.unbalance(self._profile(r, e)), target, near.radius, aside)
        return self._profile(steps.mm(radius), steps.mm(aside))


class Crown(Arc):
    """A slight change: an arc that leaves a round stretch of the outline, and meets it again."""

    def _half(self, angle: float) -> float:
        offsets, radius = np.arange(1.0, thresholds.WIDEST_CROWN), self.web.at(angle)
        off = np.maximum(*(np.abs(self.web.at(angle + side * offsets) / radius - 1) for side in (-1, 1)))
        return (
            float(offsets[np.r_[off[:-1] > thresholds.ROUND_STRETCH, True].argmax()])
            - 2 * thresholds.RUN_OUT_ANGLE
        )

    def _profile(self, angle: float, rise: float, half: float, steps: Steps | None = None) -> Profile:
        old = float(self.web.at(angle + np.linspace(-half, half, 9)).mean())
        apex = old + self.sense * abs(rise)
        offset = (apex**2 - old**2) / (2 * max(apex - old * np.cos(np.radians(half)), 1e-9))
        if steps:
            angle, offset, apex = steps.degrees(angle), steps.mm(offset), steps.mm(apex)
        return Profile(angle, round(apex - offset, 9), half + thresholds.RUN_OUT_ANGLE, polar(offset, angle))

    def samples(self) -> Iterator[Profile]:
        for angle in self.web.away + np.arange(0, 360, 10.0):
            if (half := self._half(angle)) >= thresholds.NARROWEST_CROWN:
                sag = self.web.at(angle) * (1 - np.cos(np.radians(half)))
                for narrower in (1, 0.6):
                    rises = sag * narrower**2 * np.array(thresholds.CROWN_RISES)
                    yield from (self._profile(angle, rise, round(half * narrower)) for rise in rises)

    def refined(self, near: Profile, target: complex, steps: Steps, is_kept: bool) -> Profile | None:
        angle = angle_of(self.sense * target)
        half = (
            near.half - thresholds.RUN_OUT_ANGLE
            if is_kept
            else min(near.half - thresholds.RUN_OUT_ANGLE, self._half(angle))
        )
        if half < thresholds.NARROWEST_CROWN / 2:
            return None
        angle, rise = solved(
            lambda a, r: self.unbalance(self._profile(a, r, half)), target, angle, self.depth(near)
        )
        return self._profile(angle, rise, half, steps)
