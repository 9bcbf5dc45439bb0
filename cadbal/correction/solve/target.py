"""What the corrections are to achieve."""

from collections.abc import Sequence

import numpy as np

from cadbal.arrays import Array
from cadbal.correction import thresholds
from cadbal.correction.spec import CorrectionSpec
from cadbal.dynamics.planes import BalanceTarget, fighting
from cadbal.dynamics.shaft import bearing_influence, moment_influence
from cadbal.dynamics.tolerance import judge
from cadbal.errors import CadbalError
from cadbal.notes import Notes
from cadbal.rotor.rotor import Rotor
from cadbal.rotor.running import run_machine
from cadbal.units import centrifugal


def _shaft_response(rotor: Rotor, aim: str, positions: Array) -> tuple[Array, Array]:
    """Bearing loads or internal moments over the cycle, in the crank's frame, per unit of ω²."""
    if rotor.engine is None or not rotor.bearings:
        raise CadbalError(
            f'correction.aim = "{aim}" needs an [engine] and its bearings.', code="needs-engine"
        )
    rpm = rotor.rpm or 1000.0
    running = run_machine(rotor, rpm, rotor.unbalances)
    kinetics = running.machine.kinetics_at(np.arange(0, rotor.engine.engine.period, 10.0))
    if aim == "bearing-load":
        influence, loads = bearing_influence(rotor.bearings, positions), running.bearing_loads(kinetics)
    else:
        length = rotor.bearings[-1] - rotor.bearings[0]
        influence = moment_influence(rotor.bearings, np.array(rotor.stations), positions) / length
        loads = running.bending(kinetics) / length
    offset = loads / np.exp(1j * np.radians(kinetics.angles)) / centrifugal(1.0, rpm)
    return np.repeat(influence, offset.shape[1], axis=0), offset.ravel()


def _rated_corrections(rotor: Rotor, rates: float | list[float], positions: Array) -> Array:
    """Each throw's unbalance times its rate, shared by the planes nearest to that throw."""
    if rotor.engine is None:
        raise CadbalError("correction.counterweight_rate needs an [engine].", code="needs-engine")
    cylinders, weights, groups = rotor.engine.engine.cylinders, rotor.bobweights, rotor.engine.pins
    rates = rates if isinstance(rates, list) else [rates] * len(groups)
    if len(rates) != len(groups):
        raise CadbalError(
            f"correction.counterweight_rate lists {len(rates)} rates for {len(groups)} throws.",
            code="wrong-count",
        )
    middles = np.array([np.mean([cylinders[i].position for i in group]) for group in groups])

    def nearest(places: Array) -> Array:
        """Each place's share (throws, places) in each throw: whole, or half for a web between two."""
        distance = np.abs(places - middles[:, None])
        near = distance <= thresholds.EQUALLY_NEAR * distance.min(0) + 1e-9
        return near / near.sum(0)

    throws = np.array([sum(weights[i].unbalance for i in group) for group in groups])
    if rotor.unbalances:
        places, unbalances = map(np.array, zip(*rotor.unbalances))
        throws = throws + nearest(places) @ unbalances
    shares = nearest(positions)
    if not shares.sum(1).all():
        raise CadbalError(
            "correction.counterweight_rate needs a correction plane beside every throw.", code="needs-planes"
        )
    return -(np.array(rates) * throws / shares.sum(1)) @ shares


def balance_target(
    rotor: Rotor, spec: CorrectionSpec, positions: Sequence[float], two_planes: bool
) -> BalanceTarget:
    """`positions` are those of all the planes, in their order."""
    table, at = spec.table, np.array(positions)
    moments = rotor.moments
    spread = np.sqrt(max(moments.matrix[2, 2] / (moments.mass or 1) - moments.centre[2] ** 2, 0))
    ends = rotor.bearings or [
        *positions,
        float(moments.centre[2] - spread),
        float(moments.centre[2] + spread),
    ]
    references = (min(ends), max(ends)) if two_planes and max(ends) - min(ends) > 1e-6 else None
    response = None
    if table.counterweight_rate is not None:
        response = np.eye(len(at)), -_rated_corrections(rotor, table.counterweight_rate, at)
    elif spec.shapes_the_crank:
        response = _shaft_response(rotor, table.aim, at)
    return BalanceTarget(
        rotor.moments, references, table.mass_limit, response, table.counterweight_rate is not None
    )


def warn_if_fighting(target: BalanceTarget, corrections: Array, notes: Notes) -> None:
    """Where planes are so close that their corrections mostly cancel each other."""
    if ratio := fighting(target, corrections):
        notes.warn(
            "The planes are so close that the corrections fight each other: together they are {ratio:.1f} "
            "times the unbalance, and so are their errors. Move the planes apart.",
            code="planes-too-close",
            ratio=ratio,
        )


def needs_nothing(rotor: Rotor, spec: CorrectionSpec) -> bool:
    """Within tolerance or, with none, balanced as far as can be measured. Two given planes are judged too."""
    assert rotor.features
    given = spec.positions if len(set(spec.positions)) > 1 else ()
    judgement = judge(rotor.moments, rotor.bearings or given, rotor.tolerance)
    noise = thresholds.UNMEASURABLE * rotor.moments.mass * rotor.features.radius
    unmeasurable = all(abs(plane.unbalance) <= plane.uncertainty + noise for plane in judgement.decisive)
    passes = judgement.status == "pass" and spec.table.aim != "least-residual"
    return not spec.shapes_the_crank and (passes or unmeasurable)
