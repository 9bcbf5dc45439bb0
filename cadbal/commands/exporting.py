"""The step that `balance`, `loads` and `shake` share: drafting the load files."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from cadbal.commands.run import Run
from cadbal.dynamics.moments import Moments
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.results.mesh import LoadedMesh
from cadbal.rotor.rotor import Rotor


def require_exporters(run: Run) -> None:
    """Refuse an unknown format or a missing solver before the long work, and not after it."""
    if run.folder and run.job.loads.solve:
        from cadbal.fea.calculix import find_calculix

        find_calculix()
    if run.folder or "formats" in run.job.loads.model_fields_set:
        from cadbal.fea.exporters import EXPORTERS

        for name in run.job.loads.formats:
            EXPORTERS.load(name)


def _on_own_mesh(run: Run, drawn: Rotor, corrected: Rotor, changes: Sequence[Moments]) -> Rotor:
    """A user's mesh is mostly of the part as it was drawn. The corrections then act on it as masses."""
    from cadbal.fea.meshing import mesh_rotor

    assert drawn.aligned and corrected.aligned
    own = mesh_rotor(drawn.aligned, run.job.loads, Notes()).moments
    ends = drawn.aligned.features.start, drawn.aligned.features.end
    was, now = (
        sum(abs(own.share(*at) - part.moments.share(*at)) for at in (ends, ends[::-1]))
        for part in (drawn.aligned, corrected.aligned)
    )
    if now < was:
        return corrected
    run.notes.assume(
        Phrase(
            "Your mesh lacks the corrections, so they act on it as point masses. The reactions are those of "
            "the corrected part. For the stress round them, give {loads.mesh=auto}."
        ),
        True,
        code="corrections-as-masses",
    )
    masses = [
        Moments.point(own.mass, complex(*own.centre[:2]), float(own.centre[2])) for own in changes if own.mass
    ]
    return replace(
        drawn, masses=[*drawn.masses, *masses], mass_names=[*drawn.mass_names, *[""] * len(masses)]
    )


def draft_loads(run: Run, rotor: Rotor, drawn: Rotor | None = None, changes: Sequence[Moments] = ()) -> None:
    """In each of the job's formats, where the run has a folder and the rotor a speed.

    `changes` are the metal that has come and gone since it was `drawn`.
    """
    if run.folder is None:
        return
    if (rpm := rotor.rpm) is None:
        run.notes.assume("No speed was given, so no loads were exported.", code="loads-need-speed")
        return
    from cadbal.fea.exporters import export
    from cadbal.fea.load_cases import rotor_loads
    from cadbal.fea.meshing import mesh_rotor

    table, meshed = run.job.loads, None
    if (
        drawn
        and drawn.aligned
        and changes
        and (table.mesh not in (None, "auto") or (table.mesh and drawn.aligned.part.model.mesh))
    ):
        rotor = _on_own_mesh(run, drawn, rotor, changes)
    if table.mesh:
        meshed = mesh_rotor(rotor.aligned, table, run.notes)
        run.document.mesh = LoadedMesh.of(meshed)
    run.notes.progress("Writing the loads")
    loads = rotor_loads(rotor, rpm, meshed, table, run.notes)
    if rotor.aligned:
        from cadbal.fea.shaft_line import shaft_line, warn_of_bending_in_sweep

        line = partial(shaft_line, rotor, run.job.rotor, table.unbalance == "permitted", run.notes)
        loads = replace(loads, shaft_line=line)
        if table.is_swept:
            warn_of_bending_in_sweep(rotor, run.job.rotor, max(table.speeds or [rpm]), run.notes)
    run.files |= export(loads, table.formats, run.scratch)
    if meshed and table.solve:
        from cadbal.commands.solving import solve_spin

        solve_spin(run, rotor, rpm, meshed, loads)
