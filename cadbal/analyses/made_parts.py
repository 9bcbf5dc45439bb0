"""The analyses that go from the drawing to the made rotor: its rigidity, its run-out and its scatter."""

from cadbal.analyses.study import Study
from cadbal.dynamics.tolerance import whole_runout
from cadbal.results.flexibility import Flexibility
from cadbal.results.scatter import Scatter
from cadbal.units import significant


def needs_flexibility(study: Study) -> bool:
    """Wherever a model may get a verdict, and for `inspect` at a speed."""
    rotor = study.rotor
    is_wanted = study.is_judged or rotor.tolerance.name or (study.document.command == "inspect" and rotor.rpm)
    return bool(rotor.aligned and is_wanted)


def flexibility_of(study: Study) -> Flexibility:
    """The critical speeds, with the doubt whether a standard for rigid rotors covers this one."""
    from cadbal.rotor.flexibility import NoBeam, flexing_of
    from cadbal.rotor.rigidity import explain_flexing, explain_no_beam

    job, rotor, notes = study.job, study.rotor, study.notes
    at_any_speed = job.rotor.model_copy(update=dict.fromkeys(("rpm", "grade", "limit", "accept")))
    inputs = (rotor.aligned, at_any_speed, job.mass, job.engine)
    try:
        flexing = notes.remembered("the beam", inputs, lambda own: flexing_of(rotor, job.rotor, own))
    except NoBeam as reason:
        explain_no_beam(reason, rotor, job.rotor, notes)
        return Flexibility(critical_speeds_rpm=[], rigid=None, not_estimated=str(reason))
    explain_flexing(flexing, rotor, job.rotor, notes)
    return Flexibility.of(flexing, rotor.rpm)


def runout_of(study: Study) -> float | None:
    """That which would use up the whole tolerance. Without [scatter], nothing else says how tight that is."""
    rotor = study.rotor
    if (
        (runout := whole_runout(rotor.moments, rotor.judgement))
        and not study.job.scatter
        and (rotor.aligned or rotor.masses)
    ):
        study.notes.assume(
            "The part is taken as drawn. A run-out of {runout:g mm}, total indicator reading, would use up "
            "the whole tolerance.",
            decisive=study.document.status == "pass",
            code="taken-as-drawn",
            runout=significant(runout, 2),
        )
    return runout or None


def scatter_of(study: Study) -> Scatter:
    """How many made parts pass, and whether the model has room to correct the others."""
    from cadbal.results.scatter_remarks import explain_scatter
    from cadbal.rotor.scatter import Series
    from cadbal.rotor.scatter_sources import sources_in

    job, rotor, notes = study.job, study.rotor, study.notes
    assert job.scatter
    notes.progress("Sampling the made parts")
    sources = list(sources_in(job.scatter.source, study.drawn, study.bodies, notes))
    series, room = Series(rotor, sources, job.scatter), None
    if series.seeks_room:
        from cadbal.correction.solve.room import find_room

        room = find_room(series, study.corrections())
    judged = [plane.position for plane in rotor.judgement.bearings] or [float(rotor.moments.centre[2])]
    scatter = Scatter.of(series, job.planes or [(at or 0.0, job.correction.radius) for at in judged], room)
    explain_scatter(scatter, notes)
    return scatter
