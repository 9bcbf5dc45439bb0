"""The tolerance as it falls to the correction planes."""

from collections.abc import Sequence
from typing import Self

from cadbal.dynamics.tolerance import Tolerance, judge, narrow_allowances, plane_allowances, whole_runout
from cadbal.results.section import Section, Words
from cadbal.rotor.rotor import Rotor
from cadbal.units import G_MM


class PlaneLimit(Section):
    """What may be left in a correction plane, and the mass that is so much at its radius."""

    position_mm: float
    permissible_g_mm: float
    radius_mm: float | None
    mass_kg: float | None

    @classmethod
    def listed(cls, rotor: Rotor, planes: Sequence[tuple[float, float | None]]) -> list[Self]:
        """`planes` are positions with their radii. There is one, or two that lie apart."""
        positions = [position for position, _ in planes]
        allowed = plane_allowances(rotor.moments, rotor.judgement, positions)
        return [
            cls(
                position_mm=at,
                permissible_g_mm=most * G_MM,
                radius_mm=radius,
                mass_kg=radius and most / radius,
            )
            for (at, radius), most in zip(planes, allowed)
        ]


class NarrowLimits(Section):
    """For planes close together, limits that may be used in place of theirs. Both must be met.

    The couple is a pair of opposite unbalances, one of `couple_g_mm` in each plane.
    """

    static_g_mm: float
    couple_g_mm: float

    @classmethod
    def of(cls, rotor: Rotor, planes: Sequence[tuple[float, float | None]]) -> Self | None:
        """None unless the planes are near each other, beside the span of the bearings."""
        found = narrow_allowances(rotor.judgement, [position for position, _ in planes])
        return cls(static_g_mm=found[0] * G_MM, couple_g_mm=found[1] * G_MM) if found else None


class GradeLimit(Section):
    """What one tolerance permits: to the whole rotor, as a run-out, and in each correction plane."""

    tolerance: Words
    permissible_g_mm: float
    eccentricity_um: float
    whole_runout_mm: float | None
    planes_g_mm: list[float]
    planes_kg: list[float | None]

    @classmethod
    def of(cls, rotor: Rotor, tolerance: Tolerance, planes: Sequence[tuple[float, float | None]]) -> Self:
        """`planes` are one or two positions, with their radii."""
        judgement = judge(rotor.moments, rotor.bearings, tolerance)
        whole = judgement.static.permissible or 0.0
        allowed = plane_allowances(rotor.moments, judgement, [position for position, _ in planes])
        return cls(
            tolerance=tolerance.name or "",
            permissible_g_mm=whole * G_MM,
            eccentricity_um=whole / rotor.moments.mass * 1e3,
            whole_runout_mm=whole_runout(rotor.moments, judgement),
            planes_g_mm=[most * G_MM for most in allowed],
            planes_kg=[radius and most / radius for (_, radius), most in zip(planes, allowed)],
        )
