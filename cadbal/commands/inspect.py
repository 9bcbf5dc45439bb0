"""`cadbal inspect`: bodies and their roles, mass properties, the axis, crankpins and slabs."""

from cadbal.commands.judging import judge_as_drawn, judge_other_shafts
from cadbal.commands.run import Run
from cadbal.geometry.contact import find_overlaps, overlap_error
from cadbal.recognition.machine import BodyRole, Machine
from cadbal.recognition.spin_axis import NoAxisError
from cadbal.result import Result
from cadbal.results.describe import describe_slabs
from cadbal.results.describe_running import describe_running
from cadbal.results.machine import MachineRoles
from cadbal.results.model import MassProperties


def inspect(run: Run) -> Result:
    """A part that shows no axis still gets its mass properties."""
    document, notes = run.document, run.notes
    try:
        rotor = run.rotor()
    except NoAxisError as error:
        if (part := error.part) is None:
            raise
        overlap_error(part, find_overlaps(part, notes), notes)
        notes.warn(error.text, code=error.code)
        roles = dict.fromkeys(part.left_out, BodyRole("excluded", "the job leaves it out"))
        roles |= dict.fromkeys(part.chosen, BodyRole("unknown", "no axis was found"))
        document.model, document.axis = MassProperties.of(part), None
        document.machine = MachineRoles.of(Machine(roles), part, None)
        return run.finish(part.bodies)
    judge_as_drawn(run, rotor, "verdict")
    judge_other_shafts(run, rotor)
    describe_slabs(document, rotor)
    describe_running(document, rotor, notes)
    return run.finish(rotor.bodies)
