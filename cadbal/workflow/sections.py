"""The sections of a result that describe a rotor. Here the inner units become those of results."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.dynamics.tolerance import PlaneUnbalance
from cadbal.geometry.axis import Axis
from cadbal.notes import Notes
from cadbal.units import G_MM, KG_M3, angle_of, centrifugal
from cadbal.workflow.rotor import Rotor

if TYPE_CHECKING:
    from cadbal.result_format import (
        AxisData,
        CrankpinData,
        ModelData,
        ResultData,
        SlabData,
        StateData,
        UnbalanceData,
    )
    from cadbal.workflow.bodies import Part
    from cadbal.workflow.placement import AlignedPart


def model_section(part: Part) -> ModelData:
    volume = Moments.total(body.shape.moments for body in part.bodies)
    return {
        "kind": part.model.kind,
        "mass_kg": part.moments.mass,
        "volume_mm3": volume.mass,
        "volume_uncertainty_mm3": volume.mass_error(),
        "centre_of_mass_mm": part.moments.centre.tolist(),
        "centre_uncertainty_mm": part.moments.centre_error(),
        "inertia_kg_mm2": part.moments.inertia.tolist(),
        "bodies": [
            {
                "number": index + 1,
                "name": body.name,
                "volume_mm3": body.shape.moments.mass,
                "mass_kg": body.moments.mass,
                "density_kg_m3": float(f"{(body.density or 0.0) * KG_M3:.12g}"),
                "density_source": body.density_source,
                "material": body.material,
                "centre_of_mass_mm": body.shape.moments.centre.tolist(),
            }
            for index, body in zip(part.chosen, part.bodies)
        ],
        "excluded": [
            {"number": i + 1, "name": b.name} for i, b in enumerate(part.model.bodies) if i not in part.chosen
        ],
    }


def axis_section(axis: Axis, source: str) -> AxisData:
    return {
        "point_mm": axis.point.tolist(),
        "direction": axis.direction.tolist(),
        "zero": axis.zero.tolist(),
        "source": source,
    }


def _reading(reading: PlaneUnbalance, rpm: float | None) -> UnbalanceData:
    return {
        "unbalance_g_mm": abs(reading.unbalance) * G_MM,
        "angle_deg": angle_of(reading.unbalance),
        "uncertainty_g_mm": reading.uncertainty * G_MM,
        "permissible_g_mm": None if reading.permissible is None else reading.permissible * G_MM,
        "force_N": centrifugal(abs(reading.unbalance), rpm) if rpm else None,
    }


def state_section(rotor: Rotor) -> StateData:
    judgement, moments, rpm = rotor.judgement, rotor.moments, rotor.job.rotor.rpm
    couple = moments.couple(float(moments.centre[2]))
    used = [abs(r.unbalance) / r.permissible for r in judgement.decisive if r.permissible]
    return {
        **_reading(judgement.static, rpm),
        "status": judgement.verdict,
        "mass_kg": moments.mass,
        "centre_mm": float(moments.centre[2]),
        "eccentricity_um": float(np.hypot(*moments.centre[:2])) * 1e3,
        "couple_g_mm2": abs(couple) * G_MM,
        "couple_angle_deg": angle_of(couple),
        "grade_mm_s": judgement.grade_reached,
        "utilisation": max(used, default=None),
        "bearings": [{"position_mm": r.position or 0.0, **_reading(r, rpm)} for r in judgement.bearings],
    }


def explain_verdict(rotor: Rotor, notes: Notes) -> None:
    judgement, aligned, moments = rotor.judgement, rotor.aligned, rotor.moments
    if judgement.verdict == "inconclusive":
        doubt = max(reading.uncertainty for reading in judgement.decisive) * G_MM
        cause = "the model's own precision"
        if aligned and aligned.overlapping:
            cause = "the overlapping bodies. Remove the overlaps"
        elif aligned and aligned.part.model.kind != "cad":
            cause = "the mesh's facets. Export it finer, or use STEP"
        notes.warn(
            f"The verdict could go either way: the unbalance is uncertain by {doubt:.3g} g·mm, from {cause}."
        )
    couple = abs(moments.couple(float(moments.centre[2])))
    if (
        judgement.verdict == "pass"
        and not rotor.bearings
        and couple > (judgement.static.permissible or 0) * 2 * moments.gyration
    ):
        notes.warn(
            f"Only the static unbalance was judged. A couple of {couple * G_MM:.4g} g·mm² remains; "
            "give --bearings to judge it."
        )


def slab_edges(rotor: Rotor) -> list[float]:
    assert rotor.features
    if count := rotor.job.rotor.slabs:
        return np.linspace(rotor.features.start, rotor.features.end, count + 1).tolist()
    return rotor.features.steps


def _slab(slab: Moments, start: float, end: float) -> SlabData:
    middle = float(np.clip(slab.centre[2], start, end))
    return {
        "from_mm": start,
        "to_mm": end,
        "mass_kg": slab.mass,
        "centre_mm": middle,
        "unbalance_g_mm": abs(slab.unbalance) * G_MM,
        "angle_deg": angle_of(slab.unbalance),
        "polar_inertia_kg_mm2": slab.polar_inertia,
        "diametral_inertia_kg_mm2": slab.polar_inertia / 2
        + slab.matrix[2, 2]
        - 2 * middle * slab.matrix[2, 3]
        + slab.mass * middle**2,
    }


def _stretches(aligned: AlignedPart, ranges: Sequence[tuple[float, float]]) -> list[SlabData]:
    edges = sorted({end for stretch in ranges for end in stretch})
    slabs = aligned.slabs(edges) if edges else []
    return [_slab(Moments.total(slabs[edges.index(a) + 1 : edges.index(b) + 1]), a, b) for a, b in ranges]


def _crankpins(aligned: AlignedPart) -> list[CrankpinData]:
    return [
        {
            "position_mm": pin.cylinder.middle,
            "crank_radius_mm": abs(pin.centre),
            "angle_deg": round(angle_of(pin.centre), 3 if aligned.part.model.kind != "cad" else 6) % 360,
            "from_mm": pin.cylinder.start,
            "to_mm": pin.cylinder.end,
            "width_mm": pin.cylinder.length,
            "diameter_mm": 2 * pin.cylinder.radius,
            "kind": "pin" if pin.cylinder.convex else "bore",
        }
        for pin in aligned.features.pins
    ]


def slab_sections(rotor: Rotor) -> ResultData:
    if (aligned := rotor.aligned) is None:
        return {}
    edges, webs = slab_edges(rotor), aligned.features.webs
    # A throw is a pin with its webs; a web between two pins is shared between them.
    pins = [pin.cylinder for pin in aligned.features.pins]
    starts, ends = {pin.start for pin in pins}, {pin.end for pin in pins}
    throws = [
        (
            next(((a + b) / 2 if a in ends else a for a, b in webs if b == pin.start), pin.start),
            next(((a + b) / 2 if b in starts else b for a, b in webs if a == pin.end), pin.end),
        )
        for pin in pins
    ]
    stretches = _stretches(aligned, [*webs, *throws])
    return {
        "slabs": [_slab(slab, a, b) for slab, (a, b) in zip(aligned.slabs(edges[1:-1]), pairwise(edges))],
        "webs": stretches[: len(webs)],
        "throws": stretches[len(webs) :],
    }


def mass_entry(mass: Moments) -> dict[str, Any]:
    return {
        "mass_kg": mass.mass,
        "radius_mm": float(np.hypot(*mass.centre[:2])),
        "angle_deg": angle_of(mass.unbalance),
        "position_mm": float(mass.centre[2]),
        "unbalance_g_mm": abs(mass.unbalance) * G_MM,
    }


def rotor_sections(rotor: Rotor) -> ResultData:
    """The model, its axis and features, and its unbalance as it stands."""
    data: ResultData = {
        "status": rotor.judgement.verdict,
        "rpm": rotor.job.rotor.rpm,
        "tolerance": rotor.tolerance.name,
    }
    if aligned := rotor.aligned:
        seats = [("journal", j) for j in aligned.features.journals] + [
            ("bore", b) for b in aligned.features.bores
        ]
        data["model"] = model_section(aligned.part)
        data["axis"] = axis_section(aligned.axis, aligned.evidence)
        data["journals"] = [
            {"kind": kind, "from_mm": c.start, "to_mm": c.end, "diameter_mm": 2 * c.radius}
            for kind, c in seats
        ]
        data["crankpins"] = _crankpins(aligned)
    lumped = [("mass", m) for m in rotor.masses] + [("bobweight", w) for w in rotor.bobweights]
    if lumped:
        data["masses"] = [{"kind": kind, **mass_entry(mass)} for kind, mass in lumped]
    data["before"] = state_section(rotor)
    return data
