"""What the job asks of the corrections: each plane's method, with its settings and limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.method import METHODS, MethodSettings
from cadbal.dynamics.planes import Plane
from cadbal.errors import CadbalError, did_you_mean
from cadbal.job.corrections import CorrectionTable, KeepOutTable, MethodKeys, PlaneTable, WorkshopTable
from cadbal.job.fields import validated
from cadbal.job.materials import Material

DEFAULT_METHOD, AUTO = "sector", "auto"
AUTO_METHODS = ("reshape", "drill", "mill", "sector", "weights", "plug")


@dataclass(frozen=True, eq=False)
class PlaneSpec:
    """`keys` has [correction]'s defaults filled in. `position` is None where cadbal chooses the planes."""

    position: float | None
    keys: MethodKeys
    settings: MethodSettings
    given: Mapping[str, object] = field(default_factory=dict)  # the method's own keys, as the job has them

    @property
    def method_name(self) -> str:
        """In lower case, as the plugin is registered."""
        return (self.keys.method or DEFAULT_METHOD).lower()

    @property
    def is_open(self) -> bool:
        """Whether cadbal may choose the method: the job asks it to, or names no method and no key of one."""
        return self.method_name == AUTO or not (self.keys.method or set(self.given) - {"radius"})

    def using(self, method: str, choices: Mapping[str, object]) -> "PlaneSpec | None":
        """With this method and these of its keys. None where the job's own keys say otherwise."""
        schema = METHODS.load(method).settings
        given = {key: value for key, value in self.given.items() if key in _keys_of(schema)}
        if any(given.get(key, value) != value for key, value in choices.items()):
            return None
        try:
            settings = validated(schema, given | dict(choices), method, Path())
        except CadbalError:
            return None
        return replace(self, keys=self.keys.model_copy(update={"method": method}), settings=settings)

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
    chosen: bool = False  # cadbal chose the planes' method
    inch: bool = False  # tools and dimensions are to be round in inches
    material: Material | None = None  # of a part that has no model

    def using(self, method: str, choices: Mapping[str, object], everywhere: bool) -> "CorrectionSpec | None":
        """With this method in the planes that are open to choice, or `everywhere`. None if keys forbid it."""
        planes = [p.using(method, choices) if everywhere or p.is_open else p for p in self.planes]
        return None if None in planes else replace(self, planes=[*filter(None, planes)], chosen=True)

    @property
    def positions(self) -> list[float]:
        """Of the planes that the job gives."""
        return [plane.position for plane in self.planes if plane.position is not None]

    @property
    def seats_on_blades(self) -> bool:
        """Whether the job itself fixes the places of its weights, which may then be on blades."""
        return any(plane.method_name == "weights" and plane.keys.radius for plane in self.planes)

    @property
    def has_limits(self) -> bool:
        """Whether the job itself narrows what may be done, and so asks for the best within that."""
        own = (set(_written(plane.keys)) - {"method"} or plane.given for plane in self.planes)
        return bool(
            self.positions or self.keep_out or self.table.mass_limit or self.table.max_radius or any(own)
        )

    @property
    def most_operations(self) -> int:
        """On the whole part: a few, unless the job itself allows more holes or screws."""
        own = [
            vars(plane.settings)[key] + 1
            for plane in self.planes
            for key in ("max_holes", "bolts", "count")
            if key in plane.settings.model_fields_set
        ]
        return max(thresholds.MOST_OPERATIONS, sum(own) * (1 if self.positions else 2))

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


def _keys_of(schema: type[MethodSettings]) -> set[str]:
    return {own.alias or key for key, own in schema.model_fields.items()}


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
        own |= {"radius": keys.radius} if keys.radius else {}
        where = f"{source}: {f'plane {number}' if plane else 'correction'}"
        names = AUTO_METHODS if name == AUTO else [name]
        loads = needs_methods or set(own) - {"radius"} or shared or name not in (DEFAULT_METHOD, AUTO)
        schemas = [METHODS.load(name).settings if loads else MethodSettings for name in names]
        known |= (fields := set().union(*map(_keys_of, schemas)))
        own = {key: value for key, value in shared.items() if key in fields} | own
        if name == AUTO:
            _refuse_unknown(own, fields, PlaneTable, f"{where} ({name})")
        for method, schema in zip(names, schemas):
            given = {key: own[key] for key in own if name != AUTO or key in _keys_of(schema)}
            settings = validated(schema, given, f"{where} ({method})", folder, PlaneTable.model_fields)
        settings = MethodSettings(radius=keys.radius) if name == AUTO else settings
        planes.append(PlaneSpec(plane.position if plane else None, keys, settings, own))
    methods = " or ".join(dict.fromkeys(plane.method_name for plane in planes))
    _refuse_unknown(shared, known, CorrectionTable, f"{source}: correction ({methods})")
    return planes


def _refuse_unknown(
    given: Mapping[str, object], known: set[str], table: type[MethodKeys], label: str
) -> None:
    for key in (key for key in given if key not in known):
        raise CadbalError(
            "{label}: unknown key '{written}'. {hint}",
            code="unknown-key",
            label=label,
            written=key,
            hint=did_you_mean(key, [*known, *table.model_fields]),
        )
