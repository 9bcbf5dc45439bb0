"""The mesh that loads go onto: gmsh's, or the analyst's own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.errors import CadbalError
from cadbal.fea import thresholds
from cadbal.fea.joining import join
from cadbal.fea.mesher import mesh_bodies
from cadbal.fea.model import UNIT_SYSTEMS, UnitSystem, unit_system
from cadbal.fea.reference import DeckFrame
from cadbal.fea.ties import Tie
from cadbal.geometry.axis import Axis
from cadbal.geometry.element_mesh import ElementMesh
from cadbal.geometry.formats import read_model
from cadbal.geometry.mesh.elements import ElementShape
from cadbal.geometry.model import Body, Model
from cadbal.geometry.part import Part, names_of
from cadbal.job.loads import LoadsTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.recognition.contacts import find_joints
from cadbal.rotor.alignment import AlignedPart
from cadbal.units import G_MM


@dataclass(frozen=True, eq=False)
class RotorMesh:
    """A mesh with the model's densities, and the `ties` that make it one.

    `moments` are in the axis's frame, and `difference` is between its unbalance and the model's, in kg·mm.
    `deck_densities` are the file's own for each set, and `is_partial` says that it has other sets too.
    """

    mesh: ElementMesh
    ties: Sequence[Tie]
    moments: Moments
    difference: float
    deck_densities: Sequence[float | None]
    is_partial: bool
    is_generated: bool


def _turning_sets(model: Model, part: Part, notes: Notes) -> dict[int, Body]:
    """For each of the mesh's sets that turns, the model's body that it is most like."""
    found, others = {}, [body.shape.moments for body in part.model.bodies]
    for index, meshed in enumerate(model.bodies):
        own = meshed.shape.moments
        unlike = np.array(
            [
                np.linalg.norm(own.centre - o.centre) / o.gyration + abs(np.log(own.mass / o.mass))
                for o in others
            ]
        )
        # One set may mesh several bodies, so it is left out only where it is plainly one that does not turn.
        if (
            len(model.bodies) > 1
            and unlike.argmin() in part.left_out
            and unlike.min() < thresholds.OTHER_MASS
        ):
            notes.assume(
                "The mesh's '{name}' is '{body}', and is not spun.",
                code="mesh-body-not-spun",
                name=meshed.name,
                body=part.model.bodies[unlike.argmin()].name,
            )
            continue
        found[index] = body = part.bodies[int(unlike[list(part.chosen)].argmin())]
        if meshed.density and abs(meshed.density / (body.density or 1) - 1) > thresholds.OTHER_DENSITY:
            notes.warn(
                "The mesh gives '{name}' another density than the model; the model's is used.",
                code="mesh-density-differs",
                name=meshed.name,
            )
    if not found:
        raise CadbalError("The mesh holds none of the bodies that turn.", code="mesh-has-no-rotor")
    return found


def _weighed(own: Moments, aligned: AlignedPart, notes: Notes) -> tuple[Moments, float]:
    own, model = own.moved(aligned.axis.from_model), aligned.moments
    if (
        abs(own.mass / model.mass - 1) > thresholds.OTHER_MASS
        or np.linalg.norm(own.centre - model.centre) > thresholds.OTHER_CENTRE * model.gyration
    ):
        raise CadbalError(
            "The mesh is not of this model: it weighs {mass:.4g kg} against {model_mass:.4g kg}, and its "
            "centre is {offset:.3g mm} away. Check loads.mesh_unit and the mesh's pose.",
            code="mesh-of-other-model",
            mass=own.mass,
            model_mass=model.mass,
            offset=np.linalg.norm(own.centre - model.centre),
        )
    if abs(own.mass / model.mass - 1) > thresholds.VISIBLE_MASS:
        notes.warn(
            "The mesh weighs {mass:.4g kg} against the model's {model_mass:.4g kg}. It is coarse, or its "
            "bodies are not the model's. All of it that is not named as left out is spun.",
            code="mesh-mass-differs",
            mass=own.mass,
            model_mass=model.mass,
        )
    difference = abs(own.unbalance - model.unbalance)
    tell = (
        notes.warn
        if difference
        > thresholds.OTHER_UNBALANCE * abs(model.unbalance)
        + thresholds.MESH_NOISE * model.mass * model.gyration
        else notes.assume
    )
    tell(
        "The mesh's own unbalance, {unbalance:.5g g·mm}, is {difference:.3g g·mm} from the model's; the "
        "spin deck's reactions follow the mesh.",
        code="mesh-unbalance-differs",
        unbalance=abs(own.unbalance) * G_MM,
        difference=difference * G_MM,
    )
    return own, difference


def _gaps(aligned: AlignedPart) -> dict[tuple[int, int], float]:
    """The play in each recognised fit, by the places of its two bodies among those that turn."""
    features, place = aligned.features, {number: index for index, number in enumerate(aligned.part.chosen)}
    seats = [seat.radius for seat in features.journals or features.bores]
    joints = find_joints(aligned.pieces, max(seats, default=thresholds.SHAFT_SHARE * features.radius))
    return {
        (min(place[a], place[b]), max(place[a], place[b])): joint.gap
        for joint in joints
        if joint.is_fit
        for a, b in product(aligned.pieces[joint.inner].numbers, aligned.pieces[joint.outer].numbers)
    }


def _mass_matched(volumes: Sequence[Moments], bodies: Sequence[Body], notes: Notes) -> list[Body]:
    """Elements cut the corners of a thin blade, so such a body gets the density that restores its mass."""
    matched, changes = [], {}
    for body, own in zip(bodies, volumes):
        ratio = body.shape.moments.mass / own.mass
        if is_off := thresholds.MASS_MATCHED < abs(ratio - 1) < thresholds.OTHER_MASS:
            changes[body] = abs(ratio - 1)
        matched.append(replace(body, density=(body.density or 0.0) * ratio) if is_off else body)
    if changes:
        notes.warn(
            "The mesh is coarse on {names}, and misses the volume by up to {share:.1%}. The deck's density "
            "makes up the mass. For their stress, lower loads.element_size.",
            code="mesh-is-coarse",
            names=names_of(list(changes)),
            share=max(changes.values()),
        )
    return matched


def _generated(aligned: AlignedPart, table: LoadsTable, notes: Notes) -> ElementMesh:
    if aligned.part.model.kind != "cad":
        raise CadbalError(
            Phrase(
                "{loads.mesh=auto} needs a CAD model. For a surface mesh, give a solid mesh with "
                "{loads.mesh} FILE."
            ),
            code="needs-cad-model",
        )
    notes.progress("Meshing")
    volume = sum(body.shape.moments.mass for body in aligned.part.bodies)
    size = min(
        aligned.features.radius / thresholds.ELEMENTS_ON_RADIUS, (volume / thresholds.LEAST_CUBES) ** (1 / 3)
    )
    return mesh_bodies(aligned.part.bodies, table.element_size or size)


def mesh_rotor(aligned: AlignedPart | None, table: LoadsTable, notes: Notes) -> RotorMesh:
    """The mesh that `table.mesh` asks for. It must weigh about what the model does, and hold together."""
    if aligned is None:
        raise CadbalError(Phrase("{loads.mesh} and {loads.solve} need a model."), code="needs-model")
    part, gaps = aligned.part, None
    is_source = isinstance(table.mesh, Path) and part.file and table.mesh.resolve() == part.file.resolve()
    if part.model.mesh and (table.mesh == "auto" or is_source):
        if table.element_size or table.mesh_unit:
            notes.warn(
                "loads.element_size and loads.mesh_unit have no effect: the model is itself the mesh.",
                code="unused-key",
            )
        source, turning = part.model.mesh, dict(zip(part.chosen, part.bodies))
        volumes = [body.shape.moments for body in part.model.bodies]
    elif isinstance(table.mesh, Path):
        model = read_model(table.mesh, table.mesh_unit, read := Notes(notes.on_progress))
        read.withdraw("unit-assumed")  # its mass is compared with the model's
        notes.take(read)
        if model.mesh is None:
            raise CadbalError(
                "{mesh}: {loads.mesh} needs solid elements, as in an .inp, .bdf or .msh file.",
                code="needs-solid-elements",
                mesh=table.mesh,
            )
        source, turning = model.mesh, _turning_sets(model, part, notes)
        volumes = [body.shape.moments for body in model.bodies]
    else:
        source = _generated(aligned, table, notes)
        volumes = [ElementShape(source.points, own.blocks, 0.0).moments for own in source.sets]
        turning = dict(enumerate(_mass_matched(volumes, part.bodies, notes)))
        gaps = _gaps(aligned) if len(turning) > 1 else {}
    sets = [
        replace(source.sets[i], density=body.density, material=body.material) for i, body in turning.items()
    ]
    mesh = replace(source, sets=sets)
    own = Moments.total(volumes[index] * (body.density or 0.0) for index, body in turning.items())
    moments, difference = _weighed(own, aligned, notes)
    notes.progress("Joining the mesh")
    shares = thresholds.WIDER_GAPS + thresholds.MODELLED_GAPS * (gaps is not None)
    labels = [f"'{s.name}'" if gaps is None else part.label(index) for index, s in enumerate(sets)]
    ties = join(mesh, labels, gaps, [share * aligned.features.radius for share in shares], notes)
    given = [source.sets[index].density for index in turning]
    return RotorMesh(mesh, ties, moments, difference, given, len(sets) < len(source.sets), gaps is not None)


def deck_system(mesh: ElementMesh) -> UnitSystem:
    """That of the deck which the mesh came from, or else the usual one with its unit of length."""
    usual = {1e3: "si", 25.4: "in-lbf-s"}.get(round(mesh.scale, 6), "mm-t-s")
    return unit_system(mesh.scale, mesh.deck.force or 1 / UNIT_SYSTEMS[usual].force)


def mesh_frame(mesh: ElementMesh, axis: Axis, table: LoadsTable) -> DeckFrame:
    """By default, the mesh's own units, and new nodes from the next thousand above its ids."""
    highest = int(mesh.node_ids.max())
    offset = -(-highest // 1000) * 1000 if table.id_offset is None else table.id_offset
    if ((mesh.node_ids > offset) & (mesh.node_ids <= offset + 1000)).any():
        raise CadbalError(
            f"The id offset {offset} collides with the mesh's nodes, which run to {highest}.",
            code="ids-collide",
        )
    return DeckFrame(axis, UNIT_SYSTEMS[table.units] if table.units else deck_system(mesh), offset + 1)
