"""What the job asks of the corrections: each plane's method, with its settings and limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cadbal.correction.method import METHODS, MethodSettings
from cadbal.dynamics.planes import Plane
from cadbal.errors import CadbalError, did_you_mean
from cadbal.job.corrections import CorrectionTable, KeepOutTable, MethodKeys, PlaneTable, WorkshopTable
from cadbal.job.fields import validated

DEFAULT_METHOD = "sector"


@dataclass(frozen=True, eq=False)
class PlaneSpec:
    """`keys` has [correction]'s defaults filled in. `position` is None where cadbal chooses the planes."""

    position: float | None
    keys: MethodKeys
    settings: MethodSettings

    @property
    def method_name(self) -> str:
        """In lower case, as the plugin is registered."""
        return (self.keys.method or DEFAULT_METHOD).lower()

    def no_heavier_than(self, mass: float) -> "PlaneSpec":
        """With the lower of this and its own max_mass."""
        if mass >= (self.keys.max_mass or np.inf):
            return self
        return replace(self, keys=self.keys.model_copy(update={"max_mass": float(mass)}))

    def limited(self, position: float, radius: float) -> Plane:
        """For the solver: its mass acts at `radius`, within the job's limits on its size and angles."""
        keys = self.keys
        largest = min(keys.max_unbalance or np.inf, (keys.max_mass or np.inf) * radius)
        if keys.angles is None:
            return Plane(position, radius, largest)
        arcs = tuple(
            (first % 360, (last - first) % 360 or 360.0 * (first != last)) for first, last in keys.angles
        )
        return Plane(position, radius, largest if arcs else 0.0, arcs=arcs)


@dataclass(frozen=True, eq=False)
class CorrectionSpec:
    """`planes` are the job's own or, where it gives none, one with no position that stands for any."""

    planes: Sequence[PlaneSpec]
    table: CorrectionTable
    workshop: WorkshopTable
    keep_out: Sequence[KeepOutTable]

    @property
    def positions(self) -> list[float]:
        """Of the planes that the job gives."""
        return [plane.position for plane in self.planes if plane.position is not None]

    @property
    def shapes_the_crank(self) -> bool:
        """Whether counterweights are wanted for more than rigid balance."""
        return self.table.counterweight_rate is not None or self.table.aim in (
            "bearing-load",
            "internal-moment",
        )


def _written(table: MethodKeys) -> dict[str, object]:
    return {
        key: value
        for key, value in vars(table).items()
        if key in MethodKeys.model_fields and value is not None
    }


def plane_specs(
    correction: CorrectionTable, tables: Sequence[PlaneTable], needs_methods: bool, source: str, folder: Path
) -> list[PlaneSpec]:
    """Check every method's keys. One under [correction] goes to each plane whose method has it.

    Unless `needs_methods`, the default method is loaded only where there are keys for it to check.
    """
    shared: Mapping[str, object] = correction.model_extra or {}
    planes, known = [], set[str]()
    for number, plane in enumerate(tables or [None], 1):
        keys = MethodKeys.model_construct(None, **_written(correction) | (_written(plane) if plane else {}))
        own, name = dict((plane and plane.model_extra) or {}), (keys.method or DEFAULT_METHOD).lower()
        loads = needs_methods or own or shared or name != DEFAULT_METHOD
        schema = METHODS.load(name).settings if loads else MethodSettings
        known |= (fields := {field.alias or key for key, field in schema.model_fields.items()})
        own = {key: value for key, value in shared.items() if key in fields} | own
        own |= {"radius": keys.radius} if keys.radius else {}
        label = f"{source}: {f'plane {number}' if plane else 'correction'} ({name})"
        settings = validated(schema, own, label, folder, PlaneTable.model_fields)
        planes.append(PlaneSpec(plane.position if plane else None, keys, settings))
    for key in (key for key in shared if key not in known):
        methods = " or ".join(dict.fromkeys(plane.method_name for plane in planes))
        near = did_you_mean(key, [*known, *CorrectionTable.model_fields])
        raise CadbalError(f"{source}: correction ({methods}): unknown key '{key}'. {near}")
    return planes
