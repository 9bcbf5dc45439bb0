"""The planes that a workpiece offers, and the plans that are worth building on them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.method import METHODS
from cadbal.correction.solve.plan import CandidatePlane, Plan, automatic_plans, plans_for_planes
from cadbal.correction.solve.target import balance_target
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.space.zones import rod_paths
from cadbal.correction.spec import CorrectionSpec, PlaneSpec
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import BalanceTarget
from cadbal.errors import CadbalError
from cadbal.rotor.rotor import Rotor
from cadbal.units import G_MM


def _offered(plane: PlaneSpec, workpiece: Workpiece) -> list[CandidatePlane]:
    sites = METHODS.load(plane.method_name).sites(workpiece, plane.settings, plane.position)
    return [CandidatePlane(site, plane) for site in sites]


def _usable(plane: PlaneSpec, at: float, workpiece: Workpiece, has_rods: bool) -> list[CandidatePlane]:
    """The candidates for one of the job's own planes, which is refused if it has none."""
    features, slack = workpiece.features, thresholds.SAME_POSITION
    if any(pin.start + slack < at < pin.end - slack for pin in rod_paths(features, has_rods)):
        raise CadbalError(
            f"The plane at {at:g} mm lies on a crankpin, in the rod's path. Move it into a web."
        )
    zones = [zone for zone in workpiece.no_adding if zone.start < at < zone.end and not zone.inner]
    for bearing in (zone for zone in zones if zone.is_bearing):
        raise CadbalError(
            f"The plane at {at:g} mm lies at {bearing.name}. Move the plane, or give the true --bearings."
        )
    offered = _offered(plane, workpiece)
    if usable := [candidate for candidate in offered if candidate.capacity.any()]:
        return usable
    span = f"{features.start:.6g} to {features.end:.6g} mm"
    reason = f"the part, which spans {span}, has no face or rim for it there"
    if zones or offered:
        reason = f"it lies at {zones[0].name}" if zones else f"it is held by {offered[0].site.limit}"
    raise CadbalError(
        f"The method '{plane.method_name}' can correct nothing in the plane at {at:g} mm: {reason}. "
        "Move the plane, or leave it to cadbal."
    )


def plans(
    rotor: Rotor, spec: CorrectionSpec, workpiece: Workpiece, measured: Sequence[complex] | None
) -> Iterator[tuple[BalanceTarget, Plan]]:
    """The most promising first. `measured` gives each plane's correction, whatever the model's state."""
    if spec.positions:
        choices = [
            _usable(p, at, workpiece, bool(rotor.engine)) for p, at in zip(spec.planes, spec.positions)
        ]
        target = balance_target(
            rotor, spec, [options[0].site.position for options in choices], len(choices) > 1
        )
        if measured is not None:  # to make them is to cancel their opposites
            opposite = Moments.total(Moments.point(1.0, -c, at) for c, at in zip(measured, spec.positions))
            response = (np.eye(len(measured)), -np.array(measured)) if len(measured) > 2 else None
            target = replace(target, rotor=opposite, response=response, squares=True)
        yield from ((target, plan) for plan in plans_for_planes(target, choices))
        return
    candidates = offered = _offered(spec.planes[0], workpiece)
    if not (usable := [candidate for candidate in offered if candidate.capacity.any()]):
        reason = f" It is held by {offered[0].site.limit}." if offered else ""
        raise CadbalError(
            f"The method '{spec.planes[0].method_name}' finds no place on this part, so all "
            f"{sum(abs(plane.unbalance) for plane in rotor.judgement.decisive) * G_MM:.5g} g·mm "
            f"is missing.{reason} Try another --method, a larger --max-radius, or give --plane."
        )
    if spec.shapes_the_crank:
        best = min(candidate.rank for candidate in usable)
        candidates = sorted((c for c in usable if c.rank == best), key=lambda candidate: candidate.position)
    two_planes = bool(rotor.bearings) or spec.shapes_the_crank
    target = balance_target(rotor, spec, [candidate.position for candidate in candidates], two_planes)
    yield from ((target, plan) for plan in automatic_plans(target, candidates, spec.shapes_the_crank))
