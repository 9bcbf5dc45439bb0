"""What the corrections are to achieve, and what to say when they fall short."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import BalanceTarget, Plane, exact_corrections, fighting
from cadbal.dynamics.shaft import bearing_influence, moment_influence
from cadbal.errors import CadbalError
from cadbal.notes import Notes
from cadbal.units import G_MM, angle_of, centrifugal
from cadbal.workflow.rotor import Rotor


def shapes_the_crank(rotor: Rotor) -> bool:
    """Whether counterweights are wanted for more than rigid balance."""
    table = rotor.job.correction
    return table.counterweight_rate is not None or table.aim in ("bearing-load", "internal-moment")


def _shaft_response(rotor: Rotor, positions: Array) -> tuple[Array, Array]:
    """Bearing loads or internal moments over the cycle, in the crank's frame, per unit of ω²."""
    from cadbal.workflow.running import run_engine

    aim = rotor.job.correction.aim
    if rotor.setup is None or not rotor.bearings:
        raise CadbalError(f'correction.aim = "{aim}" needs an [engine] and its bearings.')
    rpm, gas = rotor.job.rotor.rpm or 1000.0, rotor.setup.engine.gas
    running = run_engine(rotor, rpm, np.arange(0, gas.period if gas else 360, 10.0))
    running = replace(running, unbalances=rotor.unbalances)
    if aim == "bearing-load":
        influence, loads = bearing_influence(rotor.bearings, positions), running.bearing_loads
    else:
        length = rotor.bearings[-1] - rotor.bearings[0]
        influence = moment_influence(rotor.bearings, np.array(rotor.stations), positions) / length
        loads = running.bending / length
    offset = loads / running.cycle.turning / centrifugal(1.0, rpm)
    return np.repeat(influence, offset.shape[1], axis=0), offset.ravel()


def rated_corrections(rotor: Rotor, positions: Array) -> Array:
    """Each throw's unbalance times its rate, shared by the planes nearest to that throw."""
    from cadbal.workflow.engine_setup import pin_groups

    if rotor.setup is None:
        raise CadbalError("correction.counterweight_rate needs an [engine].")
    cylinders, weights, rates = (
        rotor.setup.engine.cylinders,
        rotor.bobweights,
        rotor.job.correction.counterweight_rate,
    )
    groups = pin_groups(cylinders, rotor.features)
    rates = rates if isinstance(rates, list) else [rates or 0.0] * len(groups)
    if len(rates) != len(groups):
        raise CadbalError(f"correction.counterweight_rate lists {len(rates)} rates for {len(groups)} throws.")
    middles = np.array([np.mean([cylinders[i].position for i in group]) for group in groups])

    def nearest(places: Array) -> Array:
        """Each place's share (throws, places) in each throw: whole, or half for a web between two."""
        distance = np.abs(places - middles[:, None])
        near = distance <= 1.05 * distance.min(0) + 1e-9
        return near / near.sum(0)

    throws = np.array([sum(weights[i].unbalance for i in group) for group in groups])
    if rotor.unbalances:
        places, unbalances = map(np.array, zip(*rotor.unbalances))
        throws = throws + nearest(places) @ unbalances
    shares = nearest(positions)
    if not shares.sum(1).all():
        raise CadbalError("correction.counterweight_rate needs a correction plane beside every throw.")
    return -(np.array(rates) * throws / shares.sum(1)) @ shares


def balance_target(rotor: Rotor, positions: Sequence[float], two_planes: bool) -> BalanceTarget:
    """`positions` are those of all the planes, in their order."""
    table, at = rotor.job.correction, np.array(positions)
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
        response = np.eye(len(at)), -rated_corrections(rotor, at)
    elif shapes_the_crank(rotor):
        response = _shaft_response(rotor, at)
    return BalanceTarget(
        rotor.moments, references, table.mass_limit, response, table.counterweight_rate is not None
    )


def warn_if_fighting(target: BalanceTarget, corrections: Array, notes: Notes) -> None:
    if ratio := fighting(target, corrections):
        notes.warn(
            "The planes are so close that the corrections fight each other: together they are "
            f"{ratio:.1f} times "
            "the unbalance, and so are their errors. Move the planes apart."
        )


def shortfall(
    target: BalanceTarget,
    after: Moments,
    planes: Sequence[Plane],
    made: Array,
    limits: Sequence[str],
    notes: Notes,
) -> dict[str, Any]:
    """What is still missing, and which limit binds by how much."""
    missing = float(np.abs(target.residual(after)).sum())
    free = [Plane(plane.position, plane.radius) for plane in planes]
    needed = exact_corrections(replace(target, mass_limit=None, response=None), free)
    if needed is not None and len(planes) > 2:  # many planes have no one answer, so share out what is missing
        needed = made - np.linalg.pinv(
            target.influence(np.array([p.position for p in planes]))
        ) @ target.residual(after)
    binding = []
    for plane, limit, correction in zip(planes, limits, () if needed is None else needed):
        reach = plane.reach(angle := angle_of(correction))
        if abs(correction) > max(reach, 1e-3 * missing):
            if plane.arcs is not None and not replace(plane, capacity=None).reach(angle):
                limit = "its allowed angles: widen angles"
            elif reach >= plane.largest:
                limit = "its max_mass or max_unbalance: raise it"
            binding.append(
                {
                    "position_mm": plane.position,
                    "needed_g_mm": abs(correction) * G_MM,
                    "angle_deg": angle,
                    "capacity_g_mm": reach * G_MM,
                    "limit": limit,
                }
            )
    reasons = [
        f"At {b['position_mm']:.5g} mm, {b['needed_g_mm']:.5g} g·mm is needed at {b['angle_deg']:.1f}° "
        f"and {b['capacity_g_mm']:.5g} fits. It is held by {b['limit']}."
        for b in sorted(binding, key=lambda b: -b["capacity_g_mm"])[:2]
    ]
    mass = 0.0 if needed is None else sum(abs(c) / plane.radius for c, plane in zip(needed, planes))
    if target.mass_limit and mass > target.mass_limit:
        reasons.append(f"About {mass:.4g} kg is needed, and mass_limit is {target.mass_limit:g} kg.")
    if needed is None:
        reasons.append(
            "There is a plane at only one position, which cannot correct a couple. Add one elsewhere."
        )
    elif not reasons:
        reasons.append(f"The nearest limit is {limits[int(np.abs(needed).argmax())]}.")
    message = " ".join([f"Full balance is out of reach: {missing * G_MM:.5g} g·mm is missing.", *reasons])
    notes.warn(message)
    return {"missing_g_mm": missing * G_MM, "binding": binding, "message": message}
