"""Loads alone, to be included in the analyst's own deck: in its units, and for the bodies that turn."""

from dataclasses import replace

import numpy as np

from cadbal.errors import CadbalError
from cadbal.fea import thresholds
from cadbal.fea.body_load import as_nodal_forces
from cadbal.fea.meshing import RotorMesh, deck_system
from cadbal.fea.model import LoadCase, LoadModel
from cadbal.notes import Notes


def _spins_itself(meshed: RotorMesh, loads: LoadModel, notes: Notes) -> bool:
    """Whether a solver that spins the deck's own densities gets cadbal's forces."""
    mesh, units, own = meshed.mesh, loads.units, deck_system(meshed.mesh)
    if not np.allclose([units.length, units.force], [own.length, own.force], rtol=1e-6, atol=0):
        notes.warn(
            "Your deck is in {length_name} and {force_name}, but the loads are in {loads_length} and "
            "{loads_force}, as was asked. They do not suit it as it is.",
            code="deck-units-differ",
            length_name=own.length_name,
            force_name=own.force_name,
            loads_length=units.length_name,
            loads_force=units.force_name,
        )
        return True
    if not any(meshed.deck_densities):
        return True  # its materials are elsewhere
    if mesh.deck.mass and abs(mesh.deck.mass * units.mass - 1) > 1e-6:
        reason = "densities and moduli are in no consistent system with seconds"
    elif any(
        abs((given or 0.0) / (element_set.density or 1.0) - 1) > thresholds.OTHER_DENSITY
        for given, element_set in zip(meshed.deck_densities, mesh.sets)
    ):
        reason = "densities are not the model's"
    else:
        return True
    notes.warn(
        "Your deck's {reason}, so the loads for it give the spin as forces on its nodes, in {force_name}. "
        "Any times and frequencies in the load files are in seconds.",
        code="spin-as-nodal-forces",
        reason=reason,
        force_name=units.force_name,
    )
    return False


def for_own_deck(whole: LoadCase, meshed: RotorMesh, loads: LoadModel, notes: Notes) -> list[LoadCase]:
    """The case of a whole deck without its mesh, or nothing if the analyst's deck could not take it."""
    assert whole.mesh
    deck, steps = meshed.mesh.deck, whole.steps
    if deck.unfit:
        notes.warn(
            "No loads are written to include in your own deck, since {unfit}. Run the whole deck, or export "
            "yours as one flat mesh.",
            code="no-loads-for-own-deck",
            unfit=deck.unfit,
        )
        return []
    if not _spins_itself(meshed, loads, notes):
        steps = [as_nodal_forces(loads, whole.mesh, step) for step in steps]
    on_axis = {node for node, axes in deck.node_axes.items() if not axes[1].any()}
    for step in steps:
        for node, force in zip(step.nodes.tolist(), step.forces):
            if node in on_axis and np.abs(force).max() > 1e-6 * np.abs(step.forces).max():
                raise CadbalError(
                    f"Node {node} is to be loaded, but lies on the axis of its own *TRANSFORM, where no "
                    "direction is radial. Take it out of that set.",
                    code="node-on-transform-axis",
                )
    return [
        replace(
            whole,
            name=f"{whole.name}-loads",
            steps=steps,
            mesh=None,
            elements=np.unique(np.concatenate([ids for part in whole.mesh.parts for ids, _ in part.blocks])),
            spinning=whole.mesh if meshed.is_partial or deck.has_other_mass else None,
            dialect=deck.dialect,
            node_axes=deck.node_axes,
        )
    ]
