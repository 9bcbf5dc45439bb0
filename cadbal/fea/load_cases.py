"""From a rotor or a linkage to the neutral load model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadbal.dynamics.linkage import Linkage
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.running import LINKAGE_ORDERS, MOST_TURNS
from cadbal.dynamics.shaft import bearing_influence
from cadbal.errors import CadbalError
from cadbal.fea.frame_loads import bearing_name, frame_loads
from cadbal.fea.meshing import RotorMesh, mesh_frame
from cadbal.fea.model import UNIT_SYSTEMS, DataTable, LoadCase, LoadModel
from cadbal.fea.on_mesh import MeshLoader
from cadbal.fea.own_deck import for_own_deck
from cadbal.fea.reference import DeckFrame, PointLoad
from cadbal.fea.speed_sweep import sweep_cases
from cadbal.fea.tables import SPIN_ON_BEARINGS, bearing_table, shaking_table, station_table
from cadbal.geometry.axis import Axis
from cadbal.job.loads import LoadsTable
from cadbal.notes import Notes
from cadbal.rotor.balance_shafts import with_balance_shafts
from cadbal.rotor.rotor import Rotor
from cadbal.rotor.running import Running, run_machine
from cadbal.units import centrifugal, rad_per_s
from cadbal.version import __version__

_DEFAULT_ID_OFFSET = 900_000  # CalculiX sizes its arrays by the highest id, so far more would slow it
_SPIN = (
    "Spin: the centrifugal load, with lumped masses and bobweights, in the rotor's frame.\nA reaction "
    "is the force of a bearing on the rotor."
)
_CRANK = "Crank: the rods' forces on the pins, in the crank's own frame."
_FRAME = "Frame: the forces that the moving parts and the gas put on the frame."


def _pull(name: str, mass: Moments, rpm: float) -> PointLoad:
    return PointLoad(name, complex(*mass.centre[:2]), float(mass.centre[2]), centrifugal(mass.unbalance, rpm))


def spin_on_bearings(rotor: Rotor, rpm: float) -> list[PointLoad]:
    """The force that the unbalance and the bobweights put on each support, at shaft angle 0."""
    bobweights = [(float(weight.centre[2]), weight.unbalance) for weight in rotor.bobweights if weight.mass]
    positions, unbalances = map(np.array, zip(*rotor.unbalances, *bobweights, (0.0, 0j)))
    at = rotor.supports
    forces = bearing_influence(at, positions) @ centrifugal(unbalances, rpm)
    return [
        PointLoad(bearing_name(rotor, n), 0j, z, force) for n, (z, force) in enumerate(zip(at, forces), 1)
    ]


def _crank_angles(running: Running, wanted: Sequence[float] | str | None) -> dict[float, str]:
    """The shaft angles to export, each with the reason for it."""
    kinetics = running.machine.kinetics
    angles = kinetics.angles
    if wanted == "cycle":
        return dict.fromkeys(np.arange(0, running.cycle.engine.period, 10).tolist(), "")
    if isinstance(wanted, list) and wanted:
        return dict.fromkeys(wanted, "")
    peaks = {
        "bearing load": np.abs(running.bearing_loads(kinetics)).max(0),
        "pin force": np.abs([forces.on_pin for forces in running.cycle.forces]).max(0),
        "torque": np.abs(kinetics.torque),
        "bending": np.abs(running.bending(kinetics)).max(0),
    }
    found: dict[float, list[str]] = {}
    for name, values in peaks.items():
        found.setdefault(float(angles[np.argmax(values >= values.max() * (1 - 1e-9))]), []).append(name)
    return {angle: f", greatest {' and '.join(names)}" for angle, names in sorted(found.items())}


def _crank_steps(running: Running, wanted: Sequence[float] | str | None) -> dict[str, list[PointLoad]]:
    chosen = _crank_angles(running, wanted)
    cycle = replace(running.cycle, at=np.array(list(chosen), float))
    return {
        f"shaft angle {angle:g}{reason}": [
            PointLoad(f"PIN_{n}", cylinder.pin, cylinder.position, forces.on_pin[k] / cycle.turning[k])
            for n, (cylinder, forces) in enumerate(zip(cycle.engine.cylinders, cycle.forces), 1)
        ]
        for k, (angle, reason) in enumerate(chosen.items())
    }


def _load_model(frame: DeckFrame, rpm: float, cases: list[LoadCase], tables: list[DataTable]) -> LoadModel:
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


def _frame_cases(frame: DeckFrame, running: Running) -> list[LoadCase]:
    machine, orders = running.machine, running.orders
    if (engine := machine.engine) and any(gas and len(gas.angles) > 1 for gas in engine.gas):
        # Firing excites every order, and a four-stroke the half orders too.
        firing = np.arange(1, max(orders) * engine.period / 360 + 1) * 360 / engine.period
        orders = sorted({*orders, *firing.tolist()})
    whole, *parts = frame_loads(running, [machine.kinetics, *machine.parts])
    cycles = [(loads, own.angles) for loads, own in zip(parts, machine.parts)]
    return [
        frame.transient(_FRAME, whole, machine.kinetics.angles, machine.rpm, machine.turns <= MOST_TURNS),
        frame.harmonic(_FRAME, cycles, machine.rpm, orders),
    ]


def _plain_frame(axis: Axis, table: LoadsTable) -> DeckFrame:
    offset = _DEFAULT_ID_OFFSET if table.id_offset is None else table.id_offset
    return DeckFrame(axis, UNIT_SYSTEMS[table.units or "mm-t-s"], offset + 1)


def rotor_loads(
    rotor: Rotor, rpm: float, meshed: RotorMesh | None, table: LoadsTable, notes: Notes
) -> LoadModel:
    """The spin case, an engine's crank case and any mechanism's frame cases: on the mesh, or on nodes."""
    running = with_balance_shafts(run_machine(rotor, rpm)) if rotor.has_links else None
    on_bearings = spin_on_bearings(rotor, rpm)
    crank = _crank_steps(running, table.angles) if running and rotor.engine else {}
    if not rotor.bearings:
        notes.assume(
            "With no bearings, the exported forces act at the two ends, as SUPPORT_1 and SUPPORT_2.",
            code="forces-at-ends",
        )
    if meshed and rotor.features:
        frame = mesh_frame(meshed.mesh, rotor.axis, table)
        loader = MeshLoader(meshed.mesh, meshed.ties, frame, rotor.features, rotor.bearings, table, notes)
        masses = [
            _pull("", mass, rpm) for mass in (*rotor.masses, *rotor.half_keys) if mass.mass or mass.unbalance
        ]
        seats = loader.pin_seats(next(iter(crank.values()))) if crank else []
        spin = loader.step("spin", masses, [_pull("", w, rpm) for w in rotor.bobweights], seats)
        cases = [LoadCase("spin", _SPIN, "static", [spin], mesh=loader.solid)]
        if crank:
            steps = [loader.step(name, masses, pins, seats) for name, pins in crank.items()]
            title = f"{_CRANK}\nThe crank's own centrifugal load is included."
            cases.append(LoadCase("crank", title, "static", steps, mesh=loader.solid))
        if table.mesh != "auto":
            spinning = _load_model(frame, rpm, [], [])
            cases += [own for case in cases for own in for_own_deck(case, meshed, spinning, notes)]
    else:
        frame = _plain_frame(rotor.axis, table)
        if table.id_offset is None:
            notes.assume(
                "The load files number their nodes from {first_id}. If your FE model reaches that, give "
                "{loads.id_offset}.",
                code="node-numbers",
                first_id=frame.first_id,
            )
        cases = [frame.static("spin", SPIN_ON_BEARINGS, {"spin": on_bearings})]
        cases += (
            [frame.static("crank", f"{_CRANK}\nAdd the crank's own centrifugal load.", crank)]
            if crank
            else []
        )
    tables = [bearing_table(on_bearings, frame), station_table(rotor, frame.units)]
    if running:
        cases += _frame_cases(frame, running)
        tables.append(shaking_table(running.machine.shaking, frame, running.machine.kinetics.torque))
    if table.is_swept:
        cases += sweep_cases(rotor, rpm, on_bearings, frame, table, notes)
    return _load_model(frame, rpm, cases, tables)


def linkage_loads(linkage: Linkage, axis: Axis, table: LoadsTable) -> LoadModel:
    """The shaking force on the crank's pivot, and its moment as a pair of forces across the two pivots."""
    if not linkage.masses or (shaking := linkage.shaking) is None:
        raise CadbalError(
            "Loads need a linkage with masses, under [linkage.links], whose crank turns fully.",
            code="linkage-gives-no-loads",
        )
    frame, span = _plain_frame(axis, table), linkage.ground or linkage.coupler
    pair = 1j * shaking.roll / span
    loads = [
        PointLoad("PIVOT_1", 0j, 0.0, shaking.force - pair),
        PointLoad("PIVOT_2", complex(span), 0.0, pair),
    ]
    cases = [
        frame.transient(_FRAME, loads, shaking.angles, linkage.rpm),
        frame.harmonic(_FRAME, [(loads, shaking.angles)], linkage.rpm, LINKAGE_ORDERS),
    ]
    return _load_model(frame, linkage.rpm, cases, [shaking_table(shaking, frame, None)])
