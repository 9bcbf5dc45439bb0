"""What a rotor's critical speeds mean for its verdict. The standards are for rigid rotors."""

import math

from cadbal.arrays import norm
from cadbal.findings import JUDGING, Doubt
from cadbal.geometry.model import area_vectors
from cadbal.job.rotor import RotorTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.rotor import thresholds
from cadbal.rotor.elasticity import elastic_material
from cadbal.rotor.flexibility import Flexing, NoBeam, UnlikeBeam
from cadbal.rotor.rotor import Rotor
from cadbal.units import NEWTON, rad_per_s, significant


def _may_bend(rotor: Rotor) -> Doubt:
    """A rotor that fails as a rigid one fails anyway. With no tolerance there is nothing to hold back."""
    return Doubt(
        "May it be judged as a rigid rotor?",
        as_taken="It may",
        spares_a_fail=True,
        matters_to=JUDGING if rotor.tolerance.name else (),
    )


def _least_speed(rotor: Rotor) -> float:
    """In rpm: that of a cantilever as long as the whole rotor, and as thin as its walls are on average."""
    assert rotor.aligned and rotor.features
    length = max(rotor.features.end - rotor.features.start, rotor.features.radius)
    area = sum(float(norm(area_vectors(body.shape.skin.corners)).sum()) for body in rotor.bodies)
    thickness = 2 * sum(body.shape.moments.mass for body in rotor.bodies) / area
    materials = (elastic_material(body, rotor.aligned.part.model, None, Notes()) for body in rotor.bodies)
    sound = min(math.sqrt((own.modulus or 0.0) / (own.density * NEWTON)) for own in materials)
    return thickness * sound / length**2 / rad_per_s(1.0)


def explain_no_beam(reason: NoBeam, rotor: Rotor, table: RotorTable, notes: Notes) -> None:
    """A part with no shaft of its own is rigid. One on its bearings that is unlike a beam may not be."""
    may_bend = isinstance(reason, UnlikeBeam) and (
        rotor.rpm or 0
    ) > thresholds.SURELY_RIGID_BELOW * _least_speed(rotor)
    say = notes.warn if may_bend or table.bearing_stiffness or table.modulus else notes.assume
    say(
        "The rotor is taken to be rigid. Its critical speeds were not estimated, since {reason}.",
        code="no-critical-speeds",
        doubt=_may_bend(rotor) if may_bend else None,
        reason=reason.text,
    )


def _estimate(flexing: Flexing, table: RotorTable) -> Phrase:
    text = Phrase(
        "As a beam on {held}, the rotor first bends at {first:,.0f rpm}.",
        held="bearings of the job's stiffness" if table.bearing_stiffness else "rigid bearings",
        first=significant(flexing.bending.first, 3),
    )
    if flexing.if_solid:
        text += Phrase(
            " Fitted parts add mass but no stiffness; if they were one with the shaft, it would be "
            "{if_solid:,.0f rpm}.",
            if_solid=significant(flexing.if_solid, 3),
        )
    return text + f" A beam is a poor model of this rotor, since {flexing.poor}." if flexing.poor else text


def explain_flexing(flexing: Flexing, rotor: Rotor, table: RotorTable, notes: Notes) -> None:
    """Doubt the verdict where the rotor may not be rigid, and say what the estimate rests on."""
    first, rpm, text = flexing.bending.first, rotor.rpm or 0.0, _estimate(flexing, table)
    if (rigid := flexing.is_rigid(rpm)) is None:
        notes.warn(
            "{estimate} It runs at {ratio:.0%} of that, and the true speed may be far lower. Check it with "
            "a solid FE model.",
            code="perhaps-not-rigid",
            doubt=_may_bend(rotor),
            estimate=text,
            ratio=rpm / first,
        )
    elif not rigid:
        notes.warn(
            "{estimate} It runs at {ratio:.0%} of that. From {rigid_below:.0%} it is not rigid: ISO "
            "21940-11 does not cover it, and a balance at low speed may not hold. See ISO 21940-12.",
            code="not-rigid",
            doubt=_may_bend(rotor),
            estimate=text,
            ratio=rpm / first,
            rigid_below=thresholds.RIGID_BELOW,
        )
    else:
        softer = (
            ""
            if table.bearing_stiffness
            else Phrase(" Real bearings are softer: give {rotor.bearing_stiffness}.")
        )
        notes.assume(text + softer, code="first-bending-speed")
    if rigid and rpm > (at_rest := flexing.bending.first_at_rest):
        notes.warn(
            "At rest the rotor bends at {at_rest:,.0f rpm}, and only its gyroscopic moments keep it rigid "
            "at {speed:g rpm}. A thin disc, or supports that are softer one way, can bring that mode back.",
            code="rigid-by-gyroscopics",
            doubt=_may_bend(rotor),
            at_rest=significant(at_rest, 3),
            speed=rpm,
        )
    for whirl in flexing.bending.whirls:
        if whirl.rpm < first and rpm >= thresholds.RIGID_BELOW * whirl.rpm:
            notes.warn(
                "The rotor resonates on its bearings at {speed:,.0f rpm}. It hardly bends there, so its "
                "balance holds, but the forces on the bearings are not those given here.",
                code="resonates-on-bearings",
                speed=significant(whirl.rpm, 3),
            )
