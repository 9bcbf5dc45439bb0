"""A steam locomotive's wheel balance, and what its reciprocating parts still do."""

from typing import Self

from cadbal.dynamics.locomotive import Locomotive
from cadbal.results.corrections import PlaneCorrection
from cadbal.results.section import Section
from cadbal.units import G_MM, NM, angle_of, centrifugal


class WheelBalance(Section):
    """One wheel's balance weight, at `position_mm` from the locomotive's centre line."""

    axle: int
    position_mm: float
    mass_kg: float
    angle_deg: float
    unbalance_g_mm: float
    hammer_blow_N: float | None
    lift_rpm: float | None

    def correction(self) -> PlaneCorrection:
        """The same weight as other jobs list theirs."""
        return PlaneCorrection(
            position_mm=self.position_mm,
            method="mass",
            unbalance_g_mm=self.unbalance_g_mm,
            angle_deg=self.angle_deg,
            mass_kg=self.mass_kg,
            mass_change_kg=self.mass_kg,
            centre_mm=self.position_mm,
            operations=[],
        )


class LocomotiveBalance(Section):
    """Forces are amplitudes at `speed_rpm`. At `lift_rpm` the worst hammer blow equals the wheel's load."""

    speed_rpm: float | None
    hammer_blow_N: float | None
    tractive_variation_N: float | None
    swaying_couple_Nm: float | None
    lift_rpm: float | None
    lift_speed_m_s: float | None
    wheels: list[WheelBalance]

    @classmethod
    def of(cls, locomotive: Locomotive, rpm: float | None) -> Self:
        """With no speed, the weights alone."""

        def pull(unbalance: float) -> float | None:
            return centrifugal(unbalance, rpm) if rpm else None

        wheels = [
            WheelBalance(
                axle=wheel.axle,
                position_mm=wheel.position,
                mass_kg=abs(wheel.weight) / locomotive.balance_radius,
                angle_deg=angle_of(wheel.weight),
                unbalance_g_mm=abs(wheel.weight) * G_MM,
                hammer_blow_N=pull(wheel.overbalance),
                lift_rpm=locomotive.lifts_at(wheel.overbalance),
            )
            for wheel in locomotive.wheels
        ]
        return cls(
            speed_rpm=rpm,
            hammer_blow_N=pull(max(wheel.overbalance for wheel in locomotive.wheels)),
            tractive_variation_N=pull(abs(locomotive.unbalanced.unbalance)),
            swaying_couple_Nm=pull(abs(locomotive.unbalanced.couple()) * NM),
            lift_rpm=locomotive.lift_rpm,
            lift_speed_m_s=locomotive.track_speed(locomotive.lift_rpm),
            wheels=wheels,
        )
