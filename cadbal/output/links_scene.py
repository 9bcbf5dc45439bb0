"""The report's view of a mechanism: each link in a colour of its own, with its joints and their paths."""

import html
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cadbal.arrays import unit
from cadbal.geometry.mesh.coarser import coarser
from cadbal.geometry.model import Body, Skin
from cadbal.output.plots import Figure
from cadbal.output.scene import PART
from cadbal.output.stage import MOST_TRIANGLES, Stage, axis_of, coordinates, lines, mesh
from cadbal.results.document import Sections
from cadbal.results.mechanism import MachineJoint

_COLOURS = ("#6f9fe0", "#e3a35c", "#c98272", "#58b580", "#a98ad6", "#5fbcc4", "#d6c04f", "#e08ab8")
_JOINT, _FRAME_OPACITY = "#222831", 0.12
_EYE = np.array([-0.45, 0.35, 1.0])  # nearly along the axis, since the links move across it


def _joints(result: Sections, joints: Sequence[MachineJoint]) -> Iterator[Figure]:
    axis, placed = axis_of(result), [own for own in joints if own.point_mm]
    yield {
        "type": "scatter3d",
        "mode": "markers",
        "name": "joints",
        "hoverinfo": "text",
        "hovertext": [html.escape(f"{own.kind}: {' and '.join(own.links)}") for own in placed],
        "marker": {"size": 4, "color": _JOINT},
        **coordinates(axis.local(np.array([own.point_mm for own in placed]))),
    }
    yield from lines("paths", [axis.local(np.array(own.path_mm)) for own in joints if own.path_mm], _JOINT, 3)


def links_scene(result: Sections, bodies: Sequence[Body]) -> Figure | None:
    """`bodies` are all those of the model. A plain rotor has no such view."""
    if not (bodies and result.machine and result.machine.joints[1:]):
        return None
    axis, (frame, *links) = axis_of(result), result.machine.links
    skins = [
        (own, Skin.joined([bodies[n - 1].shape.skin for n in own.bodies]).moved(axis.from_model))
        for own in (*links, frame)
        if own.bodies
    ]
    total, traces = sum(len(skin.triangles) for _, skin in skins), list[Figure]()
    for number, (link, skin) in enumerate(skins):
        look = (PART, _FRAME_OPACITY) if link is frame else (_COLOURS[number % len(_COLOURS)], 0.75)
        light = coarser(skin, max(MOST_TRIANGLES * len(skin.triangles) // total, MOST_TRIANGLES // 50))
        traces.append(mesh(html.escape(link.name), light, look[0], False, opacity=look[1]))
    points = np.concatenate([skin.vertices for _, skin in skins])
    stage = replace(Stage.of(points), points=points)  # with no room for a rotor's marks
    traces += _joints(result, result.machine.joints)
    return {"title": "The mechanism", "data": traces, "layout": stage.layout(unit(_EYE), [])}
