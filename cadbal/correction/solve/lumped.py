"""Corrections for a job that has no model: each is a mass, or a few, at its plane's radius."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.arrays import Array
from cadbal.correction import thresholds
from cadbal.correction.method import METHODS, SplittingMethod
from cadbal.correction.solve.shortfall import Missing, shortfall
from cadbal.correction.solve.target import balance_target, warn_if_fighting
from cadbal.correction.spec import AUTO, DEFAULT_METHOD, CorrectionSpec, PlaneSpec
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import Arc, Plane, exact_corrections, nearest_corrections, remaining
from cadbal.errors import CadbalError
from cadbal.notes import Notes
from cadbal.rotor.rotor import Rotor
from cadbal.units import angle_of, polar

STOCK_LIMIT = "the weights that its places can hold: raise max_per_position, or add stock sizes or places"
_BARRED = "a keep-out zone: move the plane, or change its radius"


@dataclass(frozen=True, eq=False)
class LumpedPlane:
    """With no `radius`, corrections are counted in kg and not in kg·mm. `barred` are the keep-out zones."""

    spec: PlaneSpec
    radius: float | None
    barred: list[Arc]
    splits: bool  # its method shares a correction among fixed places

    @property
    def position(self) -> float:
        """Zero for field weights that the job gives no plane."""
        return self.spec.position or 0.0

    @property
    def limited(self) -> Plane:
        """As the solver sees it."""
        plane, margin = self.spec.limited(self.position, self.radius or 1.0), thresholds.ZONE_MARGIN_DEGREES
        for first, width in self.barred:
            plane = plane.without((first - margin, width + 2 * margin), _BARRED)
        return plane

    def masses(self, correction: complex) -> list[Moments]:
        """One mass, or those that the plane's method would use."""
        weights = [(abs(correction) / (self.radius or 1.0), angle_of(correction))]
        if self.splits and isinstance(method := METHODS.load(self.spec.method_name), SplittingMethod):
            weights = list(
                method.split(correction, self.spec.settings.model_copy(update={"radius": self.radius}))
            )
        for angle in (angle for mass, angle in weights if mass and self.splits):
            if any((angle - first) % 360 <= width for first, width in self.barred):
                raise CadbalError(
                    f"The weight at {angle:g}° in the plane at {self.position:g} mm would lie in a keep-out "
                    "zone. List the positions that are free."
                )
        return [
            Moments.point(mass, polar(self.radius or 1.0, a), self.position) for mass, a in weights if mass
        ]


def lumped_plane(plane: PlaneSpec, radius: float | None, spec: CorrectionSpec, notes: Notes) -> LumpedPlane:
    """Hold a plane to max_radius and the keep-out zones. `radius` serves where it has none of its own."""
    name, most, radius = plane.method_name, spec.table.max_radius, plane.keys.radius or radius
    is_plain = name in (DEFAULT_METHOD, AUTO)
    splits = not is_plain and isinstance(METHODS.load(name), SplittingMethod)
    if spec.table.envelope:
        raise CadbalError("correction.envelope needs a model. Without one, give max_radius or [[keep_out]].")
    if radius is None and (most or spec.keep_out or plane.keys.max_unbalance):
        raise CadbalError(
            "max_radius, max_unbalance and [[keep_out]] need the radius at which the weights sit."
        )
    if plane.position is None and any({"start", "end"} & zone.model_fields_set for zone in spec.keep_out):
        raise CadbalError("A [[keep_out]] with from or to needs each [[plane]] with its position.")
    if radius and most and radius > most:
        if splits:
            raise CadbalError(f"The places for the weights, at radius {radius:g} mm, lie beyond max_radius.")
        notes.warn(f"The weight that was to sit at radius {radius:g} mm sits at max_radius, {most:g} mm.")
        radius = most
    if not is_plain and not splits:
        notes.warn(
            f"The method '{name}' needs a model, so the result is a plain mass to add. Cut opposite it."
        )
    for key in sorted(set(plane.given) - {"radius"}) if not splits else ():
        notes.warn(f"{key} has no effect: with no model, a correction is a plain mass.")
    barred = [
        zone.arc or (0.0, 360.0)
        for zone in spec.keep_out
        if zone.start <= (plane.position or 0) <= zone.end
        and zone.inner_radius <= (radius or 0) <= zone.outer_radius
    ]
    return LumpedPlane(plane, radius, barred, splits)


def point_masses(
    planes: Sequence[LumpedPlane], corrections: Array, mass_limit: float | None
) -> list[list[Moments]]:
    """Each plane's masses. Split, they weigh more than one would, so they are cut back to the limits."""
    limits = np.array([plane.spec.keys.max_mass or np.inf for plane in planes])
    least_cut = 1.0
    while True:
        masses = [plane.masses(complex(correction)) for plane, correction in zip(planes, corrections)]
        totals = np.array([Moments.total(own).mass for own in masses])
        excess = np.maximum(totals / limits, totals.sum() / (mass_limit or np.inf))
        if excess.max() < 1 + 1e-6:
            return masses
        corrections = corrections / np.where(excess < 1 + 1e-6, 1, np.maximum(excess, least_cut))
        least_cut *= thresholds.STOCK_CUT_BACK


@dataclass(frozen=True, eq=False)
class LumpedSolution:
    """The `masses` for each of the `planes`, and the rotor `after` they are on."""

    planes: list[LumpedPlane]
    masses: list[list[Moments]]
    after: Rotor
    missing: Missing | None


def balance_lumped(rotor: Rotor, spec: CorrectionSpec, name: str, notes: Notes) -> LumpedSolution:
    """The least mass that balances, or else what leaves the least. `name` is for messages."""
    if not (positions := spec.positions):
        raise CadbalError(
            f"{name}: with no model, say where to correct: add [[plane]] with a position and a radius."
        )
    for number, plane in enumerate(spec.planes, 1):
        if not (plane.keys.radius or spec.table.max_radius):
            raise CadbalError(
                f"{name}: plane {number}: with no model, a plane needs the radius at which its mass sits."
            )
    planes = [lumped_plane(plane, spec.table.max_radius, spec, notes) for plane in spec.planes]
    limited = [plane.limited for plane in planes]
    target = balance_target(rotor, spec, positions, max(positions) > min(positions))
    if len(planes) == 1:
        notes.assume("One plane corrects the static unbalance only; the couple that remains is reported.")
    elif target.references is None:
        notes.warn("The planes lie at one position, so only the static unbalance can be corrected.")
    exact = exact_corrections(target, limited)
    corrections = nearest_corrections(target, limited) if exact is None else exact
    masses = point_masses(planes, corrections, target.mass_limit)
    after = replace(rotor, masses=[*rotor.masses, *(mass for own in masses for mass in own)])
    warn_if_fighting(target, corrections, notes)
    left, missing = remaining(target, after.moments) if any(plane.splits for plane in planes) else 0.0, None
    if exact is None or left > thresholds.STOCK_REMAINDER:
        limits = [STOCK_LIMIT if plane.splits else "its limits" for plane in planes]
        missing = shortfall(target, after.moments, limited, corrections, limits, notes)
    elif left > thresholds.AIM:
        notes.assume(f"{left:.2%} of the initial unbalance remains, which is as near as the weights come.")
    return LumpedSolution(planes, masses, after, missing)
