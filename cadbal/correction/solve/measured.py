"""Corrections for measured vibration: the best weights within the limits, and those really fitted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from cadbal.arrays import Array
from cadbal.correction import thresholds
from cadbal.correction.solve.lumped import STOCK_LIMIT, LumpedPlane, lumped_plane
from cadbal.correction.solve.shortfall import Missing, OverloadedPlane, binding_limit
from cadbal.correction.spec import CorrectionSpec
from cadbal.dynamics.field import Measurements
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import Plane
from cadbal.errors import CadbalError
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.units import angle_of


@dataclass(frozen=True, eq=False)
class FieldPlan:
    """Weights are in kg at the trial `radii`, and so are the `limited` planes. `lumped` is for no model."""

    spec: CorrectionSpec  # with [field]'s own max_mass on each plane
    radii: list[float | None]
    lumped: list[LumpedPlane]
    limited: list[Plane]
    weights: Array
    unlimited: Array  # the weights that would be best with no limits
    asked: Array  # those that would be best within [field]'s own max_mass alone

    @property
    def levers(self) -> Array:
        """What turns each weight into an unbalance."""
        return np.array([radius or 1.0 for radius in self.radii])

    def apart(self, first: Array, second: Array) -> float:
        """How much two sets of weights differ, as a share of the unlimited ones."""
        return float(np.abs(first - second) @ self.levers / (np.abs(self.unlimited) @ self.levers or 1))

    @property
    def is_held_by_own_limit(self) -> bool:
        """Whether [field]'s own max_mass binds."""
        return self.apart(self.asked, self.unlimited) > thresholds.AIM

    def is_as_asked(self, fitted: Array) -> bool:
        """Whether nothing but [field]'s own max_mass and the sizes of the stock keeps them from the best."""
        near = self.apart(self.weights, fitted) <= thresholds.STOCK_REMAINDER
        return near and self.apart(self.asked, self.weights) <= thresholds.AIM


def plan_weights(
    measured: Measurements, max_mass: Sequence[float], spec: CorrectionSpec, has_model: bool, notes: Notes
) -> FieldPlan:
    """The least vibration within the limits. On a model, only the masses are limited before building."""
    count = len(measured.influence.radii)
    if len(spec.positions) != count and (spec.positions or has_model):
        raise CadbalError(
            f"field: the measurements are for {count} plane(s); give as many [[plane]] tables, in that "
            "order.",
            code="wrong-count",
        )
    if len(max_mass) not in (0, 1, count):
        raise CadbalError(
            f"field.max_mass needs one value, or one for each of the {count} planes.", code="wrong-count"
        )
    mosts = np.resize(max_mass or np.inf, count)
    specs = [plane.no_heavier_than(most) for plane, most in zip(cycle(spec.planes), mosts)]
    radii = [own or plane.keys.radius for own, plane in zip(measured.influence.radii, specs)]
    if has_model and None in radii:
        raise CadbalError(
            "field.trial: with a model, give the radius at which each trial weight sat.", code="needs-radius"
        )
    lumped = [] if has_model else [lumped_plane(plane, at, spec, notes) for plane, at in zip(specs, radii)]
    planes = [plane.limited for plane in lumped] or [
        Plane(plane.position or 0.0, at, (plane.keys.max_mass or np.inf) * at)
        for plane, radius in zip(specs, radii)
        for at in [min(plane.keys.radius or radius or 1.0, spec.table.max_radius or np.inf)]
    ]
    limited = [
        replace(plane, radius=plane.radius / (at or 1), largest=plane.largest / (at or 1))
        for plane, at in zip(planes, radii)
    ]
    weights = measured.best_weights(limited, None if has_model else spec.table.mass_limit)
    asked = measured.best_weights([Plane(0.0, 1.0, most * p.radius) for p, most in zip(limited, mosts)])
    return FieldPlan(
        replace(spec, planes=specs), radii, lumped, limited, weights, measured.best_weights(), asked
    )


def in_planes(made: Sequence[tuple[int, Moments]], positions: Sequence[float]) -> Array:
    """The unbalance in each plane that does what corrections do, each made near the plane of that index."""
    found = np.zeros(len(positions), complex)
    for index, moments in made:
        here = positions[index]
        if others := [at for at in positions if at != here]:
            other = min(others, key=lambda at: abs(at - here))
            found[positions.index(other)] += moments.share(other, here)
        found[index] += moments.share(here, other) if others else moments.unbalance
    return found


def field_shortfall(plan: FieldPlan, fitted: Array, mass_limit: float | None, notes: Notes) -> Missing | None:
    """Warn where limits or stock keep the `fitted` weights from those that would be best."""
    levers, bound = plan.levers, plan.apart(plan.unlimited, plan.weights) > thresholds.AIM
    if not bound and plan.is_as_asked(fitted):
        return None
    overloaded, reasons = [], list[str]()
    for number, (plane, best, lever) in enumerate(zip(plan.limited, plan.unlimited, levers), 1):
        if abs(best) > (reach := plane.reach(angle := angle_of(best))):
            limit = binding_limit(plane, angle, "")
            overloaded.append(OverloadedPlane(plane.position, best * lever, reach * lever, limit))
            grams = abs(best) / plane.radius * 1e3
            reasons.append(
                Phrase(
                    "Plane {number} needs {grams:.4g g} at {angle:.1f}°. It is held by {limit}.",
                    number=number,
                    grams=grams,
                    angle=angle,
                    limit=limit,
                )
            )
    if not reasons:
        reasons = [
            Phrase("The mass_limit is {mass_limit:g kg}.", mass_limit=mass_limit)
            if bound and mass_limit
            else Phrase(
                "It is held by {limit}.",
                limit=next((own.limit for own in plan.lumped if own.stock), STOCK_LIMIT),
            )
        ]
    missing, share = float(np.abs(plan.unlimited - fitted) @ levers), plan.apart(plan.unlimited, fitted)
    opening = f"The best weights are out of reach: those fitted differ from them by {share:.0%}."
    notes.warn(message := Phrase.joined(" ", [opening, *reasons]), code="out-of-reach")
    return Missing(None, [], message) if None in plan.radii else Missing(missing, overloaded, message)
