"""`cadbal inspect`: bodies, mass properties, the axis, crankpins and slabs."""

from cadbal.commands.run import Run
from cadbal.geometry.part import load_part
from cadbal.recognition.spin_axis import NoAxisError
from cadbal.result import Result
from cadbal.results.describe import describe_before, describe_engine, describe_slabs
from cadbal.results.model import MassProperties
from cadbal.rotor.alignment import align
from cadbal.rotor.assemble import assemble, given_axis
from cadbal.rotor.verdict import explain_verdict


def inspect(run: Run) -> Result:
    """A part that shows no axis still gets its mass properties."""
    job, document, notes, aligned = run.job, run.document, run.notes, None
    if run.request.has_model:
        part = load_part(job.model, run.request.shape, notes)
        try:
            aligned = align(part, given_axis(job.rotor), run.name, notes)
        except NoAxisError as error:
            from cadbal.geometry.contact import find_contacts, overlap_error

            overlap_error(part, find_contacts(part, notes), notes)
            notes.warn(str(error))
            document.model, document.axis = MassProperties.of(part), None
            return run.finish(part.bodies)
    rotor = assemble(aligned, job.rotor, job.mass, job.engine, notes) if aligned else run.rotor()
    document.status = explain_verdict(rotor, notes)
    describe_before(document, rotor)
    describe_slabs(document, rotor)
    describe_engine(document, rotor, notes)
    return run.finish(rotor.bodies)
