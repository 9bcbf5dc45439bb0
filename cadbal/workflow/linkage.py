"""A planar linkage: its motion at one angle, its shaking over a turn, and its counterweights."""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.linkage import (
    Links,
    four_bar,
    instant_centre,
    linkage_shaking,
    slider_crank,
    slotted_link,
)
from cadbal.dynamics.orders import Shaking
from cadbal.errors import CadbalError
from cadbal.fea.model import LoadModel
from cadbal.fea.reference import PointLoad
from cadbal.job.machines import LinkageTable
from cadbal.job.schema import Job
from cadbal.notes import Notes
from cadbal.units import G_MM, METRE, NM, angle_of, rad_per_s
from cadbal.workflow.engine_sections import order_table, shaking_cycle
from cadbal.workflow.load_cases import frame_cases, load_model, plain_frame, shaking_table
from cadbal.workflow.rotor import Rotor

if TYPE_CHECKING:
    from cadbal.result_format import ResultData

ORDERS = (1, 2, 3, 4)
Masses = dict[str, list[tuple[float, complex, float]]]


def _links(table: LinkageTable, angles: Array, rpm: float) -> Links:
    crank, coupler, rocker, ground = (
        table.crank,
        table.coupler or 0.0,
        table.rocker or 0.0,
        table.ground or 0.0,
    )
    if table.kind == "four-bar":
        return four_bar(crank, coupler, rocker, ground, table.crossed, angles, rad_per_s(rpm))
    if table.kind == "slider-crank":
        return slider_crank(crank, coupler, table.offset, angles, rad_per_s(rpm))
    return slotted_link(crank, ground, angles, rad_per_s(rpm))


def _output_rate(links: Links) -> Array:
    return links["rocker"].omega if "rocker" in links else links["slider"].origin[1].real


def _masses(table: LinkageTable) -> Masses:
    return {name: [(link.mass, complex(*link.centre), link.inertia)] for name, link in table.links.items()}


def _toggles(table: LinkageTable) -> list[float]:
    """The crank angles at which the output stands still, and the mechanical advantage has no bound."""
    angles = np.linspace(0, 360, 36001) + 0.0031
    rate = _output_rate(_links(table, angles, 1.0))
    at = np.flatnonzero(
        (rate[:-1] * rate[1:] < 0) & (np.abs(np.diff(rate)) < 0.05 * np.nanmedian(np.abs(rate)))
    )
    return sorted((np.round(angles[at] - 0.01 * rate[at] / (rate[at + 1] - rate[at]), 4) % 360).tolist())


def _vector(name: str, unit: str, value: complex) -> dict[str, float]:
    return {f"{name}_{unit}": abs(value) * METRE, f"{name}_deg": angle_of(value)}


def _snapshot(table: LinkageTable, rpm: float) -> dict[str, Any]:
    links = _links(table, np.array([table.angle]), rpm)
    if not all(np.isfinite(link.alpha).all() for link in links.values()):
        raise CadbalError(
            f"linkage.angle: at {table.angle:g}° the links do not meet, or lie in one line and lock. "
            "Choose another angle."
        )
    _, _, floating, output = links
    joints = [("crankpin", "crank", complex(table.crank))] + (
        [("wrist pin", "coupler", complex(table.coupler))] if table.coupler else []
    )
    points = [
        (name, links[link].point(at))
        for name, link, at in joints + [(p.name, p.link, complex(*p.at)) for p in table.point]
    ]
    rate = float(_output_rate(links)[0])
    section: dict[str, Any] = {
        "crank_angle_deg": table.angle,
        # Output torque over input torque or, for a slider, newtons for each N·m.
        "mechanical_advantage": abs(rad_per_s(rpm) / rate) / (1 if "rocker" in links else NM)
        if abs(rate) > 1e-9
        else None,
        "links": [
            {
                "link": name,
                "angle_deg": angle_of(link.direction[0]),
                "velocity_rad_s": link.omega[0],
                "acceleration_rad_s2": link.alpha[0],
            }
            for name, link in list(links.items())[1:]
        ],
        "points": [
            {
                "point": name,
                "x_mm": p[0].real,
                "y_mm": p[0].imag,
                **_vector("velocity", "m_s", v[0]),
                **_vector("acceleration", "m_s2", a[0]),
            }
            for name, (p, v, a) in points
        ],
        "instant_centres": [
            {
                "links": f"{a} and {b}",
                "x_mm": centre.real,
                "y_mm": centre.imag if np.isfinite(centre) else None,
            }
            for a, b in combinations(links, 2)
            for centre in [complex(instant_centre(links[a], links[b])[0])]
        ],
        "toggle_positions": [{"crank_angle_deg": angle} for angle in _toggles(table)],
    }
    if table.pin_diameter:
        pairs = [("ground", "crank"), ("crank", floating), (floating, output), (output, "ground")]
        sliding = {"slider-crank": pairs[3], "slotted-link": pairs[2]}.get(table.kind)
        section["pins"] = [
            {
                "between": f"{a} and {b}",
                "rubbing_speed_m_s": abs(links[a].omega[0] - links[b].omega[0])
                * table.pin_diameter
                / 2
                * METRE,
            }
            for a, b in pairs
            if (a, b) != sliding
        ]
    if table.kind == "slotted-link":
        along = float((links["slider"].origin[1] / links["rocker"].direction)[0].real) * METRE
        section |= {"sliding_velocity_m_s": along, "coriolis_m_s2": 2 * along * rate}
    return section


def _counterweights(table: LinkageTable) -> dict[str, complex]:
    """What holds a four-bar's centre of mass still: the coupler acts as two complex masses at its pins."""
    own = {name: link.mass * complex(*link.centre) for name, link in table.links.items()}
    at_wrist = own.get("coupler", 0) / (table.coupler or 1)
    at_pin = (table.links["coupler"].mass if "coupler" in table.links else 0) - at_wrist
    return {
        "crank": -own.get("crank", 0) - at_pin * table.crank,
        "rocker": -own.get("rocker", 0) - at_wrist * (table.rocker or 0),
    }


def shaking_of(table: LinkageTable, rpm: float, masses: Masses | None = None) -> Shaking | None:
    """None where the crank cannot turn fully."""
    angles = np.arange(360.0)
    fine = _links(table, np.arange(0, 360, 0.05), rpm)
    if not all(np.isfinite(link.alpha).all() for link in fine.values()):
        return None
    return linkage_shaking(_links(table, angles, rpm), masses or _masses(table), angles)


def linkage_sections(job: Job, notes: Notes) -> ResultData:
    table, rpm = job.linkage, Rotor(job).speed("A linkage's rates")
    assert table
    section, shaking = _snapshot(table, rpm), shaking_of(table, rpm)
    data: ResultData = {"rpm": rpm, "linkage": section}
    if shaking is None:
        notes.warn("The crank cannot turn fully without locking, so there are no shaking orders.")
    if shaking is None or not table.links:
        return data
    section |= {
        "peak_force_N": np.abs(shaking.force).max(),
        "peak_moment_Nm": np.abs(shaking.roll).max() * NM,
    }
    if table.kind == "four-bar":
        radius, weights, masses = (
            table.counterweight_radius or table.crank,
            _counterweights(table),
            _masses(table),
        )
        section["counterweights"] = [
            {
                "link": name,
                "unbalance_g_mm": abs(u) * G_MM,
                "angle_deg": angle_of(u),
                "radius_mm": radius,
                "mass_kg": abs(u) / radius,
            }
            for name, u in weights.items()
        ]
        for name, u in weights.items():
            masses.setdefault(name, []).append((abs(u) / radius, radius * np.exp(1j * np.angle(u)), 0.0))
        if balanced := shaking_of(table, rpm, masses):
            section["with_counterweights"] = {
                "peak_force_N": np.abs(balanced.force).max(),
                "peak_moment_Nm": np.abs(balanced.roll).max() * NM,
            }
    return data | {"orders": order_table(shaking, ORDERS), "cycle": shaking_cycle(shaking)}


def linkage_loads(job: Job) -> LoadModel:
    """The shaking force on the crank's pivot, and its moment as a pair of forces across the two pivots."""
    table, rotor = job.linkage, Rotor(job)
    assert table
    rpm, frame, span = rotor.speed("Loads"), plain_frame(rotor), table.ground or table.coupler or 1.0
    if not table.links or (shaking := shaking_of(table, rpm)) is None:
        raise CadbalError("Loads need a linkage with masses, under [linkage.links], whose crank turns fully.")
    pair = 1j * shaking.roll / span
    loads = [
        PointLoad("PIVOT_1", 0j, 0.0, shaking.force - pair),
        PointLoad("PIVOT_2", complex(span), 0.0, pair),
    ]
    return load_model(
        frame,
        rpm,
        frame_cases(frame, loads, shaking.angles, rpm, ORDERS),
        [shaking_table(shaking, frame, None)],
    )
