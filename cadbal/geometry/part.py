"""Reading a model, choosing the bodies that count, and giving each its density."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path

from cadbal.dynamics.moments import Moments
from cadbal.errors import CadbalError, did_you_mean
from cadbal.geometry.formats import read_model
from cadbal.geometry.model import Body, Model
from cadbal.job.materials import STEEL, Material
from cadbal.job.rotor import ModelTable
from cadbal.notes import Notes
from cadbal.units import KG_M3


@dataclass(frozen=True, eq=False)
class Part:
    """A model with its densities, and the indices of the bodies that count."""

    model: Model
    chosen: tuple[int, ...]
    file: Path | None = None  # None for a live CAD object

    @cached_property
    def bodies(self) -> list[Body]:
        """Those that count, in the file's order."""
        return [self.model.bodies[index] for index in self.chosen]

    @property
    def own_bodies(self) -> list[Body]:
        """Without cadbal's own counterweights, which must not change what is recognised."""
        return [body for body in self.bodies if not body.correction] or self.bodies

    @property
    def left_out(self) -> dict[int, Body]:
        """The others, by their index in the model."""
        chosen = set(self.chosen)
        return {index: body for index, body in enumerate(self.model.bodies) if index not in chosen}

    def label(self, index: int) -> str:
        """How messages name one of `bodies`."""
        return f"'{self.bodies[index].name}' (body {self.chosen[index] + 1})"

    @cached_property
    def moments(self) -> Moments:
        """Of the bodies that count, in the model's coordinates."""
        return Moments.total(body.moments for body in self.bodies)


def matching(bodies: Sequence[Body], pattern: str, key: str) -> list[int]:
    """The indices of the bodies that a number, a name or a glob stands for. `key` is for the message."""
    if pattern.isdecimal() and 1 <= int(pattern) <= len(bodies):
        return [int(pattern) - 1]
    names = [[body.name, *(name for _, name in body.parents)] for body in bodies]
    found = [i for i, body in enumerate(bodies) if body.name == pattern]
    found = found or [i for i, body in enumerate(bodies) if fnmatchcase(body.name.lower(), pattern.lower())]
    found = found or [
        i for i, own in enumerate(names) if any(fnmatchcase(n.lower(), pattern.lower()) for n in own)
    ]
    if not found:
        hint = (
            f"There are {len(bodies)}."
            if pattern.isdecimal()
            else did_you_mean(pattern, {n[0] for n in names})
        )
        raise CadbalError(f"{key}: no body matches '{pattern}'. {hint}")
    return found


def _made_of(body: Body, material: Material) -> Body:
    return replace(body, density=material.density, material=material.name, density_source="job")


def _weighed(body: Body, density: float) -> Body:
    if not 25 <= density * KG_M3 <= 25_000:
        raise CadbalError(
            f"The mass given for '{body.name}' makes its density {density * KG_M3:.4g} kg/m³. "
            "Check the mass (a plain number is in kg) and the model's unit."
        )
    return replace(body, density=density, density_source="weighed")


def first_few(labels: Iterable[str]) -> str:
    """Each once, for a message, with a count of the rest."""
    names = list(dict.fromkeys(labels))
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def names_of(bodies: Sequence[Body]) -> str:
    """The first few, each once, for a message."""
    return first_few(f"'{body.name}'" for body in bodies)


def _say_densities(bodies: Sequence[Body], notes: Notes) -> None:
    if assumed := [body for body in bodies if body.density_source == "assumed"]:
        notes.warn(
            f"No density is known for {names_of(assumed)}: steel (7850 kg/m³) was assumed. Give --material."
        )
    for density in dict.fromkeys(body.density or 0.0 for body in bodies if body.density_source == "file"):
        alike = [body for body in bodies if body.density_source == "file" and body.density == density]
        if unset := [body for body in alike if body.placeholder]:
            named = f" ({unset[0].material})" if unset[0].material else ""
            notes.warn(
                f"The file's density for {names_of(unset)}, {density * KG_M3:.5g} kg/m³{named}, is what its "
                "CAD system gives a part with no material: a placeholder. It was used. Give --material to "
                "confirm or change it."
            )
        if not (alike := [body for body in alike if not body.placeholder]):
            continue
        material = f" ({alike[0].material})" if alike[0].material else ""
        notes.assume(
            f"The density of {names_of(alike)}, {density * KG_M3:.5g} kg/m³{material}, is the file's own."
        )


def read_part(table: ModelTable, shape: object, notes: Notes, key: str = "model") -> Part:
    """From the table's file or from a live `shape`, with all the bodies that the table does not leave out."""
    if table.file:
        model = read_model(table.file, table.unit, notes)
    else:
        from cadbal.geometry.brep.live import live_model

        model = live_model(shape, notes)
    bodies = list(model.bodies)
    chosen = {i for pattern in table.include for i in matching(bodies, str(pattern), f"{key}.include")}
    # Counterweights that cadbal added turn with the part, and keep the density that they were sized for.
    chosen = chosen | {i for i, body in enumerate(bodies) if body.correction or not table.include}
    chosen -= {i for pattern in table.exclude for i in matching(bodies, str(pattern), f"{key}.exclude")}
    if not chosen:
        raise CadbalError(f"{key}.exclude leaves no body.")
    for index in (i for i in chosen if not bodies[i].correction or bodies[i].density is None):
        if table.substance:
            bodies[index] = _made_of(bodies[index], table.substance)
        elif bodies[index].density is None:
            bodies[index] = replace(_made_of(bodies[index], STEEL), density_source="assumed")
    for pattern, material in table.materials.items():
        for index in matching(bodies, pattern, f"{key}.materials"):
            bodies[index] = _made_of(bodies[index], material)
    for pattern, mass in table.masses.items():
        for index in matching(bodies, pattern, f"{key}.masses"):
            bodies[index] = _weighed(bodies[index], mass / bodies[index].shape.moments.mass)
    return Part(replace(model, bodies=tuple(bodies)), tuple(sorted(chosen)), table.file)


def weigh_part(
    part: Part, table: ModelTable, notes: Notes, key: str = "model", moving: Sequence[int] = ()
) -> Part:
    """Give the chosen bodies the table's `mass`, and say whose densities were assumed, `moving` ones too."""
    bodies, chosen = list(part.model.bodies), part.chosen
    if table.mass:
        free = [i for i in chosen if bodies[i].density_source != "weighed" and not bodies[i].correction]
        if not free:
            raise CadbalError(f"{key}.mass: every body already has its own mass.")
        known = sum(bodies[i].moments.mass for i in chosen if bodies[i].density_source == "weighed")
        scale = (table.mass - known) / sum(bodies[i].moments.mass for i in free)
        for index in free:
            bodies[index] = _weighed(bodies[index], scale * (bodies[index].density or 0.0))
    _say_densities([bodies[index] for index in (*chosen, *moving)], notes)
    return replace(part, model=replace(part.model, bodies=tuple(bodies)))


def load_part(table: ModelTable, shape: object, notes: Notes, key: str = "model") -> Part:
    """A part whose bodies all count, as a piston's or a rod's do."""
    return weigh_part(read_part(table, shape, notes, key), table, notes, key)
