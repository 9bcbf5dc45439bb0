"""`cadbal tolerance`: the permissible unbalance from a mass and a speed, with no model and no job."""

from collections.abc import Sequence
from dataclasses import replace

from cadbal.commands.run import Run
from cadbal.errors import CadbalError, bad_value
from cadbal.job.fields import Tables
from cadbal.job.quantities import quantity
from cadbal.job.request import Quantity
from cadbal.job.sense import ModelSize, warn_of_absurd_rotor
from cadbal.notes import Notes
from cadbal.output.wording import Wording
from cadbal.phrases import Phrase
from cadbal.result import Result
from cadbal.results.describe import plane_limits_of
from cadbal.results.plane_limits import GradeLimit
from cadbal.rotor.assemble import assemble

_GRADES = (0.4, 1, 2.5, 6.3, 16, 40)


def tolerance_job(
    mass: Quantity, planes: Sequence[Quantity], radii: Sequence[Quantity], centre: Quantity | None
) -> Tables:
    """The job that these values stand for. One radius serves every plane."""
    if len(planes) > 2 or len(radii) not in (0, 1, len(planes)):
        raise CadbalError(
            "Give at most two planes, and one radius for both or one for each.", code="too-many-planes"
        )
    for name, value, kind in (("mass", mass, "mass"), ("centre", centre or 0, "length")):
        try:
            quantity(value, kind)
        except ValueError as error:
            raise bad_value(name, error) from None
    own = [{"radius": radius} for radius in radii] if len(radii) > 1 else [{}, {}]
    return {
        "mass": [{"mass": mass, "radius": 0} | ({} if centre is None else {"position": centre})],
        "plane": [{"position": at} | keys for at, keys in zip(planes, own)],
        "correction": {"radius": radii[0]} if len(radii) == 1 else {},
    }


def tolerance(run: Run) -> Result:
    """With no grade and no limit, it lists the usual grades."""
    job, document, notes = run.job, run.document, run.notes
    (mass,), bearings, planes = job.mass, job.rotor.bearings, job.planes
    if not mass.mass:
        raise CadbalError("The rotor's mass must be greater than zero.", code="needs-mass")
    if len(planes) == 2 and planes[0][0] == planes[1][0]:
        raise CadbalError(
            "The two planes lie at one position. Give one plane, or two apart.", code="planes-at-one-position"
        )
    if not job.rotor.limit:
        job.rotor.speed("Grades")
    positions = [at for at, _ in planes]
    if known := (positions if len(positions) == 2 else bearings or positions):
        if "position" not in mass.model_fields_set:
            mass = mass.model_copy(update={"position": (min(known) + max(known)) / 2})
            notes.assume(
                "The centre of mass is taken to be at {position:g mm}. Set it with --centre.",
                code="centre-assumed",
                decisive=True,
                position=mass.position,
            )
    elif "position" in mass.model_fields_set:
        raise CadbalError(
            "A centre of mass needs planes or bearings to be measured against.", code="centre-needs-planes"
        )
    warn_of_absurd_rotor(job.rotor, [mass], planes, ModelSize(), notes)
    rotor = assemble(None, job.rotor, [mass], None, Notes())
    if not planes:
        ends = (min(bearings), max(bearings)) if bearings else (-1.0, 1.0)
        planes = [(at, job.correction.radius) for at in ends]
        where = "at the bearings" if bearings else "one on each side of the centre of mass, and equally far"
        notes.assume(
            "There are taken to be two correction planes, {where}. Set them with {plane.position}.",
            code="planes-assumed",
            decisive=True,
            where=where,
        )
    elif not bearings and not min(positions) <= (mass.position or 0.0) <= max(positions):
        notes.warn(
            Phrase(
                "The centre of mass lies outside the planes, so their limits may be far lower. Give "
                "{rotor.bearings}."
            ),
            code="centre-outside-planes",
        )
    elif not bearings:
        notes.assume(
            Phrase(
                "The planes are taken to lie between the bearings. If they do not, give {rotor.bearings}."
            ),
            code="planes-between-bearings",
            decisive=True,
        )
    own = rotor.tolerance
    tolerances = [own] if own.name else [replace(own, grade=grade) for grade in _GRADES]
    document.input, document.rpm, document.tolerance = (
        Wording(run.display).mass(rotor.moments.mass),
        rotor.rpm,
        own.name,
    )
    document.grade_limits = [GradeLimit.of(rotor, each, planes) for each in tolerances]
    if (job.planes or bearings) and (limits := plane_limits_of(document, rotor, planes, notes)):
        document.plane_limits = limits
    return run.finish()
