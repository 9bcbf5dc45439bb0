"""The unbalance force on a frame over a range of speeds: the model's own, or the most that is permitted."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadbal.dynamics.shaft import bearing_influence
from cadbal.errors import CadbalError
from cadbal.fea import thresholds
from cadbal.fea.model import LoadCase
from cadbal.fea.reference import DeckFrame, PointLoad
from cadbal.job.loads import LoadsTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.rotor.rotor import Rotor
from cadbal.units import G_MM, centrifugal

_TITLE = "Frame: the force of {} on each bearing, U * (2 pi frequency)^2, at each speed."


def _permitted(rotor: Rotor) -> dict[str, list[float]]:
    """For each case, the signed unbalance at each support. Its angles are unknown, so both extremes count."""
    judgement, count = rotor.judgement, len(rotor.supports)
    if not (whole := judgement.static.permissible):
        raise CadbalError(
            Phrase("The permitted unbalance needs a tolerance: give {rotor.grade} or {rotor.limit}."),
            code="needs-tolerance",
        )
    if not judgement.bearings:
        shares = bearing_influence(rotor.supports, rotor.moments.centre[2:]) * whole
        return {"frame-sweep": shares.ravel().tolist()}
    first, last = (plane.permissible or 0.0 for plane in judgement.bearings)
    between = [0.0] * (count - 2)
    return {"frame-sweep": [first, *between, last], "frame-sweep-couple": [first, *between, -last]}


def sweep_cases(
    rotor: Rotor, rpm: float, own: Sequence[PointLoad], frame: DeckFrame, table: LoadsTable, notes: Notes
) -> list[LoadCase]:
    """`own` are the model's forces on its supports at `rpm`. With no speeds, the sweep runs up to that."""
    if rotor.engine:
        raise CadbalError(
            "loads.speeds is for a rotor with no engine, whose loads are all of one order.",
            code="sweep-with-engine",
        )
    low, high = sorted(table.speeds or (0, rpm))
    speeds = np.linspace(low or high / table.speed_steps, high, table.speed_steps).tolist()
    if table.unbalance == "model":
        planes = rotor.judgement.decisive
        if all(abs(at.unbalance) < thresholds.AS_GOOD_AS_NONE * (at.permissible or 0) for at in planes):
            notes.warn(
                Phrase(
                    "The sweep has the model's own unbalance, which is far less than a made rotor may have. "
                    "For a frame's design, give {loads.unbalance=permitted}."
                ),
                code="sweep-of-drawn-unbalance",
            )
        return [frame.sweep("frame-sweep", _TITLE.format("the unbalance"), own, rpm, speeds)]
    cases = _permitted(rotor)
    sizes = " and ".join(f"{abs(size) * G_MM:.4g}" for size in cases["frame-sweep"] if size)
    angles = " They point one way in frame-sweep, and opposite ways in frame-sweep-couple." * (len(cases) > 1)
    notes.assume(
        "The sweep has the unbalance that is permitted at {rpm:g} rpm: {sizes} g·mm on the "
        "supports.{angles} No allowance is made for wear or fouling.",
        code="sweep-of-permitted-unbalance",
        rpm=rpm,
        sizes=sizes,
        angles=angles,
    )
    return [
        frame.sweep(
            name,
            _TITLE.format("the permitted unbalance"),
            [replace(load, force=centrifugal(complex(size), rpm)) for load, size in zip(own, unbalances)],
            rpm,
            speeds,
        )
        for name, unbalances in cases.items()
    ]
