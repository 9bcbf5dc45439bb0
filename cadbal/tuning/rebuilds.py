"""Rebuilding a design, and measuring each part about the axis and the bearings of the first."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.correction.spec import CorrectionSpec
from cadbal.dynamics.balance_factor import existing_factor
from cadbal.dynamics.tolerance import Tolerance, judge
from cadbal.errors import CadbalError
from cadbal.geometry.brep.booleans import is_valid
from cadbal.geometry.brep.live import live_model
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.model import Body, Model
from cadbal.job.tuning import Parameter
from cadbal.notes import Notes
from cadbal.rotor.rotor import Rotor
from cadbal.tuning import thresholds
from cadbal.tuning.design import Build, Design, RebuildFailed, is_number, refusal_fails
from cadbal.tuning.guards import Guards
from cadbal.tuning.trials import Reading, Values
from cadbal.tuning.variables import Variable

Load = Callable[[Model, Rotor | None, Notes], Rotor]  # with the first rotor, whose axis and bearings it keeps


def _listed(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.10g}" for name, value in values.items())


@dataclass(frozen=True, eq=False)
class Rebuild:
    """It has a `rotor` and what was noted of it, or else its `failure`."""

    values: Mapping[str, float]
    rotor: Rotor | None
    notes: Notes
    failure: str | None = None

    def __str__(self) -> str:
        return _listed(self.values)


def factor_of(rotor: Rotor) -> float | None:
    """The balance factor that an engine's crank has, where its reciprocating masses do not cancel."""
    return existing_factor(rotor.engine.engine, rotor.crank) if rotor.engine else None


def _invalid(bodies: Sequence[Body]) -> dict[int, float]:
    """The volume of each that is no valid solid."""
    shapes = enumerate(body.shape for body in bodies)
    return {
        i: own.moments.mass for i, own in shapes if isinstance(own, BrepShape) and not is_valid(own.solid)
    }


class Rebuilds:
    """`fixed` are the values that the user sets, which for a parameter that varies is its start."""

    def __init__(
        self,
        design: Design,
        variables: Sequence[Variable],
        fixed: Mapping[str, object],
        load: Load,
        spec: CorrectionSpec,
        notes: Notes,
        on_rebuild: Callable[[int, Rebuild], None],
    ) -> None:
        self._design, self._variables, self._fixed, self._load = design, variables, fixed, load
        self._spec, self._notes, self._on_rebuild = spec, notes, on_rebuild
        self._parameters: list[Parameter] = [variable.parameter for variable in variables]
        self.log: dict[Values, Rebuild] = {}
        self.guards: Guards | None = None
        self._excused: dict[int, float] = {}

    @property
    def first(self) -> Rebuild:
        """The first that worked."""
        return next(own for own in self.log.values() if own.rotor)

    @property
    def tolerance(self) -> Tolerance:
        """The job's or, with none, a usual one, which tells what is worth mending."""
        assert self.first.rotor
        return self.first.rotor.tolerance.or_usual

    @cached_property
    def limits(self) -> Array:
        """The first part's, in each plane that is judged."""
        assert self.first.rotor
        judgement = judge(self.first.rotor.moments, self.first.rotor.bearings, self.tolerance)
        return np.array([plane.permissible for plane in judgement.decisive])

    def _measure(self, part: object, notes: Notes) -> Rotor:
        first = self.guards.first if self.guards else None
        with refusal_fails():
            model = live_model(part, notes)
        if len(model.bodies) == 1 and _invalid(model.bodies):
            raise RebuildFailed("it is not a valid solid")
        if first is None:
            rotor = self._load(model, None, notes)
            if len(model.bodies) > 1 and (invalid := _invalid(rotor.bodies)):
                self._excused = invalid  # perhaps a bought part, which no parameter changes
                self._notes.warn(
                    "Body {invalid} of the rotor is not a valid solid. Heal it in CAD.",
                    code="invalid-solid",
                    invalid=min(invalid) + 1,
                )
            self.guards = Guards(rotor, self._spec, self._notes)
            return rotor
        assert first.aligned and self.guards
        if len(model.bodies) != (count := len(first.aligned.part.model.bodies)):
            raise RebuildFailed(f"it is in {len(model.bodies)} pieces, and not {count}")
        try:
            rotor = self._load(model, first, notes)
        except CadbalError as error:
            raise RebuildFailed(str(error).rstrip(".")) from None
        invalid = _invalid(rotor.bodies) if count > 1 else {}
        if any(abs(self._excused.get(index, 0) / volume - 1) > 1e-9 for index, volume in invalid.items()):
            raise RebuildFailed("it is not a valid solid")
        if fault := self.guards.fault(rotor):
            raise RebuildFailed(fault)
        return rotor

    def _drawn(self, parameter: Parameter) -> float:
        own = self._fixed.get(parameter.name, self._design.drawn.get(parameter.name))
        if own is not None and not is_number(own):
            raise CadbalError(
                f"{self._design.name}: '{parameter.name}' is {own!r:.40}, and only a number can vary.",
                code="parameter-not-a-number",
            )
        return (parameter.low + parameter.high) / 2 if own is None else float(own)  # type: ignore[arg-type]

    def _rebuild(self, given: Mapping[str, float]) -> Values:
        """Those that are not `given` keep the design's own values."""
        notes, rotor, failure = Notes(), None, None
        self._notes.progress(f"Rebuild {len(self.log) + 1}, with {_listed(given) or 'its own values'}")
        # A count must reach range() as a whole number.
        whole = {own.name for own in self._parameters if own.step and own.step % 1 == 0}
        whole |= {name for name, own in {**self._design.drawn, **self._fixed}.items() if isinstance(own, int)}
        passed = {name: int(own) if name in whole and own % 1 == 0 else own for name, own in given.items()}
        try:
            rotor = self._measure(self._design.build({**self._fixed, **passed}), notes)
        except RebuildFailed as reason:
            failure = reason.args[0]
        values = {
            own.name: given[own.name] if own.name in given else self._drawn(own) for own in self._parameters
        }
        self.log[tuple(values.values())] = done = Rebuild(values, rotor, notes, failure)
        self._on_rebuild(len(self.log), done)
        return tuple(values.values())

    def settle(self, values: Values, keep: Build) -> float:
        """Let the part that `keep` makes stand for these values. Gives how far it strays from their trial.

        A CAD program's solver seldom gives quite the same part twice. The stray is a share of the limit.
        """
        trial, notes, named = self.reading(values), Notes(), self.log[values].values
        try:
            self.log[values] = Rebuild(named, self._measure(keep(named), notes), notes)
        except RebuildFailed as reason:
            raise CadbalError(
                f"With {_listed(named)} the part was sound in a trial, but not the second time: {reason}. "
                "Nothing was set. Constrain the sketches fully, so that the values fix the shape.",
                code="rebuild-differs",
            ) from None
        kept = self.reading(values)
        assert isinstance(trial, Reading) and isinstance(kept, Reading)
        return float(np.abs(kept.shares - trial.shares).max())

    def reading(self, values: Values) -> Reading | str:
        """Of the part with these values, which is built unless it has been."""
        if values not in self.log:
            self._rebuild({own.name: value for own, value in zip(self._parameters, values)})
        rotor, first = self.log[values].rotor, self.first.rotor
        if rotor is None or first is None:
            return self.log[values].failure or ""
        moments = rotor.moments
        planes = judge(moments, first.bearings, self.tolerance)
        shares = np.array([own.unbalance for own in planes.decisive]) / self.limits
        own_limits = np.array([own.permissible for own in planes.decisive])
        miss = 0.0
        if rotor.engine and (factor := factor_of(rotor)) is not None:
            whole = sum(c.reciprocating_mass * c.crank_radius for c in rotor.engine.engine.cylinders)
            miss = (factor - rotor.engine.balance_factor) * whole / self.limits.sum()
        axial = moments.matrix[2, 3] - moments.mass * first.moments.centre[2]
        return Reading(
            shares,
            moments.unbalance,
            moments.mass,
            moments.polar_inertia,
            axial,
            miss,
            self.limits / own_limits,
        )

    def _starts(self, drawn: Values) -> Iterator[Values]:
        places = [
            float(np.clip(variable.place(value), 0, 1)) for variable, value in zip(self._variables, drawn)
        ]
        yield tuple(
            v if 0 < at < 1 or variable.place(v) == at else variable.around(at)[0]
            for variable, v, at in zip(self._variables, drawn, places)
        )
        for towards, share in thresholds.OTHER_STARTS:
            yield tuple(
                variable.around(at + share * (towards - at))[0]
                for variable, at in zip(self._variables, places)
            )

    def begin(self) -> Values:
        """Build the design as it stands and, if need be, others until one within the ranges works."""
        names = [own.name for own in self._parameters]
        lacking = self._design.needs([*dict.fromkeys([*names, *self._fixed])])
        drawn = self._rebuild(
            {
                d.parameter.name: d.around(0.5)[0]
                for d in self._variables
                if d.parameter.name in lacking and d.parameter.name not in self._fixed
            }
        )
        for values in self._starts(drawn):
            if values not in self.log:
                self._rebuild(dict(zip(names, values)))
            if self.log[values].rotor:
                return drawn
        failed = next(own for own in self.log.values() if own.failure)
        raise CadbalError(
            f"{self._design.name} could not be built with {failed}: {failed.failure}. "
            f"None of the {len(self.log)} sets of values that were tried works within the ranges.",
            code="no-sound-rebuild",
        )
