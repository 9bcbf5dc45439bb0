"""The outlines that a crank's counterweight may take, and the unbalance that each adds or takes away.

Each family is a radius as a function of the angle, so that its unbalance is a sum over rays.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from cadbal.sdk.cad import Corner
from cadbal.sdk.corrections import RAY_ANGLES, Array, Steps, angle_of, polar
from cadbal_corrections import thresholds

_TURNS = np.exp(1j * np.radians(RAY_ANGLES))
_RAY = np.radians(360 / len(RAY_ANGLES))


def _from(angle: float) -> Array:
    """Each ray's angle from this one, between −180 and 180."""
    return (RAY_ANGLES - angle + 180) % 360 - 180


def _circle(centre: complex, radius: float, turns: Array = _TURNS) -> Array:
    local = centre * np.conj(turns)
    return local.real + np.sqrt(np.maximum(radius**2 - local.imag**2, 0))


def _solved(
    made: Callable[[float, float], complex], target: complex, first: float, second: float
) -> tuple[float, float]:
    """Two dimensions, in mm or degrees, that make the target or come nearest: by Newton's method, damped."""
    at, miss = np.array([first, second]), made(first, second) - target
    for _ in range(25):
        slopes = np.array([made(*(at + nudge)) - target - miss for nudge in 0.02 * np.eye(2)]) / 0.02
        step = np.linalg.lstsq(np.array([slopes.real, slopes.imag]), [-miss.real, -miss.imag], rcond=1e-9)[0]
        step /= max(np.abs(step).max() / thresholds.LONGEST_STEP, 1)
        better = (s for s in (1, 0.4, 0.1) if abs(made(*(at + s * step)) - target) < abs(miss))
        if abs(miss) < 1e-6 * abs(target) or (share := next(better, None)) is None:
            break
        at, miss = at + share * step, made(*(at + share * step)) - target
    return float(at[0]), float(at[1])


@dataclass(frozen=True, eq=False)
class WebOutline:
    """A web's radius (slices, rays), with the `floor` and the `ceiling` between which it may be redrawn."""

    slices: Array
    areal_density: float  # kg/mm² over the web's thickness
    floor: Array
    ceiling: Array
    pins: tuple[float, ...]  # their angles

    @cached_property
    def outer(self) -> Array:
        """The greatest radius of any slice."""
        return self.slices.max(0)

    @property
    def away(self) -> float:
        """The angle opposite its crankpins."""
        return angle_of(-sum(polar(1, pin) for pin in self.pins) or polar(1, self.pins[0] + 90))

    @cached_property
    def play(self) -> float:
        """How far from that a counterweight may point. It is negative where the pins leave no room."""
        nearest = min(abs((self.away - pin + 180) % 360 - 180) for pin in self.pins)
        return nearest - thresholds.FROM_PIN

    def at(self, angles: Array | float) -> Array:
        """The greatest radius at these angles."""
        place = np.asarray(angles) * len(RAY_ANGLES) / 360 - 0.5
        ray, part = np.floor(place).astype(int), place % 1
        return self.outer.take(ray, mode="wrap") * (1 - part) + self.outer.take(ray + 1, mode="wrap") * part


@dataclass(frozen=True)
class Profile:
    """An arc of `radius` about `centre`, which reaches `half` degrees each way from `angle`."""

    angle: float
    radius: float
    half: float
    centre: complex = 0j


@dataclass(frozen=True, eq=False)
class Family(ABC):
    """`sense` is +1 for outlines that add metal, and −1 for those that cut it away."""

    web: WebOutline
    sense: int

    @abstractmethod
    def radii(self, profile: Profile) -> Array:
        """On each ray. Where the web keeps its own outline it is zero, or infinite for a cut."""

    @abstractmethod
    def samples(self) -> Iterator[Profile]:
        """Spread over all that the family can do."""

    @abstractmethod
    def refined(self, near: Profile, target: complex, steps: Steps, is_kept: bool) -> Profile | None:
        """The rounded one that makes the target. With `is_kept`, `near` is the last pass's own."""

    @cached_property
    def _powers(self) -> dict[int, Array]:
        slices = self.web.slices
        is_prism = np.ptp(slices, axis=0).max() < 1e-3 * slices.max()
        return {
            power: (slices.mean(0, keepdims=True) if is_prism else slices) ** power for power in (1, 2, 3)
        }

    def _excess(self, radii: Array, power: int) -> Array:
        raised = radii * radii * radii if power == 3 else radii**power
        return np.maximum(self.sense * (raised - self._powers[power]), 0).sum(0) / (
            power * len(self._powers[1])
        )

    def _unbalance(self, radii: Array) -> complex:
        return complex(self._excess(radii, 3) @ _TURNS) * self.sense * self.web.areal_density * _RAY

    def unbalance(self, profile: Profile) -> complex:
        """Of the change, in kg·mm."""
        return self._unbalance(self.radii(profile))

    def area(self, profile: Profile) -> float:
        """Of the change, in mm²."""
        return float(self._excess(self.radii(profile), 2).sum() * _RAY)

    def depth(self, profile: Profile) -> float:
        """The greatest change of radius."""
        return float(self._excess(self.radii(profile), 1).max())

    def _allows(self, profile: Profile, radii: Array) -> bool:
        """Whether it keeps between the floor and the ceiling."""
        web = self.web
        bound = (
            np.maximum(web.ceiling, 1.002 * web.outer)
            if self.sense > 0
            else np.minimum(web.floor, 0.998 * web.outer)
        )
        return bool((self.sense * (bound - radii)).min() > -1e-6)

    @cached_property
    def _table(self) -> tuple[list[Profile], Array]:
        drawn = ((profile, self.radii(profile)) for profile in self.samples())
        made = {profile: self._unbalance(radii) for profile, radii in drawn if self._allows(profile, radii)}
        return [*made], np.array([*made.values()], complex)

    def capacity(self, angles: Array) -> Array:
        """In kg·mm, as far as the hull of the samples reaches."""
        normals = np.exp(-1j * np.radians(np.arange(0, 360, 2.0)))
        support = (normals[:, None] * self._table[1]).real.max(1, initial=0)
        facing = (np.exp(1j * np.radians(angles))[:, None] * normals).real
        return thresholds.ARC_CAPACITY * np.where(
            facing > 0.01, support / np.maximum(facing, 0.01), np.inf
        ).min(1)

    def fit(self, target: complex, steps: Steps, previous: Profile | None) -> Profile | None:
        """The rounded outline that comes nearest, or None where the family has none."""
        profiles, made = self._table
        if not made.any():
            return None
        nearest = profiles[int(np.where(made == 0, np.inf, np.abs(made - target)).argmin())]
        for near in filter(None, (previous, nearest)):
            if (found := self.refined(near, target, steps, near is previous)) and self._allows(
                found, self.radii(found)
            ):
                return found
        rounded = steps.degrees(nearest.angle), steps.mm(nearest.radius), steps.degrees(nearest.half)
        return Profile(*rounded, polar(steps.mm(abs(nearest.centre)), angle_of(nearest.centre)))


class Fan(Family):
    """A whole counterweight: an arc about the axis, and a straight flank from each end to the web's waist."""

    @cached_property
    def _waist_table(self) -> Array:
        offsets = np.arange(*thresholds.WAIST_RANGE)
        radii = self.web.at(np.arange(360)[:, None, None] + np.array([[-1], [1]]) * offsets)
        return offsets[(radii <= thresholds.NEAR_WAIST * radii.min(2, keepdims=True)).argmax(2)]

    def _waists(self, angle: float) -> list[float]:
        """On each side, in degrees from the centre line: where the web is narrowest beside the journal."""
        return self._waist_table[round(angle) % 360].tolist()

    @cached_property
    def _old(self) -> tuple[float, float, float] | None:
        """A counterweight that is there already: its radius, and the angles of its two ends."""
        away, web = _from(self.web.away), self.web
        before, after = self._waists(web.away)
        within = (away > -before) & (away < after)
        radius = float(web.outer[within].max())
        if radius < thresholds.IS_COUNTERWEIGHT * web.at(web.away + np.array([-before, after])).max():
            return None
        wide = away[within & (web.outer > thresholds.OLD_END * radius)]
        return radius, web.away + wide.min(), web.away + wide.max()

    def _bounds(self, angle: float) -> tuple[float, float, float, float]:
        """The least and the greatest radius and half-angle. It takes in all of an old counterweight."""
        near = np.abs(_from(angle)) < thresholds.NARROWEST_FAN
        least, narrowest = float(self.web.outer[near].min()), float(thresholds.NARROWEST_FAN)
        if self._old:
            least, first, last = self._old
            offset = (angle - self.web.away + 180) % 360 - 180 + self.web.away
            narrowest = max(offset - first, last - offset) + thresholds.PAST_OLD_END
        widest = min(self._waists(angle)) - thresholds.SHORTEST_FLANK
        most = float(self.web.ceiling[np.abs(_from(angle)) < narrowest].min())
        return least, most, min(narrowest, widest), widest

    def _flanks(self, profile: Profile) -> Iterator[tuple[int, list[complex]]]:
        """Each side's points from its corner to the waist. It bends round an old corner in its way."""
        away, outer = _from(profile.angle), self.web.outer
        for side, waist in zip((-1, 1), self._waists(profile.angle)):
            at, corner = (
                profile.angle + side * waist,
                polar(profile.radius, profile.angle + side * profile.half),
            )
            anchor = polar(float(self.web.at(at)), at)
            own = (
                (side * away > profile.half)
                & (side * away < waist)
                & (outer < thresholds.OLD_END * profile.radius)
            )
            points = outer[own] * _TURNS[own]
            proud = -side * np.degrees(np.angle((points - corner) / (anchor - corner)))
            if self._old and proud.max(initial=0) > thresholds.PROUD_CORNER:
                yield side, [corner, thresholds.ROUND_OLD_CORNER * complex(points[proud.argmax()]), anchor]
            else:
                yield side, [corner, anchor]

    def radii(self, profile: Profile) -> Array:
        away = _from(profile.angle)
        radii = np.where(np.abs(away) <= profile.half, profile.radius, 0.0)
        for side, points in self._flanks(profile):
            for first, last in pairwise(points):
                low, high = (side * (angle_of(end) - profile.angle) % 360 for end in (first, last))
                own = (side * away > low) & (side * away < high)
                radii[own] = (last.conjugate() * first).imag / (_TURNS[own].conj() * (first - last)).imag
        return radii

    def samples(self) -> Iterator[Profile]:
        for angle in self.web.away + np.linspace(-1, 1, 15) * self.web.play if self.web.play >= 0 else ():
            least, most, narrowest, widest = self._bounds(angle)
            if most >= least * (1 - 1e-3):
                most = self._rounded(most, least, Steps(0.01, 1))
                yield from (Profile(angle, radius, narrowest) for radius in np.linspace(least, most, 5)[1:])
                yield from (Profile(angle, most, half) for half in np.linspace(narrowest, widest, 4)[1:])

    def _rounded(self, radius: float, least: float, steps: Steps) -> float:
        """A round figure or, where it hardly grows, the old counterweight's own, so that no step is left."""
        coarse = max(steps.length, thresholds.RADIUS_GRID * (least > thresholds.SMALL_FACE))
        rounded = Steps(coarse, 1).mm_down(radius)
        is_old = self._old and rounded < least * (1 + thresholds.LEAST_GROWTH)
        return round(least, 3) if is_old else rounded if rounded > least else steps.mm_down(radius)

    def refined(self, near: Profile, target: complex, steps: Steps, is_kept: bool) -> Profile | None:
        angle, radius, half = near.angle, near.radius, near.half
        if not is_kept:
            # Metal counts most at the greatest radius, so the fan widens only once it is there.
            angle, radius = _solved(
                lambda a, r: self.unbalance(Profile(a, r, self._bounds(a)[2])), target, angle, radius
            )
            least, most, half, _ = self._bounds(angle)
            radius = self._rounded(min(radius, most), least, steps)
        angle, half = _solved(lambda a, h: self.unbalance(Profile(a, radius, h)), target, angle, half)
        _, _, narrowest, widest = self._bounds(angle)
        turned = abs((angle - self.web.away + 180) % 360 - 180)
        if (
            is_kept and not narrowest - thresholds.PAST_OLD_END <= half <= widest
        ) or turned > self.web.play + 5:
            return None
        half = float(np.clip(half, narrowest - thresholds.PAST_OLD_END / 2, widest))
        return Profile(steps.degrees(angle), radius, steps.degrees(2 * half) / 2)

    def _root(
        self, side: int, anchor: complex, corner: complex, fillet: float
    ) -> tuple[complex, complex, complex] | None:
        """The fillet to the web: a ball rolled down the flank until it just sinks into the outline."""
        along, outline = (anchor - corner) / abs(anchor - corner), self.web.outer * _TURNS
        outward = -1j * side * along
        starts = corner + along * np.linspace(fillet, abs(anchor - corner) + fillet, 400)
        near = outline[np.abs(outline - anchor) < abs(anchor - corner) + 4 * fillet]
        for radius in fillet * np.array(thresholds.ROOT_FILLETS):
            gaps = np.abs((starts + radius * outward)[:, None] - near)
            if first := int((gaps.min(1) < thresholds.FILLET_SUNK * radius).argmax()):
                centre = starts[first] + radius * outward
                turn = np.angle((near[gaps[first].argmin()] - centre) / -outward)
                if -side * np.degrees(turn) > thresholds.LEAST_FOLD:
                    return starts[first], *(centre - radius * outward * np.exp([0.5j * turn, 1j * turn]))
        return None

    def corners(self, profile: Profile, fillet: float) -> list[Corner]:
        """Anticlockwise. Each flank ends inside the web, so that no edge grazes the outline."""
        sides, root = [], thresholds.BURIED_ROOT * float(self.web.outer.min())
        for side, (corner, *bends, anchor) in self._flanks(profile):
            if found := self._root(side, anchor, [corner, *bends][-1], fillet):
                start, middle, end = found
                waist = [
                    Corner(start, through=middle if side > 0 else None),
                    Corner(end, through=None if side > 0 else middle),
                ]
            else:
                waist = [Corner(thresholds.BURIED_WAIST * anchor)]
            arcs = (
                [polar(profile.radius, profile.angle), None]
                if side < 0
                else [None, polar(root, profile.angle)]
            )
            sides.append(
                [
                    Corner(corner, fillet, arcs[0]),
                    *map(Corner, bends),
                    *waist,
                    Corner(polar(root, angle_of(waist[-1].at)), 0, arcs[1]),
                ]
            )
        return [*sides[0][::-1], *sides[1]]


class Arc(Family):
    """An outline that is one arc, which need not be about the axis."""

    def radii(self, profile: Profile) -> Array:
        within = np.abs(_from(profile.angle)) <= profile.half
        return np.where(within, _circle(profile.centre, profile.radius), 0.0 if self.sense > 0 else 1e9)

    def _allows(self, profile: Profile, radii: Array) -> bool:
        """It must also run out at both ends, and leave no step."""
        ends = profile.angle + np.array([-1, 1]) * profile.half
        proud = _circle(profile.centre, profile.radius, np.exp(1j * np.radians(ends))) - self.web.at(ends)
        return bool((self.sense * proud <= 0).all()) and super()._allows(profile, radii)

    def corners(self, profile: Profile) -> list[Corner]:
        """Of the ring between the arc and a radius deep in the web, or for a cut well outside it."""
        turns = np.exp(1j * np.radians(profile.angle + np.array([-1, 0, 1]) * profile.half))
        first, middle, last = (_circle(profile.centre, profile.radius, turns) * turns).tolist()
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
        near = np.abs(_from(self.web.away)) < thresholds.NARROWEST_FAN
        top, floor = self.web.outer[near].max(), self.web.floor[near].max()
        for radius in np.linspace(floor, top, 16) if floor < top and self.web.play >= 0 else ():
            yield from (self._profile(radius, aside * top) for aside in thresholds.CENTRE_ASIDE)

    def refined(self, near: Profile, target: complex, steps: Steps, is_kept: bool) -> Profile | None:
        aside = (near.centre / polar(1, near.angle + 90)).real
        radius, aside = _solved(lambda r, e: self.unbalance(self._profile(r, e)), target, near.radius, aside)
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
        angle, rise = _solved(
            lambda a, r: self.unbalance(self._profile(a, r, half)), target, angle, self.depth(near)
        )
        return self._profile(angle, rise, half, steps)
