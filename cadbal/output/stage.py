"""The pieces of a 3D view, as Plotly takes them. Points are in the axis's frame, and the axis lies across."""

import base64
import html
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from cadbal.arrays import Array, cross, unit
from cadbal.geometry.axis import NAMED_AXES, Axis, across
from cadbal.geometry.model import Skin, area_vectors
from cadbal.output.plots import Figure
from cadbal.output.wording import Wording
from cadbal.results.document import Sections
from cadbal.results.unbalance import Unbalance
from cadbal.units import polar

MOST_TRIANGLES = 150_000
PLANE, BEARING, HEAVY, INK = "#2a6fd6", "#1c8a4a", "#d6281e", "#111"
_STATIC_LEADS = 0.5  # of the greater bearing's unbalance: with less, it is a couple that has two heavy sides
_ORDER = [2, 0, 1]  # Plotly's x is the axis, its y is 0°, and its z, which is up, is 90°
_HALF_VIEW = np.tan(np.pi / 8)  # Plotly's camera sees 45° from top to bottom
_REPORT_WIDTH, _WIDTHS = 1.2, (0.5, 0.75, 1.0, 1.2, 1.5, 1.9)  # of a view, over its height
REPORT_HALVES = (260, 190)  # pixels, from the middle of the report's view to its side and to its top
_MARGIN = 1.15  # times the rotor's radius: where the marks round it are drawn
_PROUD = 6e-3  # of its radius: more than the facets stray
_TURN = np.exp(1j * np.linspace(0, 2 * np.pi, 73))


def axis_of(result: Sections) -> Axis:
    """A model that shows none is drawn along its z."""
    known = result.axis
    return Axis.through(known.point_mm, known.direction, known.zero) if known else NAMED_AXES["z"]


def packed(values: Array, kind: str) -> dict[str, str]:
    """As a typed array, which is far smaller than its text."""
    return {
        "dtype": kind,
        "bdata": base64.b64encode(np.ascontiguousarray(values, f"<{kind}").tobytes()).decode(),
    }


def coordinates(points: Array) -> Figure:
    """Of points (n, 3)."""
    return {key: packed(points[:, k], "f4") for key, k in zip("xyz", _ORDER)}


def at(points: Array, position: Array | float) -> Array:
    """Points (n, 3) from x + iy and their positions."""
    return np.column_stack(np.broadcast_arrays(np.real(points), np.imag(points), position))


def mesh(name: str, skin: Skin, colour: str, flat: bool, **more: object) -> Figure:
    """`flat` shades each triangle by itself, as a mesh with shared vertices needs."""
    return {
        "type": "mesh3d",
        "name": html.escape(name),
        "showlegend": True,
        "color": colour,
        "flatshading": flat,
        "hoverinfo": "name",
        "lighting": {
            "ambient": 0.5,
            "diffuse": 0.75,
            "specular": 0.15,
            "roughness": 0.7,
            "vertexnormalsepsilon": 0,
            "facenormalsepsilon": 0,
        },
        "lightposition": {"x": 3e4, "y": -5e4, "z": 8e4},
        **coordinates(skin.vertices),
        **{key: packed(skin.triangles[:, k], "u4") for k, key in enumerate("ijk")},
        **more,
    }


def lines(
    name: str, paths: Iterable[Array], colour: str, width: float = 3, **more: object
) -> Iterator[Figure]:
    """One trace for all the paths (n, 3), if there are any."""
    if broken := [piece for path in paths for piece in (path, np.full((1, 3), np.nan))]:
        yield {
            "type": "scatter3d",
            "mode": "lines",
            "name": html.escape(name),
            "hoverinfo": "skip",
            "line": {"color": colour, "width": width},
            **coordinates(np.concatenate(broken)),
            **more,
        }


def proud(corners: Array) -> Skin:
    """Triangles (m, 3, 3) lifted a little, so that they show on the surface that they are part of."""
    return Skin.loose(
        corners + _PROUD * np.abs(corners[..., :2]).max() * unit(area_vectors(corners))[:, None]
    )


def ring(position: float, radius: float) -> Array:
    """A circle about the axis."""
    return at(radius * _TURN, position)


def label(text: str, point: Array, colour: str, offset: tuple[float, float] | None = None) -> Figure:
    """It is drawn over the part, so that nothing hides it. With an `offset` in pixels it has a leader."""
    leader = {"ax": offset[0], "ay": offset[1], "arrowcolor": colour, "arrowhead": 6} if offset else {}
    return {
        **dict(zip("xyz", point[_ORDER].tolist())),
        "text": html.escape(text),
        "font": {"color": colour, "size": 12},
        "bgcolor": "rgba(255,255,255,0.85)",
        "showarrow": bool(offset),
        **leader,
    }


def on_screen(points: Array, eye: Array) -> Array:
    """How far right, up and towards the eye each point (n, 3) lies, for a unit direction to the eye."""
    right = unit(cross(np.array([0.0, 1.0, 0.0]), eye))
    return points @ np.column_stack([right, cross(eye, right), eye])


@dataclass(frozen=True, eq=False)
class Stage:
    """The box that holds the `points`, with room for the marks round a rotor of this `reach`."""

    points: Array
    reach: float
    low: float
    high: float

    @classmethod
    def of(cls, rotor: Array, others: Iterable[Array] = ()) -> Self:
        """From the points of what turns, and of whatever else is shown."""
        reach = _MARGIN * float(np.abs(across(rotor)).max())
        low, high = float(rotor[:, 2].min()) - 0.3 * reach, float(rotor[:, 2].max()) + 0.3 * reach
        ends = at(np.array([0, 0, reach]), np.array([low, high, high]))
        rim = ring(rotor[np.abs(across(rotor)).argmax(), 2], _MARGIN * reach)  # with room for a label
        return cls(np.concatenate([rotor * [_MARGIN, _MARGIN, 1], ends, rim, *others]), reach, low, high)

    def eye(self, side: int = 1, height: float = 1.0) -> Array:
        """From the end `side`, and above or below. A long part is seen more from its flank."""
        is_long = self.high - self.low > 5 * self.reach
        return unit(np.array([-1.7, height * (0.65 if is_long else 0.9), side * (0.5 if is_long else 1.3)]))

    def marks(self, bearings: Iterable[float], planes: Iterable[float]) -> Iterator[Figure]:
        """The axis with its 0°, and a ring at each bearing and each correction plane."""
        path = at(np.array([0, 0, self.reach]), np.array([self.low, self.high, self.high]))
        yield from lines("axis", [path], INK, mode="lines+text", text=["", "", "0°", ""])
        yield from lines("bearing position", [ring(own, 0.5 * self.reach) for own in bearings], BEARING, 5)
        yield from lines("correction plane", [ring(own, self.reach) for own in planes], PLANE, 2)

    def heavy_sides(self, result: Sections) -> tuple[list[Figure], list[Figure]]:
        """The traces and the labels that point from the axis to each."""
        if (state := result.before) is None:
            return [], []
        planes: list[tuple[float, Unbalance]] = [(own.position_mm, own) for own in state.bearings]
        if state.unbalance_g_mm >= _STATIC_LEADS * max((own.unbalance_g_mm for _, own in planes), default=0):
            # Where one unbalance would leave the least of the couple.
            couple = polar(state.couple_g_mm2, state.couple_angle_deg - state.angle_deg).real
            position = state.centre_mm + couple / (state.unbalance_g_mm or 1)
            planes = [(float(np.clip(position, self.low, self.high)), state)]
        arrows = [
            at(np.array([0, polar(1.1 * self.reach, own.angle_deg)]), position)
            for position, own in planes
            if own.unbalance_g_mm > own.uncertainty_g_mm
            and not Wording.of(result).is_noise(own.unbalance_g_mm, "g·mm")
        ]
        tips = {"size": [0, 9, 0] * len(arrows), "symbol": "diamond"}
        return (
            list(lines("heavy side", arrows, HEAVY, 6, mode="lines+markers", marker=tips)),
            [label("heavy side", arrow[1], HEAVY, (0, -24)) for arrow in arrows],
        )

    @cached_property
    def _box(self) -> tuple[Array, float]:
        """Its middle, and its longest side."""
        low, high = self.points.min(0), self.points.max(0)
        return (low + high) / 2, float((high - low).max())

    def _seen(self, points: Array, eye: Array) -> Array:
        middle, size = self._box
        return on_screen((points - middle) / size, eye).T

    def _distance(self, eye: Array, width: float) -> float:
        """From which the whole box is in a view of this `width` over its height."""
        right, up, near = self._seen(self.points, eye)
        return 1.1 * float((near + np.maximum(abs(right) / width, abs(up)) / _HALF_VIEW).max())

    def in_pixels(self, points: Array, eye: Array) -> Array:
        """Right + i·up from the middle of the report's view, as it opens."""
        right, up, near = self._seen(points, eye)
        depth = self._distance(eye, _REPORT_WIDTH) - near
        return (right + 1j * up) / (depth * _HALF_VIEW) * REPORT_HALVES[1]

    def layout(self, eye: Array, labels: Iterable[Mapping[str, object]] = ()) -> Figure:
        """From the direction `eye`, and just far enough. `meta` has the cameras for views of other shapes."""
        middle, size = self._box

        def camera(width: float) -> Figure:
            return {"eye": dict(zip("xyz", (self._distance(eye, width) * eye)[_ORDER].tolist()))}

        # Plotly cuts off whatever leaves the box, so the box is larger than all that may be drawn.
        box = {
            f"{key}axis": {"visible": False, "range": [middle[k] - size, middle[k] + size]}
            for key, k in zip("xyz", _ORDER)
        }
        scale = {"aspectmode": "manual", "aspectratio": dict.fromkeys("xyz", 2)}
        return {
            "meta": [{"width": width, "camera": camera(width)} for width in _WIDTHS],
            "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
            "legend": {"orientation": "h", "x": 0, "y": 0, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
            "scene": box | scale | {"camera": camera(_REPORT_WIDTH), "annotations": list(labels)},
        }
