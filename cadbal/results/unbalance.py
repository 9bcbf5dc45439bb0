"""A rotor's unbalance, and the lumped masses that count towards it."""

from typing import Literal, Self

from cadbal.dynamics.moments import Moments
from cadbal.dynamics.tolerance import PlaneUnbalance
from cadbal.results.section import Section, Status, Words
from cadbal.rotor.rotor import Rotor
from cadbal.units import G_MM, angle_of, centrifugal


class Unbalance(Section):
    """`angle_deg` is the heavy side. The limit needs a tolerance, and the force a speed."""

    unbalance_g_mm: float
    angle_deg: float
    uncertainty_g_mm: float
    permissible_g_mm: float | None
    force_N: float | None


def _in_plane(plane: PlaneUnbalance, rpm: float | None) -> Unbalance:
    return Unbalance(
        unbalance_g_mm=abs(plane.unbalance) * G_MM,
        angle_deg=angle_of(plane.unbalance),
        uncertainty_g_mm=plane.uncertainty * G_MM,
        permissible_g_mm=None if plane.permissible is None else plane.permissible * G_MM,
        force_N=centrifugal(abs(plane.unbalance), rpm) if rpm else None,
    )


class BearingUnbalance(Unbalance):
    """The share that falls to one of the two outer bearings."""

    position_mm: float


class RotorState(Unbalance):
    """The static unbalance, with the couple about `centre_mm`. `utilisation` is 1 at the limit."""

    status: Status | None
    mass_kg: float
    centre_mm: float
    eccentricity_um: float
    couple_g_mm2: float
    couple_angle_deg: float
    grade_mm_s: float | None
    utilisation: float | None
    bearings: list[BearingUnbalance]

    @classmethod
    def of(cls, rotor: Rotor, status: Status | None) -> Self:
        """With its lumped masses and bobweights. The `status` is its verdict's."""
        moments, judgement, rpm = rotor.moments, rotor.judgement, rotor.rpm
        couple = moments.couple(float(moments.centre[2]))
        used = [abs(plane.unbalance) / plane.permissible for plane in judgement.decisive if plane.permissible]
        return cls(
            **vars(_in_plane(judgement.static, rpm)),
            status=status,
            mass_kg=moments.mass,
            centre_mm=moments.centre[2],
            eccentricity_um=abs(complex(*moments.centre[:2])) * 1e3,
            couple_g_mm2=abs(couple) * G_MM,
            couple_angle_deg=angle_of(couple),
            grade_mm_s=judgement.grade_reached,
            utilisation=max(used, default=None),
            bearings=[
                BearingUnbalance(**vars(_in_plane(plane, rpm)), position_mm=plane.position or 0.0)
                for plane in judgement.bearings
            ],
        )


class PointMass(Section):
    """A mass at a point that turns with the shaft."""

    mass_kg: float
    radius_mm: float
    angle_deg: float
    position_mm: float


class LumpedMass(PointMass):
    """One of the job's masses, with its `name` if it has one, or a cylinder's bobweight."""

    kind: Literal["mass", "bobweight"]
    unbalance_g_mm: float
    name: str | None = None

    @classmethod
    def of(cls, mass: Moments, kind: Literal["mass", "bobweight"], name: str = "") -> Self:
        """From moments in the axis's frame."""
        lumped = cls(
            kind=kind,
            mass_kg=mass.mass,
            radius_mm=abs(complex(*mass.centre[:2])),
            angle_deg=angle_of(mass.unbalance),
            position_mm=mass.centre[2],
            unbalance_g_mm=abs(mass.unbalance) * G_MM,
        )
        return lumped.model_copy(update={"name": name}) if name else lumped


class Baseline(Section):
    """The comparison with an earlier result, in the plane whose unbalance grew most."""

    worse: bool
    earlier_status: Status | None
    earlier_g_mm: float
    now_g_mm: float
    message: Words
