"""Reading a model, choosing the bodies that count, and giving each its density."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path

from cadbal.dynamics.moments import Moments
from cadbal.errors import CadbalError, did_you_mean
from cadbal.findings import JUDGING, Doubt, Reading
from cadbal.geometry.formats import read_model
from cadbal.geometry.model import Body, Model
from cadbal.job.materials import STEEL, Material
from cadbal.job.rotor import ModelTable
from cadbal.notes import Notes
from cadbal.phrases import Remedy
from cadbal.units import KG_M3

_ANY_DENSITY = (1e-6, 9e-6)  # kg/mm³, from plastics to copper
_OTHER_MASS = 0.1  # of a model's mass: more than castings and alloys differ by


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
        raise CadbalError(
            "{key}: no body matches '{pattern}'. {hint}",
            code="unknown-body",
            key=key,
            pattern=pattern,
            hint=hint,
        )
    return found


def _made_of(body: Body, material: Material) -> Body:
    return replace(
        body,
        density=material.density,
        material=material.name,
        density_source="job",
        other_densities=(material.if_alloy,) if material.if_alloy else (),
    )


def _weighed(body: Body, density: float) -> Body:
    if not 25 <= density * KG_M3 <= 25_000:
        raise CadbalError(
            "The mass given for '{name}' makes its density {density:.4g kg/m³}. Check the mass (a plain "
            "number is in kg) and the model's unit.",
            code="implausible-mass",
            name=body.name,
            density=density * KG_M3,
        )
    return replace(body, density=density, density_source="weighed", other_densities=())


def first_few(labels: Iterable[str]) -> str:
    """Each once, for a message, with a count of the rest."""
    names = list(dict.fromkeys(labels))
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def names_of(bodies: Sequence[Body]) -> str:
    """The first few, each once, for a message."""
    return first_few(f"'{body.name}'" for body in bodies)


def _material_for(some: Sequence[Body], bodies: Sequence[Body]) -> Remedy:
    """One material for all would replace those that are known."""
    return Remedy({"model.material" if len(some) == len(bodies) else "model.materials": None})


def _say_densities(bodies: Sequence[Body], notes: Notes) -> None:
    if assumed := [body for body in bodies if body.density_source == "assumed"]:
        notes.warn(
            "No density is known for {names}: steel (7850 kg/m³) was assumed. Give {remedy}.",
            remedy=_material_for(assumed, bodies),
            code="unknown-density",
            names=names_of(assumed),
        )
    for body in [body for body in bodies if body.density_source == "job" and body.other_densities][:1]:
        notes.warn(
            "The material {number:g} was read as a density in kg/m³. For the alloy of that number, write "
            'its family too, as in "steel 1050".',
            code="number-read-as-density",
            number=round((body.density or 0.0) * KG_M3),
        )
    for density in dict.fromkeys(body.density or 0.0 for body in bodies if body.density_source == "file"):
        alike = [body for body in bodies if body.density_source == "file" and body.density == density]
        if unset := [body for body in alike if body.placeholder]:
            named = f" ({unset[0].material})" if unset[0].material else ""
            notes.warn(
                "The file's density for {names}, {density:.5g kg/m³}{named}, is what its CAD system gives a "
                "part with no material: a placeholder. It was used. Give {remedy} to confirm or "
                "change it.",
                remedy=_material_for(unset, bodies),
                code="placeholder-density",
                names=names_of(unset),
                density=density * KG_M3,
                named=named,
            )
        if not (alike := [body for body in alike if not body.placeholder]):
            continue
        material = f" ({alike[0].material})" if alike[0].material else ""
        notes.assume(
            "The density of {names}, {density:.5g kg/m³}{material}, is the file's own.",
            code="file-density",
            names=names_of(alike),
            density=density * KG_M3,
            material=material,
        )


def _doubt_weighed(weighed: float, drawn: float, key: str, notes: Notes) -> None:
    """Metal that is missing from a model, or that is hollow in the part, may lie anywhere."""
    if abs(weighed - drawn) > _OTHER_MASS * drawn:
        notes.warn(
            "The weighed mass, {weighed:.4g kg}, is far from the model's {drawn:.4g kg}. The difference is "
            "spread evenly over the model.",
            code="weighed-mass-differs",
            doubt=Doubt(
                "Does the model show all that was weighed?",
                as_taken="It does",
                subject="" if key == "model" else key,
            ),
            weighed=weighed,
            drawn=drawn,
        )


def _drawn_mass(bodies: Sequence[Body], weighed: float) -> float:
    """The nearest to the `weighed` one that the model allows, with any densities that are not known."""
    ends = [
        [pick([body.density or 0.0, *body.other_densities]) * body.shape.moments.mass for body in bodies]
        for pick in (min, max)
    ]
    return min(max(weighed, sum(ends[0])), sum(ends[1]))


def _doubt_body_mass(body: Body, number: int, weighed: float, notes: Notes) -> None:
    """It may be a dummy for a bought part, or the mass may be mistyped."""
    drawn, volume = _drawn_mass([body], weighed), body.shape.moments
    if abs(weighed - drawn) > _OTHER_MASS * drawn:
        as_drawn = Reading(volume.matrix * (drawn - weighed) / volume.mass, in_model=True)
        notes.warn(
            "The weighed mass of '{name}', {weighed:.4g kg}, is far from the model's {drawn:.4g kg}.",
            code="weighed-mass-differs",
            bodies=[number],
            doubt=Doubt("Is that mass right?", [as_drawn], as_taken="It is", subject=body.name),
            name=body.name,
            weighed=weighed,
            drawn=drawn,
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
        raise CadbalError(f"{key}.exclude leaves no body.", code="no-body-left")
    for index in (i for i in chosen if not bodies[i].correction or bodies[i].density is None):
        if table.substance:
            bodies[index] = _made_of(bodies[index], table.substance)
        elif bodies[index].density is None:
            bodies[index] = replace(
                _made_of(bodies[index], STEEL), density_source="assumed", other_densities=_ANY_DENSITY
            )
        elif bodies[index].placeholder:
            bodies[index] = replace(bodies[index], other_densities=_ANY_DENSITY)
    for pattern, material in table.materials.items():
        for index in matching(bodies, pattern, f"{key}.materials"):
            bodies[index] = _made_of(bodies[index], material)
    for pattern, mass in table.masses.items():
        for index in matching(bodies, pattern, f"{key}.masses"):
            if index in chosen:
                _doubt_body_mass(bodies[index], index + 1, mass, notes)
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
            raise CadbalError(f"{key}.mass: every body already has its own mass.", code="all-weighed")
        known = sum(bodies[i].moments.mass for i in chosen if bodies[i].density_source == "weighed")
        scale = (table.mass - known) / sum(bodies[i].moments.mass for i in free)
        _doubt_weighed(
            table.mass, known + _drawn_mass([bodies[i] for i in free], table.mass - known), key, notes
        )
        for index in free:  # the whole mass does not say how it is shared
            others = bodies[index].other_densities if len(free) > 1 else ()
            bodies[index] = replace(
                _weighed(bodies[index], scale * (bodies[index].density or 0.0)), other_densities=others
            )
    _say_densities(counted := [bodies[index] for index in (*chosen, *moving)], notes)
    if part.model.sheets or part.model.is_sliced:
        from cadbal.geometry.uncounted import doubt_uncounted

        doubt_uncounted(part.model, counted, notes)
    return replace(part, model=replace(part.model, bodies=tuple(bodies)))


def _within(key: str, answer: Remedy) -> Remedy:
    return replace(answer, keys={own.replace("model", key, 1): value for own, value in answer.keys.items()})


def load_part(table: ModelTable, shape: object, notes: Notes, key: str = "model") -> Part:
    """A part whose bodies all count, as a piston's or a rod's do."""
    own = Notes(notes.on_progress, memory=notes.memory)
    part = weigh_part(read_part(table, shape, own, key), table, own, key)
    # Their readings are of this model, and not of the rotor, on which nothing then bounds them.
    for index, found in enumerate(own.findings):
        if found.doubt:
            answers = [_within(key, answer) for answer in found.doubt.answers]
            own.findings[index] = replace(found, doubt=replace(found.doubt, readings=(), answers=answers))
    notes.take(own)
    if guessed := [body for body in part.bodies if body.other_densities]:
        notes.warn(
            "The bobweight depends on the density of {names}, which is not known.",
            code="unknown-density",
            names=names_of(guessed),
            doubt=Doubt(
                "What is it made of?",
                answers=[Remedy({f"{key}.material": None}, "Its material")],
                matters_to=JUDGING,
            ),
        )
    return part
