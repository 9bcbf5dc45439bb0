"""The resultants that go with the load cases, as tables."""

from collections.abc import Sequence

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.orders import Shaking
from cadbal.fea.model import DataTable, UnitSystem
from cadbal.fea.reference import DeckFrame, PointLoad
from cadbal.rotor.rotor import Rotor
from cadbal.units import angle_of

SPIN_ON_BEARINGS = "Spin: the forces that the unbalance puts on the bearings, at shaft angle 0."


def shaking_table(shaking: Shaking, frame: DeckFrame, torque: Array | None) -> DataTable:
    """A row for each shaft angle, in the model's coordinates."""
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


def station_table(rotor: Rotor, units: UnitSystem) -> DataTable:
    """A row for each slab, lumped mass and bobweight, in order along the axis."""
    pieces = [("mass", mass) for mass in rotor.masses] + [
        ("bobweight", weight) for weight in rotor.bobweights
    ]
    pieces += [("key", key) for key in rotor.half_keys]
    if rotor.aligned:
        pieces += [("slab", slab) for slab in rotor.aligned.slabs(rotor.slab_edges[1:-1])]
    rows: list[list[float | str]] = []
    for kind, piece in sorted(
        (p for p in pieces if p[1].mass > 0 or p[0] == "key"), key=lambda p: p[1].centre[2]
    ):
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


def _components(force: Array) -> list[float]:
    return np.where(np.abs(force) > 1e-12 * np.abs(force).max(), force, 0.0).tolist()


def bearing_table(loads: Sequence[PointLoad], frame: DeckFrame) -> DataTable:
    """A solver's reactions to the spin case are the opposite of these."""
    units = frame.units
    rows: list[list[float | str]] = [
        [
            load.name,
            load.position * units.length,
            abs(complex(load.force)) * units.force,
            angle_of(complex(load.force)),
            *_components(frame.vector(complex(load.force))),
        ]
        for load in loads
    ]
    return DataTable(
        "bearing-forces",
        SPIN_ON_BEARINGS,
        [
            "name",
            f"position_{units.length_name}",
            f"force_{units.force_name}",
            "angle_deg",
            *(f"F{k}_{units.force_name}" for k in "xyz"),
        ],
        rows,
    )
