"""The planes that a workpiece offers, and the plans that are worth building on them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.method import METHODS
from cadbal.correction.solve.both_faces import free_of_couple
from cadbal.correction.solve.goal import Goal
from cadbal.correction.solve.plan import (
    CandidatePlane,
    Plan,
    automatic_plans,
    plans_for_planes,
    shaping_plans,
    strongest,
)
from cadbal.correction.solve.symmetry import Mirror
from cadbal.correction.solve.target import balance_target
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.spec import CorrectionSpec, PlaneSpec
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import BalanceTarget
from cadbal.errors import CadbalError
from cadbal.phrases import Phrase
from cadbal.units import G_MM


class NoPlace(CadbalError):
    """A method has nowhere to work on this part."""

    code = "no-place"


def _offered(plane: PlaneSpec, workpiece: Workpiece) -> list[CandidatePlane]:
    sites = METHODS.load(plane.method_name).sites(workpiece, plane.settings, plane.position)
    return [CandidatePlane(site, plane) for site in sites]


def refuse_impossible_planes(positions: Sequence[float], workpiece: Workpiece) -> None:
    """No method can work on a crankpin or under a bearing."""
    slack = thresholds.SAME_POSITION
    for at in positions:
        if any(pin.start + slack < at < pin.end - slack for pin in workpiece.anatomy.rod_paths):
            raise CadbalError(
                "The plane at {position:g mm} lies on a crankpin, in the rod's path. Move it into a web.",
                code="plane-on-crankpin",
                position=at,
            )
        for zone in workpiece.no_adding:
            if zone.is_bearing and abs(at - (zone.start + zone.end) / 2) < (zone.end - zone.start) / 4:
                raise CadbalError(
                    "The plane at {position:g mm} lies at {name}. Move the plane, or give the true "
                    "{rotor.bearings}.",
                    code="plane-at-bearing",
                    position=at,
                    name=zone.name,
                )


def _usable(plane: PlaneSpec, at: float, workpiece: Workpiece) -> list[CandidatePlane]:
    """The candidates for one of the job's own planes, which is refused if it has none."""
    features = workpiece.features
    zones = [
        zone
        for zone in workpiece.no_adding
        if zone.start < at < zone.end and not zone.inner and np.isinf(zone.outer)
    ]
    offered = _offered(plane, workpiece)
    if usable := [candidate for candidate in offered if candidate.capacity.any()]:
        return usable
    span = Phrase("{start:.6g (mm)} to {end:.6g mm}", start=features.start, end=features.end)
    reason = Phrase("the part, which spans {span}, has no face or rim for it there", span=span)
    if offered or (zones and features.start <= at <= features.end):
        reason = (
            Phrase("it lies at {name}", name=zones[0].name)
            if zones
            else Phrase("it is held by {limit}", limit=offered[0].site.limit)
        )
    raise NoPlace(
        Phrase(
            "The method '{method_name}' can correct nothing in the plane at {position:g mm}: {reason}. Move "
            "the plane, or leave it to cadbal.",
            method_name=plane.method_name,
            position=at,
            reason=reason,
        )
    )


def _no_place(plane: PlaneSpec, offered: Sequence[CandidatePlane], goal: Goal) -> NoPlace:
    missing = sum(abs(at.unbalance) for at in goal.rotor.judgement.decisive) * G_MM
    reason = Phrase(" It is held by {limit}.", limit=offered[0].site.limit) if offered else ""
    return NoPlace(
        Phrase(
            "The method '{method_name}' finds no place on this part, so all {missing:.5g g·mm} is "
            "missing.{reason}",
            method_name=plane.method_name,
            missing=missing,
            reason=reason,
        )
    )


def _free_of_couple(
    candidates: list[CandidatePlane], plane: PlaneSpec, workpiece: Workpiece, goal: Goal
) -> list[CandidatePlane]:
    """On a thin part, if there are any. A given plane on one face shares its weight with the other."""
    if goal.thin is None:
        return candidates
    if plane.position is not None:
        far = goal.thin.start if plane.position > goal.thin.middle else goal.thin.end
        sites = METHODS.load(plane.method_name).sites(workpiece, plane.settings, far)
        known = {own.site.position for own in candidates}
        more = [CandidatePlane(site, plane) for site in sites if site.position not in known]
        return [
            own
            for own in free_of_couple(candidates + more, goal.thin)
            if own not in more and own.capacity.any()
        ] or candidates
    return [own for own in free_of_couple(candidates, goal.thin) if own.capacity.any()] or candidates


def plans(
    goal: Goal, spec: CorrectionSpec, workpiece: Workpiece, suffices: Callable[[Plan], bool]
) -> tuple[BalanceTarget, Iterator[list[Plan]]]:
    """In groups, the most promising first. `suffices` tells a plan that need not leave nothing."""
    rotor, measured = goal.rotor, goal.measured
    if spec.positions:
        choices = [
            _free_of_couple(_usable(p, at, workpiece), p, workpiece, goal)
            for p, at in zip(spec.planes, spec.positions)
        ]
        target = balance_target(
            rotor, spec, [options[0].site.position for options in choices], len(choices) > 1
        )
        if measured is not None:  # to make them is to cancel their opposites
            opposite = Moments.total(Moments.point(1.0, -c, at) for c, at in zip(measured, spec.positions))
            response = (np.eye(len(measured)), -np.array(measured)) if len(measured) > 2 else None
            target = replace(target, rotor=opposite, response=response, squares=True)
        return target, plans_for_planes(target, choices)
    (plane,), webs = spec.planes, workpiece.anatomy.webs
    candidates = _free_of_couple(_offered(plane, workpiece), plane, workpiece, goal)
    if not any(candidate.capacity.any() for candidate in candidates):
        raise _no_place(plane, candidates, goal)
    mirror = Mirror.of(workpiece.features.pins) if webs else None
    if not spec.shapes_the_crank:
        # An overhung crank's one web is to cancel the force; to chase its couple would spoil that.
        on_one_web = len(webs) == 1 and len({own.position for own in candidates if own.capacity.any()}) == 1
        target = balance_target(
            rotor, spec, [own.position for own in candidates], bool(rotor.bearings) and not on_one_web
        )
        return target, automatic_plans(target, candidates, mirror, suffices)
    usable = [candidate for candidate in candidates if candidate.capacity.any()]
    on_webs = [
        own
        for own in usable
        if any(abs(web.start + web.end - 2 * own.position) < thresholds.SAME_POSITION for web in webs)
    ]
    best = min(candidate.rank for candidate in usable)
    candidates = strongest(on_webs or [own for own in usable if own.rank == best])
    target = balance_target(rotor, spec, [candidate.position for candidate in candidates], True)
    return target, shaping_plans(target, candidates, mirror)
