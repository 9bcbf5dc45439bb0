"""How near the rotor runs to its first bending speed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from cadbal.results.section import Section

if TYPE_CHECKING:
    from cadbal.rotor.flexibility import Flexing


class Flexibility(Section):
    """The forward critical speeds of the rotor as a beam. Only a rigid rotor can pass.

    `rigid` is null with no speed, with no estimate, or where a `poor_model` cannot tell. `bending_shares` are
    the shaft's part of each mode's strain energy, and `speed_ratio` is the speed over `first_bending_rpm`.
    """

    critical_speeds_rpm: list[float]
    rigid: bool | None
    first_bending_rpm: float | None = None
    speed_ratio: float | None = None
    bending_shares: list[float] | None = None
    at_rest_Hz: list[float] | None = None
    with_solid_joints_rpm: float | None = None
    poor_model: str | None = None
    not_estimated: str | None = None

    @classmethod
    def of(cls, flexing: Flexing, rpm: float | None) -> Self:
        """`at_rest_Hz` are the same beam's frequencies when it stands still."""
        bending = flexing.bending
        return cls(
            critical_speeds_rpm=[whirl.rpm for whirl in bending.whirls],
            rigid=flexing.is_rigid(rpm) if rpm else None,
            first_bending_rpm=bending.first,
            speed_ratio=rpm and rpm / bending.first,
            bending_shares=[whirl.bending for whirl in bending.whirls],
            at_rest_Hz=[own.rpm / 60 for own in bending.at_rest],
            with_solid_joints_rpm=flexing.if_solid,
            poor_model=flexing.poor,
        )
