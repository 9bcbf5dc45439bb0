"""What the user must know about a correction: what was decided, what is missing, and what errors cost."""

from collections.abc import Sequence

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.solve.shortfall import Missing, OverloadedPlane, shortfall, would_do_it
from cadbal.correction.solve.solution import Solution
from cadbal.correction.solve.target import warn_if_fighting
from cadbal.correction.space.places import FREE_RIM_KINDS
from cadbal.correction.spec import CorrectionSpec
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import remaining
from cadbal.job.corrections import WorkshopTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.rotor.rotor import Rotor
from cadbal.units import G_MM


def _say_what_holds(solution: Solution, notes: Notes) -> None:
    """What the review cannot see: whether a rim is free, and whether a braze is sound."""
    kinds = {place.kind for place in solution.workpiece.places}
    on_rim = any(op.cut is not None and not op.direction for op in solution.operations.values())
    if on_rim and not (solution.workpiece.anatomy.webs or kinds & FREE_RIM_KINDS):
        notes.assume("The rim is cut, so no belt, seal or bearing is taken to run on it.", code="rim-cut")
    unscrewed = {
        name: joint
        for name, joint in solution.review.joints.items()
        if joint.how in ("brazed", "bonded") and (joint.pull or 0) > thresholds.HEAVY_PULL
    }
    if unscrewed:
        name, joint = max(unscrewed.items(), key=lambda pair: pair[1].pull or 0)
        notes.warn(
            "{name} pulls with {pull:,.0f N} and is only {how}, and such a joint cannot be inspected. "
            "Secure each such weight with screws or a dovetail too.",
            code="weight-not-screwed",
            name=name,
            pull=joint.pull,
            how=joint.how,
        )


def say_choices(solution: Solution, rotor: Rotor, spec: CorrectionSpec, notes: Notes) -> None:
    """Say what was decided for the user, and warn of weights that reach where nobody has looked."""
    assert rotor.features
    corrections, radius, steps = solution.corrections, rotor.features.radius, solution.steps
    if corrections and not spec.positions:
        notes.assume(
            "The planes were chosen at {positions:.5g mm}. Set them with {plane.position}.",
            code="planes-chosen",
            positions=[correction.position for correction in corrections],
        )
    for correction in corrections if spec.positions else ():
        given, at = correction.position, correction.design.operations[0].position
        if (away := abs(at - given)) > thresholds.SAME_POSITION:
            tell = notes.warn if away > thresholds.FAR_FROM_PLANE * radius else notes.assume
            tell(
                "The plane at {given:g mm} is corrected at {position:.6g mm}, the nearest place that can "
                "carry it.",
                code="plane-moved",
                given=given,
                position=at,
            )
    weights = [op for op in solution.operations.values() if op.material and op.cut is None]
    limit, limited_by = solution.workpiece.radius_limit, solution.workpiece.limited_by
    if (
        reach := max((op.radius for op in weights if op.integral), default=0)
    ) > limit + thresholds.SAME_POSITION:
        notes.warn(
            "The counterweights grow to R{radius:g (mm)}, beyond the part's own R{own_radius:.5g (mm)}. "
            "Check that against the crankcase and the pistons' skirts, or give {correction.max_radius}.",
            code="counterweights-grow",
            radius=reach,
            own_radius=limit,
        )
    elif weights and not (spec.table.max_radius or spec.table.envelope):
        room = f"{limited_by}'s" if limited_by else "the part's own"
        notes.assume(
            "Weights stay within {room} radius, {limit:.5g mm}. Change that with {correction.max_radius}.",
            code="radius-limit",
            room=room,
            limit=limit,
        )
    if solution.workpiece.anatomy.webs and weights and not any(plane.keys.method for plane in spec.planes):
        notes.assume(
            Phrase(
                "The weights are separate parts. With {correction.method=auto} they are drawn as part of "
                "the webs."
            ),
            code="weights-are-separate",
        )
    if (
        weights
        and spec.seats_on_blades
        and any(place.kind == "blades" for place in solution.workpiece.guarded)
    ):
        notes.assume(
            "The job gives the weights' radius, so they may sit on the blades.", code="weights-on-blades"
        )
    if (
        corrections
        and not solution.spec.chosen
        and not any(op.material or op.integral for op in solution.operations.values())
    ):
        for key in sorted({"max_radius", "envelope"} & spec.table.model_fields_set):
            notes.warn(
                "correction.{key} has no effect: it is for what is added, and metal is only cut.",
                code="unused-key",
                key=key,
            )
    if len(solution.plan.candidates) == 1 and (spec.positions or not rotor.bearings):
        notes.assume(
            "One plane corrects the static unbalance only; the couple that remains is reported.",
            code="one-plane",
        )
    if steps.angle < spec.workshop.angle_step:
        notes.assume(
            "The weights are dimensioned to {length:g mm} and {angle:g}°, since coarser steps would leave "
            "too much.",
            code="finer-steps",
            length=steps.length,
            angle=steps.angle,
        )
    for stub in (place for place in solution.workpiece.guarded if place.kind in ("stub", "crankpin")):
        (zone,) = stub.no_adding
        if np.isfinite(zone.outer) and any(
            zone.overlaps(*change.added.extent) for change in solution.review.changes
        ):
            notes.warn(
                "A weight stands beside {what}. If a rod runs there, give the job an [engine].",
                code="weight-beside-stub",
                what=stub.what,
            )
    _say_what_holds(solution, notes)
    warn_if_fighting(solution.target, np.array([c.net.unbalance for c in corrections]), notes)


def _short_of_rate(solution: Solution, notes: Notes) -> Missing | None:
    """Counterweights that are too small for the job's rate can leave the crank in balance all the same."""
    assert solution.target.response
    made = {correction.candidate.site: correction.net.unbalance for correction in solution.corrections}
    planes = [
        OverloadedPlane(own.position, complex(wanted), abs(made.get(own.site, 0)), own.site.limit)
        for own, wanted in zip(solution.plan.candidates, -solution.target.response[1])
        if abs(made.get(own.site, 0)) < (1 - thresholds.STOCK_REMAINDER / 2) * abs(wanted)
    ]
    if not planes:
        return None
    worst = min(planes, key=lambda plane: plane.capacity / abs(plane.needed))
    message = Phrase(
        "The counterweight_rate is out of reach: at {position:.5g mm}, {needed:.5g g·mm} is needed and "
        "{capacity:.5g g·mm} was made. It is held by {limit}.",
        position=worst.position,
        needed=abs(worst.needed) * G_MM,
        capacity=worst.capacity * G_MM,
        limit=worst.limit,
    )
    notes.warn(message, code="rate-out-of-reach")
    return Missing(sum(abs(plane.needed) - plane.capacity for plane in planes), planes, message)


def still_missing(
    solution: Solution, reached: Moments, fails: bool, remedies: Sequence[str], notes: Notes
) -> Missing | None:
    """The shortfall of the written model, unless it is well within the tolerance or only rounding is left.

    One that `fails` always gets a reason.
    """
    plan, steps, left = solution.plan, solution.steps, remaining(solution.target, reached)
    discrete = any(correction.candidate.discrete for correction in solution.corrections)
    if solution.spec.table.counterweight_rate is not None and (short := _short_of_rate(solution, notes)):
        return short
    rounding = thresholds.STOCK_REMAINDER if discrete else thresholds.ROUNDING_REMAINDER
    is_met = left <= thresholds.AIM or (
        solution.usage <= thresholds.GOOD_ENOUGH and not solution.spec.shapes_the_crank
    )
    is_short = not is_met and (not plan.reachable or left > rounding)
    if fails and not is_short and solution.target.references is None and solution.goal.planes:
        cure = (
            "Add a second plane."
            if solution.spec.positions
            else "The part has no place for a second, so add its flywheel or its pulley to the model. "
            "With bearings = [] under [rotor], only the force is judged."
        )
        notes.warn(
            "The couple that one plane leaves is out of tolerance. {cure}", code="couple-left", cure=cure
        )
    elif fails or is_short:
        planes, limits = [c.plane for c in plan.candidates], [c.site.limit for c in plan.candidates]
        return shortfall(solution.target, reached, planes, plan.corrections, limits, notes, remedies)
    if not is_met:
        cause = (
            "the stock sizes"
            if discrete
            else Phrase("steps of {length:g mm} and {angle:g}°", length=steps.length, angle=steps.angle)
        )
        notes.assume(
            "{left:.2%} of the initial unbalance remains, which is as near as {cause} come.",
            code="remainder",
            left=left,
            cause=cause,
        )
    return None


def all_missing(rotor: Rotor, spec: CorrectionSpec, remedies: Sequence[str], notes: Notes) -> Missing:
    """Where nothing was made, since nothing sound would do."""
    missing = sum(abs(plane.unbalance) for plane in rotor.judgement.decisive)
    lacks: str = Phrase("all {missing:.5g g·mm} is missing", missing=missing * G_MM)
    if spec.table.counterweight_rate is not None:
        lacks = "the counterweight_rate is not met"
    message = Phrase(
        "No sound correction was found, so {lacks}. {remedies}", lacks=lacks, remedies=would_do_it(remedies)
    )
    notes.warn(message, code="no-sound-correction")
    return Missing(missing, [], message, remedies)


def as_made(
    solution: Solution, reached: Moments, after: Rotor, shop: WorkshopTable, notes: Notes
) -> tuple[float, bool | None]:
    """What remains if every operation errs to its limit and the errors line up, and whether that passes."""
    target, judgement = solution.target, after.judgement
    worst = np.abs(target.residual(reached))
    for correction in solution.corrections:
        lever = np.abs(target.influence(np.array([correction.centre]))[:, 0])
        for operation, effect in zip(correction.design.operations, correction.effects):
            size = abs(effect.net.unbalance)
            along = size * shop.depth_tolerance / max(operation.depth, shop.depth_tolerance, 1e-9)
            along += shop.density_tolerance * (abs(effect.added.unbalance) + abs(effect.removed.unbalance))
            worst = worst + lever * np.hypot(along, size * np.radians(shop.angle_tolerance))
    planes = judgement.bearings if target.references else (judgement.static,)
    limits = [plane.permissible for plane in planes if plane.permissible is not None]
    within = bool((worst <= limits).all()) if len(limits) == len(worst) else None
    if within is False and judgement.status == "pass":
        notes.warn(
            "Made to the workshop's tolerances, up to {worst:.4g g·mm} may remain, which is over the limit: "
            "expect to trim it on a balancing machine.",
            code="workshop-tolerances",
            worst=worst.max() * G_MM,
        )
    return float(worst.max()), within
