"""The report's 3D view: the part, its axis and planes, what was added and removed, and what is protected."""

import html
from collections.abc import Iterator, Sequence

import numpy as np

from cadbal.arrays import Array, norm
from cadbal.geometry.mesh.coarser import coarser
from cadbal.geometry.model import Body, Skin
from cadbal.output.labels import labels_apart
from cadbal.output.picture import Picture
from cadbal.output.plots import Figure
from cadbal.output.stage import MOST_TRIANGLES, Stage, at, axis_of, coordinates, mesh, on_screen, proud
from cadbal.output.wording import Wording
from cadbal.results.document import Sections

_MOST_DOTS, _MOST_LABELS = 30_000, 12
_GHOST = 0.22  # the opacity of a part that has corrections, which must show through it
_APART = 0.25  # of the rotor's reach: corrections that are this far apart on the screen hide nothing
PROTECTED = "#8f78c4"
ADDED, REMOVED, PART = "#f08a1c", "#d6281e", "#aab2bf"


def _protected(picture: Picture, wording: Wording) -> Iterator[Figure]:
    """Dots on the part's surface, wherever nothing may be cut or added."""
    if picture.cloud is None:
        return
    cloud = picture.cloud[
        np.random.default_rng(0).random(len(picture.cloud.z)) < _MOST_DOTS / len(picture.cloud.z)
    ]
    lift = cloud.spacing / 3
    names = np.full(len(cloud.z), "", object)
    for place in picture.places:
        for zones, side in ((place.no_cutting, -lift), (() if place.no_cutting else place.no_adding, lift)):
            point, height = cloud.across + side * cloud.normal_across, cloud.z + side * cloud.normal_z
            for zone in zones:
                within = np.flatnonzero((height > zone.start) & (height < zone.end))
                names[within[zone.covers(point[within], 0.0)]] = place.name
    dots = at(cloud.across + lift * cloud.normal_across, cloud.z + lift * cloud.normal_z)
    for index, place in enumerate(own for own in picture.places if own.name in names):
        yield {
            "type": "scatter3d",
            "mode": "markers",
            "name": "protected",
            "legendgroup": "protected",
            "showlegend": index == 0,
            "visible": "legendonly" if picture.changes else True,  # they would veil the corrections
            "hoverinfo": "text",
            "hovertext": html.escape(wording.say(place.described)),
            "marker": {"size": 1, "color": PROTECTED},
            **coordinates(dots[names == place.name]),
        }


def _clearest_eye(stage: Stage, centres: Array, side: int) -> Array:
    """The usual one from `side`, unless one correction then stands behind another."""

    def least_gap(eye: Array) -> float:
        seen = on_screen(centres, eye) * [1, 1, 0]
        gaps = norm(seen[:, None] - seen)[np.triu_indices(len(seen), 1)]
        return float(gaps.min(initial=_APART * stage.reach))

    return max((stage.eye(end, high) for high in (1, 2.5, 0.3, -1) for end in (side, -side)), key=least_gap)


def scene(result: Sections, bodies: Sequence[Body], picture: Picture) -> Figure:
    """A corrected part is drawn see-through, with each correction solid and named, so that none is hidden."""
    axis, changes = axis_of(result), picture.changes
    flat = bool(result.model and result.model.kind != "cad")
    skins = [(body.correction, body.shape.skin.moved(axis.from_model)) for body in bodies]
    grown = [proud(c.added.corners) for c in changes if c.operation.integral and c.added.area]
    groups = (
        ("part", [skin for is_added, skin in skins if not is_added], PART, _GHOST if changes else 1),
        ("added", [skin for is_added, skin in skins if is_added] + grown, ADDED, 1),
        ("removed", [Skin.loose(c.removed.corners) for c in changes if not c.operation.material], REMOVED, 1),
    )
    traces = [
        mesh(name, coarser(Skin.joined(own), MOST_TRIANGLES), colour, flat, opacity=opacity)
        for name, own, colour, opacity in groups
        if own
    ]
    traces += _protected(picture, Wording.of(result))
    stage = Stage.of(np.concatenate([skin.vertices for _, skin in skins]))
    if result.axis:
        traces += stage.marks(result.bearings_mm, [own.position_mm for own in result.corrections])
    side = next((op.seen_from for c in result.corrections for op in c.operations), 1)
    made = [c for c in changes if c.added.area or c.removed.area]
    centres = np.array([(c.added if c.added.area else c.removed).scattered()[0].mean(0) for c in made])
    eye = _clearest_eye(stage, centres, side) if made else stage.eye(side)
    colours = [ADDED if c.operation.material else REMOVED for c in made]
    is_named = 0 < len(made) <= _MOST_LABELS
    labels = list(labels_apart([c.name for c in made], colours, centres, stage, eye)) if is_named else []
    if result.command in ("check", "inspect"):
        arrows, labels = stage.heavy_sides(result)
        traces += arrows
    layout = stage.layout(eye, labels)
    if changes:
        looks = {"see-through": _GHOST, "solid": 1}
        buttons = [{"label": k, "method": "restyle", "args": [{"opacity": v}, [0]]} for k, v in looks.items()]
        corner = {"x": 0, "xanchor": "left", "y": 1, "yanchor": "top"}
        layout["updatemenus"] = [{"type": "buttons", "direction": "right", "buttons": buttons, **corner}]
    return {"title": "The part", "data": traces, "layout": layout}
