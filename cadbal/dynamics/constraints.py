"""A mechanism's joints as equations in the shifts and turns of its links.

Every equation has one form: n·(Pb − Pa) + ka·θa + kb·θb + kc·θc = 0. Pa and Pb are points of the links a and
b, and the direction n turns with the link c. Links that share no equation are solved apart, as blocks, so an
engine costs no more than its cylinders do.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array, components, groups
from cadbal.dynamics.mechanism import FRAME, MAIN, Drive, Joint, Mesh, Pin, Slide

_DAMPING = 1e-14  # keeps a singular pose solvable, and changes no other

Equation = tuple[tuple[int, int, int], tuple[complex, complex], complex, tuple[float, float, float]]


def _equations(joint: Joint, length: float) -> Iterator[Equation]:
    """Links, points, direction and factors. `length` brings an equation in angles to the others' scale."""
    a, b = joint.first, joint.second
    match joint:
        case Pin(at=at):
            yield from (((a, b, FRAME), (at, at), way, (0, 0, 0)) for way in (1, 1j))
        case Slide(at=at):
            yield (a, b, a), (at, at), 1j * joint.along / abs(joint.along), (0, 0, 0)
            yield (a, b, a), (at, at), 0, (-length, length, 0)
        case Mesh(at=at, other=other, radii=(first, _)):
            # The term in n is zero as the wheels run, but it puts the tooth's force on their centres.
            second = -first / joint.ratio
            across = 1j * (first + second) / (other - at).conjugate()
            yield (a, b, joint.carrier), (at, other), across, (-first, -second, first + second)
        case Drive(ratio=ratio):
            yield (a, b, FRAME), (0, 0), 0, (-ratio * length, length, (ratio - 1) * length)


def _padded(sets: Sequence[Array], filler: int) -> Array:
    table = np.full((len(sets), max(map(len, sets), default=0)), filler)
    for row, members in zip(table, sets):
        row[: len(members)] = members
    return table


@dataclass(frozen=True, eq=False)
class Posed:
    """The equations at some poses. Arrays are (poses, equations), with a last dimension for a, b and c."""

    misfit: Array
    direction: Array
    arms: Array  # from the origins of a and b to their points
    gap: Array  # Pb − Pa
    slopes: Array  # of the misfit, by each link's x, y and θ: (poses, equations, 3, 3)


class Constraints:
    """A pose is (poses, links, 3): how far each link's `origin` has shifted, and how far it has turned."""

    def __init__(self, joints: Sequence[Joint], count: int) -> None:
        places = [abs(joint.at) for joint in joints if not isinstance(joint, Drive)]
        # The main shaft's pivot needs no equation, since its motion is given.
        rows = [(n, *row) for n, own in enumerate(joints) if n for row in _equations(own, max(*places, 1.0))]
        columns = list(zip(*rows)) or [()] * 5
        self.count, self.joint = count, np.array(columns[0], int)
        self.links = np.array(columns[1], int).reshape(-1, 3)
        self.points = np.array(columns[2], complex).reshape(-1, 2)
        self.directions = np.array(columns[3], complex)
        self.factors = np.array(columns[4], float).reshape(-1, 3)
        self.origins = np.zeros(count, complex)
        for joint in reversed(joints):
            if not isinstance(joint, Drive):
                self.origins[[joint.first, joint.second]] = joint.at, getattr(joint, "other", joint.at)
        self.origins[: MAIN + 1] = 0
        self._arms = self.points - self.origins[self.links[:, :2]]
        # A turn counts as the distance that it moves the link's farthest joint.
        self.sizes = np.zeros(count)
        np.maximum.at(self.sizes, self.links, np.abs(self.factors))
        np.maximum.at(self.sizes, self.links[:, :2], np.abs(self._arms * self.directions[:, None]))
        self._lay_out_blocks()

    def _lay_out_blocks(self) -> None:
        leaders = self.links.max(1, initial=0)
        is_free = self.links > MAIN
        labels = components(self.count, np.repeat(leaders, 3)[is_free.ravel()], self.links[is_free])
        self.blocks = [members for members in groups(labels) if members[0] > MAIN]
        rows = [np.flatnonzero(np.isin(leaders, members)) for members in self.blocks]
        self._block_links, self._block_rows = _padded(self.blocks, FRAME), _padded(rows, -1)
        # (blocks, rows, which of a, b and c, links): whether that one is this link
        is_link = self.links[self._block_rows][..., None] == self._block_links[:, None, None]
        is_real = (self._block_rows >= 0)[..., None, None] & (self._block_links > MAIN)[:, None, None]
        self._gathering = (is_link & is_real).swapaxes(2, 3).astype(float)
        sizes = self.sizes[self._block_links]
        is_moved = np.stack([self._block_links > MAIN] * 2 + [(self._block_links > MAIN) & (sizes > 0)], -1)
        scales = np.stack([1 + 0 * sizes, 1 + 0 * sizes, 1 / np.where(sizes > 0, sizes, 1)], -1) * is_moved
        self._scales = scales.reshape(len(sizes), 3 * sizes.shape[1])
        self._diagonal = np.eye(3 * sizes.shape[1]) * np.where(self._scales > 0, _DAMPING, 1)[:, None]

    def at(self, pose: Array) -> Posed:
        """Worked from the shifts alone, so that a far point loses no digits."""
        own = pose[:, self.links]
        turns, shifts = own[..., 2], own[..., :2, 0] + 1j * own[..., :2, 1]
        swings = np.expm1(1j * turns)
        moves = shifts + swings[..., :2] * self._arms
        gap = moves[..., 1] - moves[..., 0] + (self.points[:, 1] - self.points[:, 0])
        direction, arms = self.directions * (1 + swings[..., 2]), self._arms * (1 + swings[..., :2])
        pushes, along = direction[..., None] * [-1, 1], direction.conj() * gap
        slopes = np.zeros((*turns.shape, 3))
        slopes[..., :2, 0], slopes[..., :2, 1] = pushes.real, pushes.imag
        slopes[..., :2, 2], slopes[..., 2, 2] = (arms.conj() * pushes).imag, along.imag
        slopes[..., 2] += self.factors
        return Posed(along.real + (self.factors * turns).sum(-1), direction, arms, gap, slopes)

    def change(self, posed: Posed, rates: Array) -> Array:
        """How fast each misfit grows, when the pose changes at these rates."""
        return (posed.slopes * rates[:, self.links]).sum((2, 3))

    def bend(self, posed: Posed, rates: Array) -> Array:
        """The misfits' second derivatives, if the rates stayed as they are."""
        own = rates[:, self.links]
        spins, carrier = own[..., :2, 2], own[..., 2, 2]
        speeds = own[..., :2, 0] + 1j * (own[..., :2, 1] + spins * posed.arms)
        pulls = -(spins**2) * posed.arms
        speed, pull = (values[..., 1] - values[..., 0] for values in (speeds, pulls))
        return (posed.direction.conj() * (pull - 2j * carrier * speed - carrier**2 * posed.gap)).real

    def solver(self, posed: Posed) -> "Solver":
        """For the links that are neither the frame nor the main shaft."""
        matrix = self._gathering @ posed.slopes[:, self._block_rows]
        matrix = matrix.reshape(*matrix.shape[:3], self._scales.shape[1]) * self._scales[:, None]
        inverse = np.linalg.inv(matrix.swapaxes(2, 3) @ matrix + self._diagonal)
        return Solver(self, matrix, inverse)

    def to_links(self, values: Array) -> Array:
        """From the blocks' scaled unknowns to (poses, links, 3)."""
        found = np.zeros((len(values), self.count, 3))
        found[:, self._block_links] = (values * self._scales).reshape(
            len(values), *self._block_links.shape, 3
        )
        return found

    def from_links(self, loads: Array) -> Array:
        """From loads (poses, links, 3) to those on the blocks' scaled unknowns."""
        return loads[:, self._block_links].reshape(len(loads), *self._scales.shape) * self._scales

    def to_equations(self, values: Array) -> Array:
        """From the blocks' rows to (poses, equations)."""
        found = np.zeros((len(values), len(self.links) + 1))
        found[:, self._block_rows] = values
        return found[:, :-1]

    def from_equations(self, values: Array) -> Array:
        """The other way."""
        return values[:, self._block_rows]


@dataclass(frozen=True, eq=False)
class Solver:
    """Least squares at each pose, so that redundant joints do no harm."""

    constraints: Constraints
    matrix: Array
    inverse: Array

    def cancelling(self, misfit: Array) -> Array:
        """The change of pose that takes this misfit away."""
        wanted = self.matrix.swapaxes(2, 3) @ self.constraints.from_equations(misfit)[..., None]
        return -self.constraints.to_links((self.inverse @ wanted)[..., 0])

    def reactions(self, loads: Array) -> Array:
        """The least force in each equation that holds the links against loads (poses, links, 3)."""
        forces = self.matrix @ (self.inverse @ self.constraints.from_links(loads)[..., None])
        return -self.constraints.to_equations(forces[..., 0])

    @property
    def firmness(self) -> Array:
        """How well the joints hold each block (poses, blocks): near 1, or 0 where it can move by itself."""
        return np.abs(np.diagonal(self.inverse, 0, 2, 3)).max(2, initial=1) ** -0.5
