"""From a rotor to the neutral load model, and on to the exporters."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cadbal import __version__
from cadbal.arrays import Array
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.orders import Shaking
from cadbal.dynamics.shaft import bearing_influence
from cadbal.fea.exporters import EXPORTERS
from cadbal.fea.model import UNIT_SYSTEMS, DataTable, LoadCase, LoadModel, UnitSystem
from cadbal.fea.reference import DeckFrame, PointLoad
from cadbal.job.loads import LoadsTable
from cadbal.notes import Notes
from cadbal.units import angle_of, centrifugal, rad_per_s
from cadbal.workflow.rotor import Rotor
from cadbal.workflow.running import Running, run_engine, supports
from cadbal.workflow.sections import slab_edges

_DEFAULT_ID_OFFSET = 900_000  # CalculiX sizes its arrays by the highest id, so far more would slow it
_SPIN_ON_BEARINGS = "Spin: the forces that the unbalance puts on the bearings, at shaft angle 0."
_SPIN = (
    "Spin: the centrifugal load, with lumped masses and bobweights, in the rotor's frame.\nA reaction "
    "is the force of a bearing on the rotor."
)
_CRANK = "Crank: the rods' forces on the pins, in the crank's own frame."
_FRAME = "Frame: the forces that the moving parts and the gas put on the frame."
_HARMONIC = "\nEach is amplitude * cos(2 pi frequency t + phase): the real part of F exp(+i w t)."


def _pull(name: str, mass: Moments, rpm: float) -> PointLoad:
    return PointLoad(name, complex(*mass.centre[:2]), float(mass.centre[2]), centrifugal(mass.unbalance, rpm))


def _bearing_name(rotor: Rotor, number: int) -> str:
    return f"{'BEARING' if rotor.bearings else 'SUPPORT'}_{number}"


def _spin_on_bearings(rotor: Rotor, rpm: float) -> list[PointLoad]:
    bobweights = [(float(weight.centre[2]), weight.unbalance) for weight in rotor.bobweights if weight.mass]
    positions, unbalances = map(np.array, zip(*rotor.unbalances, *bobweights, (0.0, 0j)))
    at = supports(rotor)
    forces = bearing_influence(at, positions) @ centrifugal(unbalances, rpm)
    return [
        PointLoad(_bearing_name(rotor, n), 0j, z, force) for n, (z, force) in enumerate(zip(at, forces), 1)
    ]


def crank_angles(running: Running, wanted: Any) -> dict[float, str]:
    """The shaft angles to export, each with the reason for it."""
    angles = running.cycle.angles
    if wanted == "cycle":
        return dict.fromkeys(angles[::10].tolist(), "")
    if isinstance(wanted, list) and wanted:
        return dict.fromkeys(wanted, "")
    peaks = {
        "bearing load": np.abs(running.bearing_loads).max(0),
        "pin force": np.abs([forces.on_pin for forces in running.cycle.forces]).max(0),
        "torque": np.abs(running.cycle.torque),
        "bending": np.abs(running.bending).max(0),
    }
    found: dict[float, list[str]] = {}
    for name, values in peaks.items():
        found.setdefault(float(angles[np.argmax(values >= values.max() * (1 - 1e-9))]), []).append(name)
    return {angle: f", greatest {' and '.join(names)}" for angle, names in sorted(found.items())}


def _crank_steps(running: Running, wanted: Any) -> dict[str, list[PointLoad]]:
    chosen = crank_angles(running, wanted)
    cycle = replace(running.cycle, at=np.array(list(chosen), float))
    return {
        f"shaft angle {angle:g}{reason}": [
            PointLoad(f"PIN_{n}", cylinder.pin, cylinder.position, forces.on_pin[k] / cycle.turning[k])
            for n, (cylinder, forces) in enumerate(zip(running.cylinders, cycle.forces), 1)
        ]
        for k, (angle, reason) in enumerate(chosen.items())
    }


def _frame_loads(running: Running) -> list[PointLoad]:
    cycle = running.cycle
    loads = [
        PointLoad(_bearing_name(running.rotor, n), 0j, at, force)
        for n, (at, force) in enumerate(zip(running.bearings, running.bearing_loads), 1)
    ]
    for n, (cylinder, moving, forces) in enumerate(zip(running.cylinders, cycle.motions, cycle.forces), 1):
        bank = np.exp(1j * np.radians(cylinder.bank_angle))
        # The thrust is shared between the ends of the piston's travel, so that its moment is right too.
        low, high = moving.height.min(), moving.height.max()
        upper = (moving.height - low) / (high - low)
        for name, height, force in (
            (f"WALL_{n}_BOTTOM", low, forces.on_wall * (1 - upper)),
            (f"WALL_{n}_TOP", high, forces.on_wall * upper),
            *([(f"HEAD_{n}", high, forces.on_head)] if cycle.engine.gas else []),
        ):
            loads.append(PointLoad(name, complex(height, cylinder.offset) * bank, cylinder.position, force))
    return loads


def shaking_table(shaking: Shaking, frame: DeckFrame, torque: Array | None) -> DataTable:
    units = frame.units
    moment = f"{units.force_name}*{units.length_name}"
    moments = frame.vector(1j * shaking.couple) + np.outer(frame.axis.direction, shaking.roll * units.force)
    columns = {"shaft_angle_deg": shaking.angles}
    columns |= {f"F{k}_{units.force_name}": values for k, values in zip("xyz", frame.vector(shaking.force))}
    columns |= {f"M{k}_{moment}": values * units.length for k, values in zip("xyz", moments)}
    if torque is not None:
        columns[f"torque_on_crank_{moment}"] = torque * units.force * units.length
    title = (
        f"Shaking force and moment on the frame, about position {shaking.about * units.length:.9g} on "
        "the axis."
    )
    return DataTable("shaking", title, list(columns), np.column_stack(list(columns.values())).tolist())


def _stations(rotor: Rotor, units: UnitSystem) -> DataTable:
    pieces = [("mass", mass) for mass in rotor.masses] + [
        ("bobweight", weight) for weight in rotor.bobweights
    ]
    if rotor.aligned:
        pieces += [("slab", slab) for slab in rotor.aligned.slabs(slab_edges(rotor)[1:-1])]
    rows: list[list[float | str]] = []
    for kind, piece in sorted((p for p in pieces if p[1].mass > 0), key=lambda p: p[1].centre[2]):
        at, inertia = float(piece.centre[2]), units.mass * units.length**2
        diametral = piece.polar_inertia / 2 + piece.matrix[2, 2] - piece.mass * at**2
        rows.append(
            [
                kind,
                at * units.length,
                piece.mass * units.mass,
                piece.polar_inertia * inertia,
                diametral * inertia,
                abs(piece.unbalance) * units.mass * units.length,
                angle_of(piece.unbalance),
                abs(piece.couple(at)) * inertia,
                angle_of(piece.couple(at)),
            ]
        )
    mass, length = units.mass_name, units.length_name
    inertias = [f"{name}_inertia_{mass}*{length}^2" for name in ("polar", "diametral")]
    columns = [
        "kind",
        f"position_{length}",
        f"mass_{mass}",
        *inertias,
        f"unbalance_{mass}*{length}",
        "angle_deg",
        f"couple_{mass}*{length}^2",
        "couple_angle_deg",
    ]
    return DataTable(
        "stations",
        "Stations for rotordynamics. Inertias are about each station's point on the axis.",
        columns,
        rows,
    )


def _bearing_table(loads: Sequence[PointLoad], units: UnitSystem) -> DataTable:
    rows: list[list[float | str]] = [
        [
            load.name,
            load.position * units.length,
            abs(complex(load.force)) * units.force,
            angle_of(complex(load.force)),
        ]
        for load in loads
    ]
    return DataTable(
        "bearing-forces",
        _SPIN_ON_BEARINGS,
        ["name", f"position_{units.length_name}", f"force_{units.force_name}", "angle_deg"],
        rows,
    )


def load_model(frame: DeckFrame, rpm: float, cases: list[LoadCase], tables: list[DataTable]) -> LoadModel:
    axis, units = frame.axis, frame.units
    header = [*frame.header(rpm), f"Written by cadbal {__version__}."]
    return LoadModel(
        units,
        header,
        axis.point * units.length,
        axis.direction,
        rad_per_s(rpm),
        frame.first_id,
        cases,
        tables,
    )


def frame_cases(
    frame: DeckFrame, loads: Sequence[PointLoad], angles: Array, rpm: float, orders: Sequence[float]
) -> list[LoadCase]:
    return [
        frame.transient(_FRAME, loads, angles, rpm),
        frame.harmonic(_FRAME + _HARMONIC, loads, angles, rpm, orders),
    ]


def plain_frame(rotor: Rotor) -> DeckFrame:
    table = rotor.job.loads
    offset = _DEFAULT_ID_OFFSET if table.id_offset is None else table.id_offset
    return DeckFrame(rotor.axis, UNIT_SYSTEMS[table.units or "mm-t-s"], offset + 1)


def build_loads(rotor: Rotor, table: LoadsTable, notes: Notes) -> tuple[LoadModel, dict[str, Any] | None]:
    """The load model, and what there is to say of its mesh."""
    rpm, frame, summary = rotor.speed("Loads"), plain_frame(rotor), None
    running = run_engine(rotor, rpm) if rotor.setup else None
    on_bearings = _spin_on_bearings(rotor, rpm)
    crank = _crank_steps(running, table.angles) if running else {}
    if not rotor.bearings:
        notes.assume("With no bearings, the exported forces act at the two ends, as SUPPORT_1 and SUPPORT_2.")
    if table.mesh:
        from cadbal.workflow.meshing import mesh_loader

        loader, summary = mesh_loader(rotor, table, notes)
        frame = loader.frame
        masses = [_pull("", mass, rpm) for mass in rotor.masses if mass.mass]
        seats = loader.pin_seats(next(iter(crank.values()))) if crank else []
        cases = loader.cases(
            "spin", _SPIN, [loader.step("spin", masses, [_pull("", w, rpm) for w in rotor.bobweights], seats)]
        )
        if crank:
            steps = [loader.step(name, masses, pins, seats) for name, pins in crank.items()]
            cases += loader.cases("crank", f"{_CRANK}\nThe crank's own centrifugal load is included.", steps)
    else:
        if table.id_offset is None:
            notes.assume(
                f"The load files number their nodes from {frame.first_id}. If your FE model reaches "
                "that, give --id-offset."
            )
        cases = [frame.static("spin", _SPIN_ON_BEARINGS, {"spin": on_bearings})]
        cases += (
            [frame.static("crank", f"{_CRANK}\nAdd the crank's own centrifugal load.", crank)]
            if crank
            else []
        )
    tables = [_bearing_table(on_bearings, frame.units), _stations(rotor, frame.units)]
    if running and rotor.job.engine:
        gas, orders = running.cycle.engine.gas, [float(order) for order in rotor.job.engine.orders]
        if gas and len(gas.angles) > 1:  # firing excites every order, and a four-stroke the half orders too
            orders = (np.arange(1, max(orders) * gas.period / 360 + 1) * 360 / gas.period).tolist()
        cases += frame_cases(frame, _frame_loads(running), running.cycle.angles, rpm, orders)
        tables.append(shaking_table(running.shaking, frame, running.cycle.torque))
    return load_model(frame, rpm, cases, tables), summary


def export(loads: LoadModel, formats: Sequence[str], folder: Path) -> dict[str, Any]:
    """Write every format. `deck` is the first file of the first format."""
    written = [
        path.name for name in dict.fromkeys(formats) for path in EXPORTERS.load(name).write(loads, folder)
    ]
    return {"deck": written[0], "loads": written} if written else {}
