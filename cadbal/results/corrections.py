"""What is to be done to the part, what is still missing, and what the workshop's tolerances cost."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, Self

from cadbal.results.section import Section, Words
from cadbal.units import G_MM, angle_of, centrifugal

if TYPE_CHECKING:
    from cadbal.correction.build.modeller import Effect
    from cadbal.correction.operation import Operation, Steps
    from cadbal.correction.review.fastening import Joint
    from cadbal.correction.solve.lumped import Lump, LumpedPlane
    from cadbal.correction.solve.shortfall import Missing
    from cadbal.correction.solve.solution import Solution
    from cadbal.job.corrections import WorkshopTable

Direction = Literal["axial +", "axial -", "radial"]
_DIRECTIONS: dict[int, Direction] = {1: "axial +", -1: "axial -", 0: "radial"}


class WorkshopOperation(Section):
    """One weight, hole or cut. With no model a weight is a plain `mass`, which has no dimensions."""

    name: str = "add"
    kind: str
    position_mm: float
    direction: Direction | None = None
    angle_deg: float
    radius_mm: float | None
    inner_radius_mm: float | None = None
    diameter_mm: float | None = None
    depth_mm: float = 0.0
    span_deg: float | None = None
    width_mm: float | None = None
    material: str | None = None
    mass_kg: float | None = None
    added_kg: float
    removed_kg: float
    fastening_force_N: float | None
    note: Words = ""
    fastening: str | None = None
    through: bool = False
    one_piece: bool = False  # it adds to the part's own outline, and so is no separate weight
    angle_from_datum_deg: float | None = None

    @property
    def sense(self) -> int:
        """+1 along the axis, −1 against it, and 0 across it."""
        return next((sense for sense, name in _DIRECTIONS.items() if name == self.direction), 0)

    @property
    def seen_from(self) -> int:
        """The end from which the work is in view: +1 for the one that the axis points to."""
        return self.sense * (-1 if self.removed_kg else 1) or 1

    @classmethod
    def of(cls, name: str, operation: Operation, effect: Effect, joint: Joint | None, datum: float) -> Self:
        """The dimensions are those that were built, and the masses those that were measured."""
        return cls(
            name=name,
            kind=operation.kind,
            position_mm=round(operation.position, 4),
            direction=_DIRECTIONS[operation.direction],
            angle_deg=operation.angle,
            radius_mm=operation.radius,
            inner_radius_mm=operation.inner_radius,
            diameter_mm=operation.diameter,
            depth_mm=operation.depth,
            span_deg=operation.span,
            width_mm=operation.width,
            material=operation.material.name if operation.material else None,
            mass_kg=effect.added.mass or effect.removed.mass,
            added_kg=effect.added.mass,
            removed_kg=effect.removed.mass,
            fastening_force_N=joint.pull if joint else None,
            note=operation.note,
            fastening=joint.how if joint else None,
            through=operation.through,
            one_piece=bool(joint and operation.integral),
            angle_from_datum_deg=round((operation.angle - datum) % 360, 6) % 360,
        )

    @classmethod
    def plain(cls, lump: Lump, plane: LumpedPlane, rpm: float | None) -> Self:
        """With no model."""
        cut, radius = lump.cut, plane.radius
        own = cls(
            kind=cut.kind if cut else "mass",
            position_mm=plane.position,
            angle_deg=angle_of(lump.place),
            radius_mm=radius,
            added_kg=0.0 if cut else lump.mass,
            removed_kg=lump.mass if cut else 0.0,
            fastening_force_N=centrifugal(abs(lump.unbalance), rpm) if rpm and radius and not cut else None,
        )
        if cut is None:
            return own
        sizes = {
            "diameter_mm": cut.diameter,
            "depth_mm": cut.depth,
            "span_deg": cut.span,
            "width_mm": cut.width,
        }
        direction = {} if cut.direction else {"direction": "radial"}
        return own.model_copy(
            update=sizes | direction | {"name": "remove", "mass_kg": lump.mass, "note": cut.note}
        )


class PlaneCorrection(Section):
    """One plane's correction vector, which acts at `centre_mm`. `mass_change_kg` is negative for a cut."""

    position_mm: float
    method: str
    unbalance_g_mm: float | None
    angle_deg: float
    mass_kg: float
    mass_change_kg: float
    centre_mm: float
    radius_mm: float | None = None
    operations: list[WorkshopOperation]

    @classmethod
    def built(cls, solution: Solution, datum: float) -> list[Self]:
        """As measured on a model. `datum` is the angle from which the drawing measures."""
        named, joints = iter(solution.operations), solution.review.joints
        return [
            cls(
                position_mm=correction.position,
                method=correction.candidate.spec.method_name,
                unbalance_g_mm=abs(correction.net.unbalance) * G_MM,
                angle_deg=angle_of(correction.net.unbalance),
                mass_kg=abs(correction.net.mass),
                mass_change_kg=correction.net.mass,
                centre_mm=correction.centre,
                operations=[
                    WorkshopOperation.of(name, operation, effect, joints.get(name), datum)
                    for operation, effect, name in zip(
                        correction.design.operations, correction.effects, named
                    )
                ],
            )
            for correction in solution.corrections
        ]

    @classmethod
    def lumped(
        cls, planes: Sequence[LumpedPlane], masses: Sequence[Sequence[Lump]], rpm: float | None
    ) -> list[Self]:
        """Masses to add or cut. With no radius each has its angle, but there is no unbalance to state."""
        return [cls._of_masses(plane, own, rpm) for plane, own in zip(planes, masses)]

    @classmethod
    def _of_masses(cls, plane: LumpedPlane, lumps: Sequence[Lump], rpm: float | None) -> Self:
        net, mass = sum((lump.unbalance for lump in lumps), 0j), sum((lump.mass for lump in lumps), 0.0)
        return cls(
            position_mm=plane.position,
            method=plane.spec.keys.method or "mass",
            unbalance_g_mm=abs(net) * G_MM if plane.radius else None,
            angle_deg=angle_of(net),
            mass_kg=mass,
            mass_change_kg=-mass if plane.stock else mass,
            centre_mm=plane.position,
            radius_mm=plane.radius,
            operations=[WorkshopOperation.plain(lump, plane, rpm) for lump in lumps],
        )


class BindingLimit(Section):
    """A plane that cannot carry what it needs to, and the `limit` that is in the way."""

    position_mm: float
    needed_g_mm: float
    angle_deg: float
    capacity_g_mm: float
    limit: Words


class Shortfall(Section):
    """Present where the limits put full balance out of reach. Field weights with no radius have no g·mm."""

    missing_g_mm: float | None
    binding: list[BindingLimit]
    message: Words
    remedies: Sequence[Words] = ()

    @classmethod
    def of(cls, missing: Missing) -> Self:
        """The message is the one that the warnings hold too."""
        binding = [
            BindingLimit(
                position_mm=plane.position,
                needed_g_mm=abs(plane.needed) * G_MM,
                angle_deg=angle_of(plane.needed),
                capacity_g_mm=plane.capacity * G_MM,
                limit=plane.limit,
            )
            for plane in missing.planes
        ]
        size = None if missing.unbalance is None else missing.unbalance * G_MM
        return cls(
            missing_g_mm=size, binding=binding, message=missing.message, remedies=list(missing.remedies)
        )


class Workshop(Section):
    """`worst_residual_g_mm` remains if every operation errs to its limit and all the errors line up."""

    length_step_mm: float
    angle_step_deg: float
    depth_tolerance_mm: float
    angle_tolerance_deg: float
    density_tolerance: float
    worst_residual_g_mm: float
    within_tolerance: bool | None

    @classmethod
    def of(cls, steps: Steps, table: WorkshopTable, worst: float, within: bool | None) -> Self:
        """`steps` are those that were used, which may be finer than the table's defaults."""
        return cls(
            length_step_mm=steps.length,
            angle_step_deg=steps.angle,
            depth_tolerance_mm=table.depth_tolerance,
            angle_tolerance_deg=table.angle_tolerance,
            density_tolerance=table.density_tolerance,
            worst_residual_g_mm=worst * G_MM,
            within_tolerance=within,
        )
