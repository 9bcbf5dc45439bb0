"""What each body of an assembly shows by itself: its cylinders, and the lines that it could turn about."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.arrays import Array, cross, norm
from cadbal.dynamics.moments import Moments
from cadbal.geometry.axis import Axis, transformed
from cadbal.geometry.model import Body, Shape, boxes, original
from cadbal.recognition import thresholds
from cadbal.recognition.lines import RoundLine, round_lines
from cadbal.recognition.spin_axis import ranked_candidates


def is_parallel(first: Axis, second: Axis) -> bool:
    """As nearly as parts that were placed by hand can be."""
    return bool(norm(cross(first.direction, second.direction)) < thresholds.MATED_TILT)


@dataclass(frozen=True, eq=False)
class Barrels:
    """Every cylinder of every body, a row each, in the model's coordinates."""

    body: Array
    centre: Array
    direction: Array
    length: Array
    radius: Array
    convex: Array
    cover: Array  # the share of the circle that it goes round

    def axis(self, row: int) -> Axis:
        """The line of one cylinder, with its origin at that cylinder's middle."""
        return Axis.through(self.centre[row], Axis.standard(self.centre[row], self.direction[row]).direction)

    def parallel(self, row: int) -> Array:
        """Which rows lie along this one."""
        return norm(cross(self.direction, self.direction[row])) < thresholds.MATED_TILT

    def apart(self, row: int) -> Array:
        """How far each row's middle lies from this one's line."""
        return norm(cross(self.centre - self.centre[row], self.direction[row]))

    def coaxial(self, row: int) -> Array:
        """Which rows share this one's line, as nearly as a loose fit lets them."""
        return self.parallel(row) & (self.apart(row) < thresholds.MATED_OFFSET * self.radius[row])

    def overlap(self, row: int) -> Array:
        """The length that each row shares with this one, along it. Negative for a gap."""
        along = np.abs((self.centre - self.centre[row]) @ self.direction[row])
        return np.minimum(
            (self.length + self.length[row]) / 2 - along, np.minimum(self.length, self.length[row])
        )


def _unplaced_barrels(lines: Sequence[RoundLine]) -> Array:
    rows = [
        (*line.axis.place(0j, c.middle), *line.axis.direction, c.length, c.radius, c.convex, c.cover)
        for line in lines
        for c in line.cylinders
        if c.cover > thresholds.LEAST_BARREL
    ]
    return np.array(rows).reshape(-1, 10)


def _own_lines(lines: Sequence[RoundLine], volume: Moments) -> list[tuple[Array, Array, float]]:
    likeliest = [
        c.line for c in ranked_candidates(lines, volume.centre, volume.gyration)[: thresholds.OWN_LINES]
    ]
    found = [
        (n.axis.place(0j, float(n.axis.local(volume.centre)[2])), n.axis.direction, n.area) for n in likeliest
    ]
    spreads, directions = np.linalg.eigh(volume.inertia)
    alike = np.diff(spreads) < thresholds.LIKE_BODIES * spreads[1]
    if alike.sum() == 1 and not found:  # a hexagon bar, or a wheel with no round face
        found.append((volume.centre, directions[:, 2 * alike[0]], 6 * volume.mass ** (2 / 3)))
    return found


class Solids:
    """The bodies of these `numbers`. What is found on one instance of a solid serves for all."""

    def __init__(self, bodies: Sequence[Body], numbers: Sequence[int]) -> None:
        self.bodies, self.numbers = bodies, list(numbers)
        self._lines: dict[Shape, list[RoundLine]] = {}
        self._own: dict[Shape, list[tuple[Array, Array, float]]] = {}

    def lines(self, number: int) -> tuple[list[RoundLine], Array]:
        """A body's round lines as its solid lies unplaced, and the transform that places them."""
        shape, placement = original(self.bodies[number].shape)
        if shape not in self._lines:
            self._lines[shape] = round_lines(shape.round_faces, shape.skin, shape.moments.gyration)
        return self._lines[shape], placement

    def own_lines(self, number: int) -> list[tuple[Axis, float]]:
        """The lines about which a body might turn, each with the area of its round faces."""
        (lines, placement), shape = self.lines(number), self.original(number)
        if shape not in self._own:
            self._own[shape] = _own_lines(lines, shape.moments)
        return [
            (Axis.through(transformed(point, placement), placement[:3, :3] @ direction), area)
            for point, direction, area in self._own[shape]
        ]

    def original(self, number: int) -> Shape:
        """A body's solid as it lies unplaced."""
        return original(self.bodies[number].shape)[0]

    def points(self, number: int) -> Array:
        """The corners of a body's facets."""
        shape, placement = original(self.bodies[number].shape)
        return transformed(shape.skin.vertices, placement)

    def is_damaged(self, number: int) -> bool:
        """Whether its facets enclose much more or less than it holds, so that its room is not known."""
        shape = self.original(number)
        enclosed = np.linalg.det(shape.skin.corners - shape.moments.centre).sum() / 6
        return bool(abs(enclosed / shape.moments.mass - 1) > thresholds.OPEN_SKIN)

    def volume(self, number: int) -> float:
        """In mm³."""
        return self.bodies[number].shape.moments.mass

    @cached_property
    def centres(self) -> Array:
        """Of each of the model's bodies: (n, 3)."""
        return np.array([body.shape.moments.centre for body in self.bodies])

    @cached_property
    def _boxes(self) -> Array:
        return boxes([self.bodies[number].shape for number in self.numbers])

    def box(self, number: int) -> Array:
        """Two opposite corners of a box round a body."""
        return self._boxes[self.numbers.index(number)]

    def meeting(self, low: Array, high: Array) -> list[int]:
        """The bodies whose boxes meet this one."""
        meets = (self._boxes[:, 0] <= high) & (low <= self._boxes[:, 1])
        return [self.numbers[index] for index in np.flatnonzero(meets.all(1))]

    @cached_property
    def barrels(self) -> Barrels:
        """Without fillets, which go too little of the way round."""
        unplaced: dict[Shape, Array] = {}
        rows = []
        for number in self.numbers:
            shape, placement = original(self.bodies[number].shape)
            if shape not in unplaced:
                unplaced[shape] = _unplaced_barrels(self.lines(number)[0])
            own = unplaced[shape]
            placed = transformed(own[:, :3], placement), own[:, 3:6] @ placement[:3, :3].T
            rows.append(np.column_stack([np.full(len(own), number), *placed, own[:, 6:]]))
        table = np.concatenate(rows)
        body, (length, radius, convex, cover) = table[:, 0].astype(int), table[:, 7:].T
        return Barrels(body, table[:, 1:4], table[:, 4:7], length, radius, convex > 0, cover)
