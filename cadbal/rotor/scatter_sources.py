"""From the job's sources of scatter to errors in this rotor's own masses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.dynamics.scatter import SIGMAS, Error, Normal, Play, effect_of, shifted, tilted
from cadbal.errors import CadbalError, bad_value, did_you_mean
from cadbal.job.scatter import SourceTable
from cadbal.notes import Notes
from cadbal.rotor.rotor import Rotor
from cadbal.units import polar

if TYPE_CHECKING:
    from cadbal.geometry.model import Body

_WORDS = {"runout": "run-out", "face_runout": "face run-out"}
_MOVING = {"runout", "face_runout", "fit", "clearance"}
_LIGHT_RIDERS = 0.05  # of the mass that is moved
_NO_BORE = 0.02  # of the outer radius


@dataclass(frozen=True, eq=False)
class Source:
    """`tolerance` is in `unit`: "mm", "kg" or "%". For a fit it is the greatest clearance."""

    name: str
    kind: str
    tolerance: float
    unit: str
    error: Error


@dataclass(frozen=True, eq=False)
class _Members:
    """What a source acts on. `whole` also holds the half keys and bobweights, where it is the whole rotor."""

    rotor: Rotor
    key: str
    label: str
    bodies: Sequence["Body"]
    lumps: Sequence[Moments]
    extra: Sequence[Moments] = ()
    numbers: Sequence[int] = ()  # of the bodies, where the job names them

    @cached_property
    def each(self) -> list[Moments]:
        return [*(body.moments.moved(self.rotor.axis.from_model) for body in self.bodies), *self.lumps]

    @cached_property
    def whole(self) -> Moments:
        return Moments.total([*self.each, *self.extra])

    def radii(self, purpose: str) -> tuple[float, float]:
        """The bore's and the outermost."""
        if not self.bodies:
            raise CadbalError(f"{self.key}: {purpose} needs bodies of a model.", code="needs-model")
        from cadbal.recognition.pieces import pieces_about

        pieces = pieces_about(self.bodies, range(len(self.bodies)), self.rotor.axis)
        return min(piece.bore for piece in pieces), max(piece.reach for piece in pieces)


def _lump_index(rotor: Rotor, wanted: str, key: str) -> list[int]:
    if wanted.isdecimal() and 1 <= int(wanted) <= len(rotor.masses):
        return [int(wanted) - 1]
    if found := [index for index, name in enumerate(rotor.mass_names) if name == wanted]:
        return found
    hint = did_you_mean(wanted, [name for name in rotor.mass_names if name])
    raise CadbalError(
        "{key}, masses: no [[mass]] has the name or the number '{wanted}'. {hint}",
        code="unknown-mass",
        key=key,
        wanted=wanted,
        hint=hint,
    )


def _members(table: SourceTable, key: str, rotor: Rotor, turning: Mapping[int, "Body"]) -> _Members:
    if not (table.bodies or table.masses):
        extra = [*rotor.half_keys, *rotor.counterweights, *rotor.bobweights]
        return _Members(rotor, key, "the whole rotor", list(turning.values()), rotor.masses, extra)
    chosen = set[int]()
    for pattern in table.bodies:
        if rotor.aligned is None:
            raise CadbalError(
                f"{key}, bodies: there is no model. Name [[mass]] entries with `masses`.", code="needs-model"
            )
        from cadbal.geometry.part import matching

        found = matching(rotor.aligned.part.model.bodies, str(pattern), f"{key}, bodies")
        if not (turns := set(found) & set(turning)):
            raise CadbalError(
                f"{key}, bodies: '{pattern}' does not turn. `cadbal inspect` lists the roles.",
                code="body-does-not-turn",
            )
        chosen |= turns
    lumps = sorted({index for wanted in table.masses for index in _lump_index(rotor, str(wanted), key)})
    bodies = [turning[index] for index in sorted(chosen)]
    first, *others = [body.name for body in bodies] + [rotor.mass_names[i] or f"mass {i + 1}" for i in lumps]
    label = f"'{first}'" + f" and {len(others)} more" * bool(others)
    return _Members(rotor, key, label, bodies, [rotor.masses[index] for index in lumps], (), sorted(chosen))


def _warn_of_riders(on: _Members, notes: Notes) -> None:
    """The job's list is obeyed, but a wheel does not stay behind when its hub moves."""
    if (aligned := on.rotor.aligned) is None or not on.numbers:
        return
    from cadbal.geometry.part import names_of
    from cadbal.recognition.riders import riders_on

    riders = [
        aligned.part.model.bodies[index] for index in riders_on(aligned.pieces, on.numbers, on.rotor.bearings)
    ]
    if (mass := sum(body.moments.mass for body in riders)) > _LIGHT_RIDERS * on.whole.mass:
        notes.warn(
            "{key} moves {label}, but not the {mass:.3g kg} that this carries: {names}. If they move with "
            "it, add them to its bodies; until then too many parts seem to pass.",
            code="riders-not-moved",
            key=on.key,
            label=on.label,
            mass=mass,
            names=names_of(riders),
        )


def _fit(table: SourceTable, on: _Members, notes: Notes) -> Play:
    assert table.fit
    if not (size := table.fit.size or table.diameter):
        bore, reach = on.radii("a fit with no diameter") if on.bodies else (0.0, 1.0)
        if bore < _NO_BORE * reach:
            raise CadbalError(
                f"{on.key}: {on.label} shows no bore for the fit. Name the bodies that sit on it, or give "
                "its diameter.",
                code="no-bore",
            )
        size = round(2 * bore, 2)
    try:
        hole, shaft = table.fit.limits(size)
    except ValueError as error:
        raise bad_value(on.key, error) from None
    least, most = hole[0] - shaft[1], hole[1] - shaft[0]
    notes.assume(
        "The fit {fit} of {label} is on Ø{diameter:g (mm)}, where its clearance is from {least:.4g (mm)} to "
        "{most:.4g mm}. A part with clearance is taken to lie against one side of its bore.",
        code="fit-clearance",
        fit=table.fit,
        label=on.label,
        diameter=size,
        least=least,
        most=most,
    )
    return Play(shifted(on.whole), least, most, np.hypot(np.ptp(hole), np.ptp(shaft)) / (2 * SIGMAS))


def _position(table: SourceTable, on: _Members, what: str, notes: Notes) -> float:
    if table.position is not None:
        return table.position
    at = float(on.whole.centre[2])
    notes.assume(
        "{what} taken to lie at {position:.5g mm}, at the centre of mass of {label}. Give its position.",
        code="position-assumed",
        what=what,
        position=at,
        label=on.label,
    )
    return at


def _masses(table: SourceTable, on: _Members, notes: Notes) -> Normal:
    assert table.mass_scatter
    each, size = on.each, table.mass_scatter.size
    if table.count and table.radius:
        at = _position(table, on, "The ring of blades is", notes)
        each = [Moments.point(1, polar(table.radius, 360 * n / table.count), at) for n in range(table.count)]
    scales = [size if table.mass_scatter.is_share else size / own.mass if own.mass else 0.0 for own in each]
    return Normal(np.array([effect_of(own) for own in each]).reshape(-1, 2).T * scales / SIGMAS)


def _gradient(share: float, on: _Members) -> Normal:
    """The density differs by `share` between the two ends of a diameter."""
    from cadbal.geometry.slabs import slab_moments

    _, reach = on.radii("density_gradient")
    assert on.rotor.features
    slabs = slab_moments(on.bodies, on.rotor.axis, on.rotor.features.steps[1:-1], rough=True)
    effects = sum(np.outer([1, own.centre[2]], own.matrix[0, :2] + 1j * own.matrix[1, :2]) for own in slabs)
    return Normal.radial(np.asarray(effects), share / (2 * reach))


def _core(table: SourceTable, on: _Members, notes: Notes) -> Normal:
    assert table.core_volume and table.core_shift is not None
    if not on.bodies:
        raise CadbalError(
            f"{on.key}: core_shift needs a model, for the casting's density.", code="needs-model"
        )
    casting = max(on.bodies, key=lambda body: body.moments.mass)
    missing = -table.core_volume * (casting.density or 0.0)
    at = _position(table, on, "The core is", notes)
    return Normal.radial(shifted(Moments.point(missing, 0j, at)), table.core_shift)


def _error(kind: str, table: SourceTable, on: _Members, notes: Notes) -> tuple[float, str, Error]:
    """With its tolerance and that tolerance's unit."""
    given = getattr(table, kind)
    match kind:
        case "runout":
            return given, "mm", Normal.radial(shifted(on.whole), given / 2)
        case "face_runout":
            reach = on.radii(kind)[1]
            return given, "mm", Normal.radial(tilted(on.whole), given / (table.diameter or 2 * reach))
        case "fit":
            play = _fit(table, on, notes)
            return play.most, "mm", play
        case "clearance":
            return max(given), "mm", Play.between(shifted(on.whole), min(given), max(given))
        case "mass_scatter":
            return *((100 * given.size, "%") if given.is_share else (given.size, "kg")), _masses(
                table, on, notes
            )
        case "density":
            own = on.each[: len(on.bodies)] if on.bodies and not table.masses else on.each
            return 100 * given, "%", Normal(effect_of(Moments.total(own))[:, None] * given / SIGMAS)
        case "density_gradient":
            return 100 * given, "%", _gradient(given, on)
    return given, "mm", _core(table, on, notes)


def sources_in(
    tables: Sequence[SourceTable], rotor: Rotor, corrected: Sequence["Body"], notes: Notes
) -> Iterator[Source]:
    """`corrected` are the bodies that turn, in their order, and then any that were added to them."""
    numbers = [*(rotor.aligned.part.chosen if rotor.aligned else ()), *range(-len(corrected), 0)]
    turning = dict(zip(numbers, corrected))
    for number, table in enumerate(tables, 1):
        on = _members(table, f"scatter.source {number}", rotor, turning)
        if not on.whole.mass and not table.count:
            raise CadbalError(
                f"{on.key}: {on.label} has no mass. Give the [[mass]] its own.", code="needs-mass"
            )
        if set(table.kinds) & _MOVING:
            _warn_of_riders(on, notes)
        for kind in table.kinds:
            words = f"fit {table.fit}" if kind == "fit" else _WORDS.get(kind, kind.replace("_", " "))
            whose = f"{table.count} blades" if table.count and kind == "mass_scatter" else on.label
            name = f"{words} of '{table.name}'" if table.name else f"{words} of {whose}"
            yield Source(name, kind, *_error(kind, table, on, notes))
