"""Corrections for a job that has no model: each is a mass to add or to take away at its plane's radius."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.arrays import Array
from cadbal.correction import thresholds
from cadbal.correction.method import METHODS, CuttingMethod, SplittingMethod
from cadbal.correction.operation import Operation, Stock
from cadbal.correction.solve.shortfall import Missing, shortfall
from cadbal.correction.solve.target import balance_target, warn_if_fighting
from cadbal.correction.spec import AUTO, DEFAULT_METHOD, CorrectionSpec, PlaneSpec
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import Arc, Plane, exact_corrections, nearest_corrections, remaining
from cadbal.errors import CadbalError
from cadbal.job.materials import STEEL
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.rotor.rotor import Rotor
from cadbal.units import angle_of, polar

STOCK_LIMIT = Phrase(
    "the weights that its places can hold: raise {correction.max_per_position}, or add stock sizes or places"
)
_CUT_LIMIT = Phrase("the cuts that it allows: raise {correction.max_holes}, max_depth, diameter or width")
_NOTHING = 1e-12  # kg·mm
_BARRED = "a keep-out zone: move the plane, or change its radius"


@dataclass(frozen=True)
class Lump:
    """A mass to add or, with a `cut`, to take away. `place` is its centre across the axis."""

    mass: float
    place: complex
    cut: Operation | None = None

    @property
    def unbalance(self) -> complex:
        """What it does to the rotor's."""
        return self.mass * self.place * (-1 if self.cut else 1)

    def moments(self, position: float, rotor_mass: float) -> Moments:
        """What a job lists need not be the whole rotor, and so may weigh less than what is cut."""
        if self.cut and self.mass > thresholds.LARGEST_LISTED_CUT * rotor_mass:
            return Moments.massless(self.unbalance, position)
        return Moments.point(-self.mass if self.cut else self.mass, self.place, position)


@dataclass(frozen=True, eq=False)
class LumpedPlane:
    """With no `radius`, corrections are counted in kg and not in kg·mm. `barred` are the keep-out zones."""

    spec: PlaneSpec
    radius: float | None
    barred: list[Arc]
    splits: bool  # its method shares a correction among fixed places
    stock: Stock | None = None  # where its method cuts

    @property
    def limit(self) -> str:
        """What keeps it from making any correction that is asked of it."""
        return STOCK_LIMIT if self.splits else _CUT_LIMIT if self.stock else "its limits"

    @property
    def position(self) -> float:
        """Zero for field weights that the job gives no plane."""
        return self.spec.position or 0.0

    @property
    def limited(self) -> Plane:
        """As the solver sees it."""
        plane, margin = self.spec.limited(self.position, self.radius or 1.0), thresholds.ZONE_MARGIN_DEGREES
        for first, width in self.barred:
            first += 180 * bool(self.stock)  # a cut lies opposite its correction
            plane = plane.without((first - margin, width + 2 * margin), _BARRED)
        return plane

    def lumps(self, correction: complex) -> list[Lump]:
        """One mass, or the masses or the cuts that the plane's method would use."""
        radius, settings = self.radius or 1.0, self.spec.settings.model_copy(update={"radius": self.radius})
        method = METHODS.load(self.spec.method_name) if self.splits or self.stock else None
        if self.stock and isinstance(method, CuttingMethod):
            cuts = method.cuts(correction, settings, self.stock) if abs(correction) > _NOTHING else ()
            found = [Lump(cut.mass, polar(cut.lever, cut.operation.angle), cut.operation) for cut in cuts]
        elif isinstance(method, SplittingMethod):
            found = [
                Lump(mass, polar(radius, angle)) for mass, angle in method.split(correction, settings) if mass
            ]
        else:
            return [Lump(abs(correction) / radius, polar(radius, angle_of(correction)))] if correction else []
        for angle in (angle_of(lump.place) for lump in found):
            if any((angle - first) % 360 <= width for first, width in self.barred):
                raise CadbalError(
                    "The {what} at {angle:g}° in the plane at {position:g mm} would lie in a keep-out "
                    "zone. {advice}.",
                    code="in-keep-out",
                    what="cut" if self.stock else "weight",
                    angle=angle,
                    position=self.position,
                    advice="Allow fewer and deeper holes"
                    if self.stock
                    else "List the positions that are free",
                )
        return found


def lumped_plane(plane: PlaneSpec, radius: float | None, spec: CorrectionSpec, notes: Notes) -> LumpedPlane:
    """Hold a plane to max_radius and the keep-out zones. `radius` serves where it has none of its own."""
    name, most, radius = plane.method_name, spec.table.max_radius, plane.keys.radius or radius
    is_plain = name in (DEFAULT_METHOD, AUTO)
    splits, cuts = (
        not is_plain and isinstance(METHODS.load(name), able) for able in (SplittingMethod, CuttingMethod)
    )
    if spec.table.envelope:
        raise CadbalError(
            "correction.envelope needs a model. Without one, give max_radius or [[keep_out]].",
            code="needs-model",
        )
    if radius is None and (most or spec.keep_out or plane.keys.max_unbalance):
        raise CadbalError(
            "max_radius, max_unbalance and [[keep_out]] need the radius at which the weights sit.",
            code="needs-radius",
        )
    if plane.position is None and any({"start", "end"} & zone.model_fields_set for zone in spec.keep_out):
        raise CadbalError(
            "A [[keep_out]] with from or to needs each [[plane]] with its position.", code="needs-planes"
        )
    if radius and most and radius > most:
        if splits:
            raise CadbalError(
                "The places for the weights, at radius {radius:g mm}, lie beyond max_radius.",
                code="beyond-max-radius-given",
                radius=radius,
            )
        notes.warn(
            "The weight that was to sit at radius {radius:g mm} sits at max_radius, {most:g mm}.",
            code="weight-at-max-radius",
            radius=radius,
            most=most,
        )
        radius = most
    if not (is_plain or splits or cuts):
        notes.warn(
            "The method '{name}' needs a model, so the result is a plain mass to add.",
            code="method-needs-model",
            name=name,
        )
    for key in sorted(
        set(plane.given) - {"radius"} if not (splits or cuts) else {"min_wall"} & set(plane.given)
    ):
        notes.warn(
            "{key} has no effect: with no model, a correction is a plain mass.", code="unused-key", key=key
        )
    if cuts:
        metal = spec.material.name if spec.material else Phrase("steel, unless you give {model.material}")
        notes.assume(
            "The metal that is cut is taken as {metal}. With no model, nothing shows that there is room for "
            "the cut: check that it leaves a wall.",
            code="cut-without-model",
            metal=metal,
        )
    barred = [
        zone.arc or (0.0, 360.0)
        for zone in spec.keep_out
        if zone.start <= (plane.position or 0) <= zone.end
        and zone.inner_radius <= (radius or 0) <= zone.outer_radius
    ]
    return LumpedPlane(
        plane, radius, barred, splits, Stock(spec.material or STEEL, spec.inch) if cuts else None
    )


def lumps_for(
    planes: Sequence[LumpedPlane], corrections: Array, mass_limit: float | None
) -> list[list[Lump]]:
    """Each plane's masses. Split, they weigh more than one would, so they are cut back to the limits."""
    limits = np.array([plane.spec.keys.max_mass or np.inf for plane in planes])
    least_cut = 1.0
    while True:
        masses = [plane.lumps(complex(correction)) for plane, correction in zip(planes, corrections)]
        totals = np.array([sum(lump.mass for lump in own) for own in masses])
        excess = np.maximum(totals / limits, totals.sum() / (mass_limit or np.inf))
        if excess.max() < 1 + 1e-6:
            return masses
        corrections = corrections / np.where(excess < 1 + 1e-6, 1, np.maximum(excess, least_cut))
        least_cut *= thresholds.STOCK_CUT_BACK


@dataclass(frozen=True, eq=False)
class LumpedSolution:
    """The `masses` for each of the `planes`, and the rotor `after` they are on."""

    planes: list[LumpedPlane]
    masses: list[list[Lump]]
    after: Rotor
    missing: Missing | None


def balance_lumped(rotor: Rotor, spec: CorrectionSpec, name: str, notes: Notes) -> LumpedSolution:
    """The least mass that balances, or else what leaves the least. `name` is for messages."""
    if not (positions := spec.positions):
        raise CadbalError(
            f"{name}: with no model, say where to correct: add [[plane]] with a position and a radius."
            + " For the bobweight card alone, run `cadbal inspect`." * bool(rotor.engine),
            code="needs-planes",
        )
    for number, plane in enumerate(spec.planes, 1):
        if not (plane.keys.radius or spec.table.max_radius):
            raise CadbalError(
                f"{name}: plane {number}: with no model, a plane needs the radius at which its mass sits.",
                code="needs-radius",
            )
    planes = [lumped_plane(plane, spec.table.max_radius, spec, notes) for plane in spec.planes]
    limited = [plane.limited for plane in planes]
    target = balance_target(rotor, spec, positions, max(positions) > min(positions))
    if len(planes) == 1:
        notes.assume(
            "One plane corrects the static unbalance only; the couple that remains is reported.",
            code="one-plane",
        )
    elif target.references is None:
        notes.warn(
            "The planes lie at one position, so only the static unbalance can be corrected.",
            code="planes-coincide",
        )
    exact = exact_corrections(target, limited)
    corrections = nearest_corrections(target, limited) if exact is None else exact
    masses = lumps_for(planes, corrections, target.mass_limit)
    made = [
        lump.moments(plane.position, rotor.moments.mass) for plane, own in zip(planes, masses) for lump in own
    ]
    after = replace(rotor, masses=[*rotor.masses, *made])
    warn_if_fighting(target, corrections, notes)
    left, missing = (
        remaining(target, after.moments) if any(plane.splits or plane.stock for plane in planes) else 0.0,
        None,
    )
    if exact is None or left > thresholds.STOCK_REMAINDER:
        limits = [plane.limit for plane in planes]
        missing = shortfall(target, after.moments, limited, corrections, limits, notes)
    elif left > thresholds.AIM:
        notes.assume(
            "{left:.2%} of the initial unbalance remains, which is as near as the weights come.",
            code="remainder",
            left=left,
        )
    return LumpedSolution(planes, masses, after, missing)
