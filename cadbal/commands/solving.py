"""The step behind --solve: run the spin deck, compare its reactions, and say what its stress is worth."""

from dataclasses import replace

import numpy as np

from cadbal.arrays import Array, index_in
from cadbal.commands.run import Run
from cadbal.dynamics.moments import Moments
from cadbal.fea import thresholds
from cadbal.fea.calculix import Solved, solve
from cadbal.fea.load_cases import spin_on_bearings
from cadbal.fea.meshing import RotorMesh
from cadbal.fea.model import LoadModel
from cadbal.fea.stress import Peak, Place, find_peaks
from cadbal.job.materials import known_material
from cadbal.notes import Notes
from cadbal.output.stress_picture import draw_stress
from cadbal.output.wording import Wording
from cadbal.results.mesh import SolvedBearing, SolvedSpin, StressPeak
from cadbal.rotor.rotor import Rotor
from cadbal.units import centrifugal

_WORTH: dict[Place, str] = {
    "sharp corner": "at a sharp inner corner. There an elastic stress has no limit, and grows as the mesh is "
    "refined, so its yield speed describes this mesh and not the part. Model the real fillet",
    "joint": "at a joint, which the deck bonds. A real fit has its own stress, and can slip or open, so its "
    "yield speed is only a guide",
    "bearing": "where a bearing holds the mesh, by a sample of its nodes, so its yield speed is only a guide",
    "point load": "where a lumped mass pulls on a small patch, so its yield speed is only a guide",
}


def _bearings(rotor: Rotor, rpm: float, solved: Solved) -> list[tuple[str, float, complex, complex]]:
    """Each bearing's name and position, with the force on it from cadbal and from the solver."""
    ours, frame = spin_on_bearings(rotor, rpm), rotor.axis.to_model[:3, :2]
    theirs = {name: -complex(*force @ frame) for name, force in solved.reactions.items()}
    if not rotor.bearings:  # the deck is held at its hub alone
        middle = float(np.mean(rotor.supports))
        return [("HUB", middle, sum(complex(load.force) for load in ours), theirs["BEARING_1"])]
    return [(load.name, load.position, complex(load.force), theirs[load.name]) for load in ours]


def _compare(
    rotor: Rotor, rpm: float, meshed: RotorMesh, solved: Solved, notes: Notes
) -> tuple[list[SolvedBearing], bool]:
    assert rotor.aligned
    rows, model = _bearings(rotor, rpm, solved), rotor.aligned.moments
    _, at, ours, theirs = map(np.array, zip(*rows))
    misses, (low, high) = theirs - ours, (min(rotor.supports), max(rotor.supports))
    own = Moments(meshed.moments.matrix - model.matrix)
    expected = np.array([own.unbalance])
    if len(rows) > 1:  # on any number of bearings, statics fixes what they come to at the outer two
        share = (at - low) / (high - low)
        misses = np.array([misses @ (1 - share), misses @ share])
        expected = np.array([-own.couple(high), own.couple(low)]) / (high - low)
    if len(rows) > 2:
        notes.assume(
            "On more than two bearings the solver shares the load by stiffness, so only the sums must agree.",
            code="only-sums-compared",
        )
    allowed = thresholds.AGREEMENT * np.abs(ours).max()
    allowed += abs(centrifugal(thresholds.MESH_NOISE * model.mass * model.gyration, rpm))
    of_mesh, worst = centrifugal(expected, rpm), float(np.abs(misses).max())
    if worst > allowed:
        is_mesh = np.abs(misses - of_mesh).max() <= allowed + thresholds.AGREEMENT * np.abs(of_mesh).max()
        advice = (
            "A finer mesh comes nearer"
            if meshed.is_generated
            else "Check that it has the model's bodies, pose and corrections, and is fine enough"
        )
        why = (
            f"because the mesh's own unbalance is not the model's. {advice}"
            if is_mesh
            else "and the mesh's own unbalance does not explain it. Do not trust this deck or its stresses"
        )
        notes.warn(
            "{solver}'s reactions are up to {worst:.4g N} from cadbal's, {why}.",
            code="reactions-differ",
            solver=solved.solver,
            worst=worst,
            why=why,
        )
    return [SolvedBearing.of(*row) for row in rows], bool(worst <= allowed)


def _say_worth(peak: Peak, meshed: RotorMesh, is_stated: bool, notes: Notes) -> None:
    if peak.place in _WORTH:
        notes.warn("The peak stress is {worth}.", code="stress-at-singularity", worth=_WORTH[peak.place])
    if meshed.ties:
        notes.warn(
            "The deck bonds the joints, so a shaft holds its hub in. A real hub can lift off, and then its "
            "bore has about twice the stress shown, besides that of any press fit.",
            code="joints-bonded-in-stress",
        )
    if any(not block.quadratic for block in meshed.mesh.blocks):
        notes.warn(
            "First-order elements can understate a peak stress by half. Use second order for it.",
            code="first-order-stress",
        )
    if not peak.strength:
        notes.warn(
            "No yield strength is known for '{name}'. Give loads.yield_strength for a speed.",
            code="no-yield-strength",
            name=peak.body.name,
        )
    elif not is_stated and (material := known_material(peak.body.material)):
        notes.assume(
            "The yield strength is {strength:g MPa}, that of a soft grade of {name}. Give "
            "loads.yield_strength for yours.",
            code="usual-yield-strength",
            strength=peak.strength,
            name=material.name,
        )
    notes.assume(
        "A yield speed is where the elastic stress of the spin alone first reaches the yield strength. It "
        "has no margin, and allows for no fatigue, torque, heat or critical speed.",
        code="yield-has-no-margin",
    )


def solve_spin(run: Run, rotor: Rotor, rpm: float, meshed: RotorMesh, loads: LoadModel) -> None:
    """Put the solver's answer into the result, and draft the picture of its stress."""
    run.notes.progress("Solving the spin deck")
    solved, mesh, case = solve(loads), meshed.mesh, loads.cases[0]
    assert case.mesh
    ours = np.isin(solved.node_ids, mesh.node_ids)
    stresses = np.zeros(len(mesh.points))
    stresses[index_in(mesh.node_ids, solved.node_ids[ours])] = solved.stresses[ours]
    fixed = [node.id for node in case.mesh.supports]
    held = [own.nodes for own in case.mesh.constraints if np.isin(own.nodes, fixed).any()]
    marked: dict[Place, Array] = {
        "point load": np.flatnonzero(np.isin(mesh.node_ids, case.steps[0].nodes)),
        "bearing": np.flatnonzero(np.isin(mesh.node_ids, np.concatenate(held))),
        "joint": np.array([node for tie in meshed.ties for node in (tie.node, *tie.face)], int),
    }
    peak, plain = find_peaks(mesh, stresses, marked, run.job.loads.yield_strength)
    bearings, agrees = _compare(rotor, rpm, meshed, solved, run.notes)
    _say_worth(peak, meshed, bool(run.job.loads.yield_strength), run.notes)
    run.document.solved = SolvedSpin(
        solver=solved.solver, reactions_agree=agrees, bearings=bearings, peak=StressPeak.of(peak, rpm)
    )
    if plain and plain is not peak:
        run.document.solved.peak_in_plain_metal = StressPeak.of(plain, rpm)
    run.picture = replace(
        run.picture, stress=draw_stress(mesh, stresses, rotor.axis, peak, rpm, Wording(run.display))
    )
    (run.scratch / "stress.png").write_bytes(run.picture.stress)
    run.files["stress"] = "stress.png"
