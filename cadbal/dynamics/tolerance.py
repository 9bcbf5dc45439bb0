"""Permissible unbalance and the verdict: ISO 21940-11, API 4W/N, or a stated limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from cadbal.dynamics.moments import Moments
from cadbal.phrases import Phrase
from cadbal.units import G_MM, rad_per_s

Status = Literal["pass", "fail", "inconclusive"]
_API_G_MM = 6350.0  # 4W/N in oz·in and lb, for W in kg
API_FASTEST = 25_000  # rpm; above this the limit stays at W/3.937, an eccentricity of 0.254 µm
API_LEAST_SHARE = 0.1  # of the rotor's weight: cadbal's own floor, for a bearing that carries next to none
_LEAST_SHARE, _MOST_INBOARD, _MOST_OUTBOARD = 0.3, 0.7, 1.3  # ISO 21940-11's bounds on a bearing's share
_SLIGHTLY_OVER = 1.1  # of a bearing's limit, with both planes at theirs and in line
_NARROW = 1 / 3  # of the bearings' span; between planes closer than this a couple loads them little


@dataclass(frozen=True)
class Tolerance:
    """At most one of `grade` (mm/s), `limit` (kg·mm, whole rotor) and `api` applies."""

    rpm: float | None = None
    grade: float | None = None
    limit: float | None = None
    api: bool = False

    def permissible(self, mass: float) -> float | None:
        """In kg·mm for a whole rotor of this mass, or None where no tolerance was given."""
        if self.rpm and self.api:
            return _API_G_MM * mass / min(self.rpm, API_FASTEST) / G_MM
        if self.rpm and self.grade:
            return self.grade * mass / rad_per_s(self.rpm)
        return self.limit

    @property
    def or_usual(self) -> "Tolerance":
        """Itself or, where none was given, one that tells what matters: G6.3, by default at 3,000 rpm."""
        return self if self.name else Tolerance(self.rpm or 3000, 6.3)

    @property
    def name(self) -> str | None:
        """As a drawing would state it, or None where no tolerance was given."""
        if self.api:
            return "API 4W/N"
        if self.grade:
            return f"G{self.grade:g}"
        return Phrase("{limit:g g·mm}", limit=self.limit * G_MM) if self.limit else None


@dataclass(frozen=True)
class PlaneUnbalance:
    """The unbalance in one tolerance plane, or the static unbalance where `position` is None."""

    position: float | None
    unbalance: complex
    uncertainty: float
    permissible: float | None


@dataclass(frozen=True)
class Judgement:
    """The unbalance against its limits. `grade_reached` is in mm/s, and needs a speed."""

    static: PlaneUnbalance
    bearings: tuple[PlaneUnbalance, ...]
    grade_reached: float | None

    @property
    def decisive(self) -> tuple[PlaneUnbalance, ...]:
        """The planes that give the verdict: the bearings or, with none, the static unbalance."""
        return self.bearings or (self.static,)

    @property
    def status(self) -> Status | None:
        """For a search to steer by. What users are told is from `rotor.verdict`, which knows the doubts."""
        limits = [(r, r.permissible) for r in self.decisive if r.permissible is not None]
        if not limits:
            return None
        if any(abs(r.unbalance) - r.uncertainty > limit for r, limit in limits):
            return "fail"
        doubtful = any(abs(r.unbalance) + r.uncertainty > limit for r, limit in limits)
        return "inconclusive" if doubtful else "pass"


def judge(rotor: Moments, bearings: Sequence[float], tolerance: Tolerance) -> Judgement:
    """Judge at the outer two bearings or, with none, on the static unbalance."""
    whole = tolerance.permissible(rotor.mass)
    static = PlaneUnbalance(None, rotor.unbalance, rotor.unbalance_error(), whole)
    readings = []
    worst = abs(rotor.unbalance)
    if len(bearings) >= 2:
        first, last, centre = min(bearings), max(bearings), float(rotor.centre[2])
        cap = _MOST_INBOARD if first <= centre <= last else _MOST_OUTBOARD
        worst = 0.0
        for here, other in ((first, last), (last, first)):
            lever = abs((centre - other) / (here - other))
            part = min(max(lever, _LEAST_SHARE), cap)
            permissible = (
                None if whole is None else whole * (max(lever, API_LEAST_SHARE) if tolerance.api else part)
            )
            share = rotor.share(here, other)
            readings.append(PlaneUnbalance(here, share, rotor.share_error(here, other), permissible))
            worst = max(worst, abs(share) / part)
    grade = worst * rad_per_s(tolerance.rpm) / rotor.mass if tolerance.rpm and rotor.mass > 0 else None
    return Judgement(static, tuple(readings), grade)


def whole_runout(rotor: Moments, judgement: Judgement) -> float | None:
    """The run-out, as a total indicator reading, that alone brings a balanced rotor to its limit."""
    shifted = Moments.massless(rotor.mass, float(rotor.centre[2]))  # by 1 mm
    planes = judge(shifted, [plane.position or 0.0 for plane in judgement.bearings], Tolerance()).decisive
    pairs = ((own.permissible, abs(plane.unbalance)) for own, plane in zip(judgement.decisive, planes))
    return min((2 * limit / each for limit, each in pairs if limit and each), default=None)


def narrow_allowances(judgement: Judgement, planes: Sequence[float]) -> tuple[float, float] | None:
    """For two planes close together: the static unbalance between them, and the couple's size in each.

    Each may take half of every bearing's limit, so both together can put no bearing beyond it.
    """
    if len(planes) != 2 or not judgement.bearings:
        return None
    (first, last), apart = (plane.position or 0.0 for plane in judgement.bearings), abs(planes[1] - planes[0])
    if apart >= _NARROW * (last - first):
        return None
    limits, middle = [plane.permissible or 0.0 for plane in judgement.bearings], sum(planes) / 2
    levers = abs(last - middle) / (last - first), abs(middle - first) / (last - first)
    static = min([judgement.static.permissible or 0.0, *(a / b for a, b in zip(limits, levers) if b)])
    return static / 2, min(limits) / 2 * (last - first) / apart


def plane_allowances(rotor: Moments, judgement: Judgement, planes: Sequence[float]) -> list[float]:
    """What may be left in each of one or two correction planes.

    The whole is shared as it is between bearings. It is then cut until no bearing is beyond its own limit
    when every plane is at its own, and at the worst angle. The usual shares stand if they are
    only slightly over, as they are for a wheel that overhangs a little more than the standard's bounds allow.
    """
    whole, centre = judgement.static.permissible or 0.0, float(rotor.centre[2])
    shares = [1.0]
    if len(planes) == 2:
        first = min(max((centre - planes[1]) / (planes[0] - planes[1]), _LEAST_SHARE), _MOST_INBOARD)
        shares = [first, 1 - first]
    cut, bearings = 1.0, judgement.bearings
    for here, other in zip(bearings, bearings[::-1]):
        at, far = here.position or 0.0, other.position or 0.0
        if worst := whole * sum(
            share * abs((plane - far) / (at - far)) for share, plane in zip(shares, planes)
        ):
            cut = min(cut, (here.permissible or 0.0) / worst)
    return [(cut if cut * _SLIGHTLY_OVER < 1 else 1) * whole * share for share in shares]
