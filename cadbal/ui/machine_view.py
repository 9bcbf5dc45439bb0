"""The machine in 3D, coloured by role, with its axis, bearings, planes, protected zones and heavy side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.errors import CadbalError
from cadbal.geometry.axis import Axis
from cadbal.geometry.mesh.coarser import coarser_of
from cadbal.geometry.model import Model, Skin
from cadbal.job.corrections import KeepOutTable
from cadbal.output.plots import Figure
from cadbal.output.scene import PROTECTED
from cadbal.output.stage import MOST_TRIANGLES, Stage, at, lines, mesh, packed, proud
from cadbal.results.document import Sections

IN_QUESTION, CHOSEN = "in question", "#ffd21f"
_COLOURS = {
    "rotor": "#6f9fe0",
    "rod": "#e3a35c",
    "piston": "#c98272",
    "bearing": "#58b580",
    "other-shaft": "#5fbcc4",
    "link": "#e3a35c",
    "orbiting": "#d6c04f",
    "slider": "#c98272",
    "rocker": "#a98ad6",
    IN_QUESTION: "#e060c0",
}
_GREY = "#aab2bf"
_SEEN_THROUGH = {"stationary": 0.3, "excluded": 0.15}  # a housing must not hide its rotor
_SAME_SIZE = 1e-6
_FEWEST_TRIANGLES = 20_000  # that a role keeps, however many the others have


@dataclass(frozen=True, eq=False)
class _Group:
    """The bodies of one role as one skin. `starts` and `kept` lead back from a triangle to a body's own."""

    members: list[int]
    skin: Skin
    starts: Array
    kept: Array


@dataclass(frozen=True, eq=False)
class MachineView:
    """`roles` has one for each body of the model."""

    model: Model
    roles: Sequence[str]
    axis: Axis

    @cached_property
    def _groups(self) -> dict[str, _Group]:
        skins = [body.shape.skin for body in self.model.bodies]
        total, found = sum(len(skin.triangles) for skin in skins), {}
        for role in dict.fromkeys(self.roles):
            members = [index for index, own in enumerate(self.roles) if own == role]
            starts = np.cumsum([0, *(len(skins[index].triangles) for index in members)])
            most = max(MOST_TRIANGLES * int(starts[-1]) // total, _FEWEST_TRIANGLES)
            skin, kept = coarser_of(Skin.joined([skins[index] for index in members]), most)
            found[role] = _Group(members, skin.moved(self.axis.from_model), starts, kept)
        return found

    @cached_property
    def _stage(self) -> Stage:
        points = {role: group.skin.vertices for role, group in self._groups.items()}
        return Stage.of(points.get("rotor", np.concatenate([*points.values()])), points.values())

    def meshes(self) -> list[Figure]:
        """A trace for each role. With a colour for each triangle, a click gives the triangle's index."""
        return [
            mesh(
                role,
                group.skin,
                colour,
                self.model.kind != "cad" or len(group.kept) < group.starts[-1],
                opacity=_SEEN_THROUGH.get(role, 1),
                hoverinfo="none",
                intensity=packed(np.zeros(len(group.kept)), "u1"),
                intensitymode="cell",
                colorscale=[[0, colour], [1, colour]],
                showscale=False,
            )
            for role, group in self._groups.items()
            for colour in [_COLOURS.get(role, _GREY)]
        ]

    def origin(self, role: str, triangle: int) -> tuple[int, int]:
        """The index of the body that a drawn triangle belongs to, and of the triangle within it."""
        if role not in self._groups or not 0 <= triangle < len(self._groups[role].kept):
            raise CadbalError(
                "The model has changed since it was drawn. Click it again.", code="view-outdated"
            )
        group = self._groups[role]
        member = int(np.searchsorted(group.starts, group.kept[triangle], "right")) - 1
        return group.members[member], int(group.kept[triangle] - group.starts[member])

    def copies(self, index: int) -> list[int]:
        """The bodies of this one's role, size and shape, itself among them."""
        marks = np.array([(own.shape.moments.mass, own.shape.moments.gyration) for own in self.model.bodies])
        alike = np.flatnonzero(np.isclose(marks, marks[index], rtol=_SAME_SIZE, atol=0).all(1))
        return [own for own in alike.tolist() if self.roles[own] == self.roles[index]]

    def highlight(self, corners: Array) -> Figure:
        """Of triangles (m, 3, 3) in the model's coordinates."""
        some = self.axis.local(corners[:: 1 + len(corners) // MOST_TRIANGLES])
        return mesh("chosen", proud(some), CHOSEN, True, hoverinfo="skip", showlegend=False)

    def _outline(self, zone: KeepOutTable) -> Iterator[Array]:
        stage = self._stage
        ends = np.clip([zone.start, zone.end], stage.low, stage.high)
        radii = np.minimum([zone.inner_radius, zone.outer_radius], stage.reach)
        first, width = zone.arc or (0.0, 360.0)
        turn = np.exp(1j * np.radians(first + np.linspace(0, width, 49)))
        yield from (at(radius * turn, end) for radius in radii for end in ends)
        yield from (at(radii[[0, 1, 1, 0, 0]] * own, ends[[0, 0, 1, 1, 0]]) for own in turn[::12])

    def marks(
        self,
        result: Sections,
        bearings: Sequence[float],
        planes: Sequence[float],
        zones: Sequence[KeepOutTable],
    ) -> Figure:
        """The traces that go round the meshes, and the layout for them all."""
        stage, traces, labels = self._stage, list[Figure](), list[Figure]()
        if result.axis:
            arrows, labels = stage.heavy_sides(result)
            traces += [*stage.marks(bearings, planes), *arrows]
            traces += lines(
                "protected", [path for zone in zones for path in self._outline(zone)], PROTECTED, 4
            )
        return {"data": traces, "layout": stage.layout(stage.eye(), labels)}
