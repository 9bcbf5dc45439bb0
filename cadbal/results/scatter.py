"""The unbalance of made parts: how it is spread, what causes it, and the correction that it needs."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Self

import numpy as np

from cadbal.dynamics.scatter import Play
from cadbal.dynamics.tolerance import plane_allowances
from cadbal.results.section import Section, Words
from cadbal.units import G_MM, angle_of, significant

if TYPE_CHECKING:
    from cadbal.correction.solve.room import Room
    from cadbal.rotor.scatter import Contribution, Series

_CLOUD = 500  # parts that are kept for the chart


def rate_in_words(rate: float) -> str:
    """As a percentage, which rounding never makes all or none."""
    if rate in (0, 1):
        return f"{rate:.0%}"
    return "under 0.1%" if rate < 1e-3 else f"{math.floor(round(rate * 1e3, 6)) / 10:g}%"


class ScatteredPlane(Section):
    """A bearing's plane or, with no position, the static unbalance. `cloud` holds the first few parts."""

    position_mm: float | None
    mean_g_mm: float
    median_g_mm: float
    p95_g_mm: float
    covered_g_mm: float
    permissible_g_mm: float | None
    pass_rate: float | None
    cloud_g_mm: list[float]
    cloud_deg: list[float]


class ScatterSource(Section):
    """`tolerance` and `needed` are in `unit`. With `needed` the covered share passes, if this alone changes.

    It is null where no value would do. For a fit, both are the greatest clearance, and `needed_least` is the
    least that goes with it.
    """

    name: str
    kind: str
    share: float
    tolerance: float
    needed: float | None
    needed_least: float | None
    unit: str
    pass_rate_without: float | None

    @classmethod
    def of(cls, contribution: Contribution) -> Self:
        """`share` is of the variance."""
        source = contribution.source
        return cls(
            name=source.name,
            kind=source.kind,
            share=contribution.share,
            tolerance=source.tolerance,
            needed=None if contribution.scale is None else contribution.scale * source.tolerance,
            needed_least=contribution.scale and contribution.scale * source.error.least
            if isinstance(source.error, Play)
            else None,
            unit=source.unit,
            pass_rate_without=contribution.pass_rate_without,
        )


class CorrectionCapacity(Section):
    """What a plane must be able to correct, and the `room` that the model has there at its worst angle.

    `permissible_g_mm` is what may be left in it afterwards.
    """

    position_mm: float
    needed_g_mm: float
    radius_mm: float | None
    mass_kg: float | None
    permissible_g_mm: float | None = None
    room_g_mm: float | None = None
    limit: Words | None = None

    @classmethod
    def listed(
        cls, series: Series, planes: list[tuple[float, float | None]], room: Room | None
    ) -> list[Self]:
        """`planes` are positions with their radii, and serve where no `room` was found."""
        planes = [(own.site.position, own.site.radius) for own in room.planes] if room else planes
        listed = [
            cls(position_mm=at, needed_g_mm=size * G_MM, radius_mm=radius, mass_kg=radius and size / radius)
            for (at, radius), size in zip(planes, series.needed([at for at, _ in planes]))
        ]
        rotor = series.rotor
        if rotor.tolerance.name and len({at for at, _ in planes}) == len(planes) <= 2:
            allowed = plane_allowances(rotor.moments, rotor.judgement, [at for at, _ in planes])
            for entry, most in zip(listed, allowed):
                entry.permissible_g_mm = most * G_MM
        for entry, plane, limit in zip(listed, room.planes, room.limits) if room else ():
            entry.room_g_mm, entry.limit = float(plane.reaches.min()) * G_MM, limit
        return listed


class Scatter(Section):
    """It never changes the verdict. Rates run from 0 to 1, and `covered_g_mm` holds `coverage` of the parts.

    At `common_scale` times all the tolerances that share would pass. `correctable_rate` is the share for
    which the model has room by `method`, and `pass_rate_corrected` that which passes after full correction.
    """

    pass_rate: float | None
    samples: int
    seed: int
    coverage: float
    planes: list[ScatteredPlane]
    sources: list[ScatterSource]
    common_scale: float | None
    capacity: list[CorrectionCapacity]
    pass_rate_corrected: float | None
    method: str | None = None
    correctable_rate: float | None = None
    has_room: bool | None = None

    @classmethod
    def of(cls, series: Series, planes: list[tuple[float, float | None]], room: Room | None) -> Self:
        """Where `room` was sought and none was found, no part can be corrected."""
        table, sizes = series.table, np.abs(series.unbalances) * G_MM
        scattered = [
            ScatteredPlane(
                position_mm=plane.position,
                mean_g_mm=own.mean(),
                **dict(
                    zip(
                        ("median_g_mm", "p95_g_mm", "covered_g_mm"),
                        np.quantile(own, [0.5, 0.95, table.coverage]),
                    )
                ),
                permissible_g_mm=(limit := plane.permissible and plane.permissible * G_MM),
                pass_rate=limit and (own <= limit).mean(),
                cloud_g_mm=[significant(size, 4) for size in own[:_CLOUD]],
                cloud_deg=[round(angle_of(vector), 1) for vector in vectors[:_CLOUD]],
            )
            for plane, own, vectors in zip(series.rotor.judgement.decisive, sizes, series.unbalances)
        ]
        capacity = CorrectionCapacity.listed(series, planes, room)
        served = room.share_served(series.parts.effects) if room else 0.0 if series.seeks_room else None
        return cls(
            pass_rate=series.pass_rate,
            samples=table.samples,
            seed=table.seed,
            coverage=table.coverage,
            planes=scattered,
            sources=[ScatterSource.of(contribution) for contribution in series.contributions],
            common_scale=series.common_scale,
            capacity=capacity,
            pass_rate_corrected=series.pass_rate_after([own.position_mm for own in capacity]),
            method=room.what if room else None,
            correctable_rate=served,
            has_room=None if served is None else served >= table.coverage,
        )
