"""The motion of a mechanism, found by closing its loops numerically as the main shaft turns."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.constraints import Constraints, Posed, Solver
from cadbal.dynamics.mechanism import MAIN, Joint, Mechanism

_CLOSED = 1e-9  # of the throw: a misfit that is only rounding
_MOST_ITERATIONS = 8
_STEPS = (1e-7, 3e-3, 0.4)  # radians: where it has locked; across a flat position; and the longest
_MOST_CORRECTION = 0.05  # of the throw; a step that needs more may have jumped to another assembly
_SINGULAR = 1e-4  # a firmness below which the rates cannot be solved for
_BESIDE = 4e-3  # radians, on each side of such a pose


@dataclass(frozen=True, eq=False)
class Motion:
    """Each link's pose (angles, links, 3) with its two rates, by the main shaft's angle in radians.

    They are NaN at angles that the mechanism cannot reach.
    """

    origins: Array
    pose: Array
    rate: Array
    bend: Array

    def turn(self, link: int) -> tuple[Array, Array, Array]:
        """How far a link has turned in radians, with both rates."""
        return self.pose[:, link, 2], self.rate[:, link, 2], self.bend[:, link, 2]

    def point(self, link: int, at: complex) -> tuple[Array, Array, Array]:
        """The place, velocity and acceleration of the point of a link that is drawn `at` there."""
        shift, speed, pull = (
            own[:, link, 0] + 1j * own[:, link, 1] for own in (self.pose, self.rate, self.bend)
        )
        turn, spin, change = self.turn(link)
        arm = (at - self.origins[link]) * np.exp(1j * turn)
        return self.origins[link] + shift + arm, speed + 1j * spin * arm, pull + (1j * change - spin**2) * arm

    def transforms(self, link: int) -> Array:
        """The 4 × 4 transform (angles, 4, 4) from the link as it is drawn."""
        spin, shift = np.exp(1j * self.pose[:, link, 2]), self.point(link, 0j)[0]
        found = np.tile(np.eye(4), (len(spin), 1, 1))
        for column, values in ((0, spin), (1, 1j * spin), (3, shift)):
            found[:, 0, column], found[:, 1, column] = values.real, values.imag
        return found


class Path:
    """Follows one assembly of the links from the drawn pose, in steps, and fills in between them."""

    def __init__(self, joints: tuple[Joint, ...], count: int, play: float) -> None:
        self.constraints = Constraints(joints, count)
        self._throw = self.constraints.sizes[MAIN] or 1.0
        self._slack = max(play, _CLOSED * self._throw)
        self._distances = np.column_stack([np.ones((count, 2)), self.constraints.sizes])
        state, firmness = self._solved(np.zeros((1, count, 3)))
        self._knots = {way: [(state[:, 0], firmness[0])] for way in (1, -1)}
        self._locked: set[int] = set()

    def _closed(self, pose: Array) -> tuple[Array, Posed, Solver]:
        posed = self.constraints.at(pose)
        for _ in range(_MOST_ITERATIONS):
            solver = self.constraints.solver(posed)
            step = solver.cancelling(posed.misfit)
            if np.abs(step * self._distances).max() < _CLOSED * self._throw:
                break
            posed = self.constraints.at(pose := pose + step)
        return pose, posed, solver

    def _solved(self, guess: Array) -> tuple[Array, Array]:
        """The pose and its rates (3, poses, links, 3) near a guess, and each block's firmness."""
        pose, posed, solver = self._closed(guess)
        rate = np.zeros_like(pose)
        rate[:, MAIN, 2] = 1
        rate += solver.cancelling(self.constraints.change(posed, rate))
        state = np.array([pose, rate, solver.cancelling(self.constraints.bend(posed, rate))])
        state[:, np.abs(posed.misfit).max(1, initial=0) > 10 * self._slack] = np.nan
        return state, solver.firmness

    def _longest_step(self, state: Array, firmness: Array) -> float:
        """Two assemblies come close where a block is loosely held. Shafts and gears have only one."""
        bends = np.abs(state[2] * self._distances).max(1) > _CLOSED * self._throw
        curved = [own for own, block in zip(firmness, self.constraints.blocks) if bends[block].any()]
        return float(np.clip(min(curved), *_STEPS[1:])) if curved else np.inf

    def _advance(self, way: int, end: float) -> None:
        knots, step = self._knots[way], _STEPS[2] / 4
        while way not in self._locked and way * (last := knots[-1][0])[0, MAIN, 2] < end:
            step = min(step, self._longest_step(*knots[-1]))
            guess = _ahead(last[:, None], np.array([way * step]))
            state, firmness = self._solved(guess)
            if np.abs((state[0] - guess) * self._distances).max() < _MOST_CORRECTION * self._throw:
                knots.append((state[:, 0], firmness[0]))
                step *= 2
            elif (step := step / 3) < _STEPS[0]:
                self._locked.add(way)

    def reach(self, start: float, end: float) -> tuple[float, float]:
        """How much of this range of angles, in radians, it can turn through from the drawn pose."""
        self._advance(-1, -start)
        self._advance(1, end)
        low, high = (float(self._knots[way][-1][0][0, MAIN, 2]) for way in (-1, 1))
        return max(start, low), min(end, high)

    def _between_knots(self, angles: Array) -> tuple[Array, Array]:
        low, high = self.reach(min(angles.min(), 0), max(angles.max(), 0))
        knots = np.stack([state for state, _ in (*self._knots[-1][:0:-1], *self._knots[1])], axis=1)
        at, within = knots[0, :, MAIN, 2], np.clip(angles, low, high)
        nearest = np.searchsorted((at[1:] + at[:-1]) / 2, within)
        state, firmness = self._solved(_ahead(knots[:, nearest], within - at[nearest]))
        state[:, angles != within] = np.nan
        return state, firmness.min(1, initial=1)

    def at(self, angles: Array) -> Motion:
        """In radians. In a flat position, as of a parallelogram, the rates are those on either side."""
        state, firmness = self._between_knots(angles)
        if len(flat := np.flatnonzero(firmness < _SINGULAR)):
            near, far = (
                sum(self._between_knots(angles[flat] + way * gap)[0] for way in (1, -1)) / 2
                for gap in (_BESIDE, 2 * _BESIDE)
            )
            state[:, flat] = (4 * near - far) / 3
        return Motion(self.constraints.origins, *state)

    def loose_links(self) -> list[int]:
        """Those in a block that its joints leave free to move while the main shaft stands still."""
        self.reach(0, _STEPS[2])
        firmness = np.max([own for _, own in self._knots[1]], axis=0)
        return [
            int(n) for own, block in zip(firmness, self.constraints.blocks) if own < _SINGULAR for n in block
        ]


def _ahead(state: Array, steps: Array) -> Array:
    by = steps[:, None, None]
    return state[0] + by * state[1] + by**2 / 2 * state[2]


@lru_cache(maxsize=64)
def _path(joints: tuple[Joint, ...], count: int, play: float) -> Path:
    return Path(joints, count, play)


def path_of(mechanism: Mechanism) -> Path:
    """Mechanisms that differ only in their masses share one."""
    return _path(mechanism.joints, len(mechanism.links), mechanism.play)


@lru_cache(maxsize=16)
def _motion(path: Path, degrees: tuple[float, ...]) -> Motion:
    return path.at(np.radians(degrees))


def motion_of(mechanism: Mechanism, degrees: Array) -> Motion:
    """At these angles of the main shaft."""
    return _motion(path_of(mechanism), tuple(degrees.tolist()))


def turns_fully(mechanism: Mechanism, turns: float = 1) -> bool:
    """Whether the main shaft can make so many turns without locking."""
    return path_of(mechanism).reach(0, 2 * np.pi * turns)[1] >= 2 * np.pi * turns


def repeats(mechanism: Mechanism) -> bool:
    """Whether one turn of the main shaft brings every link back to where it is drawn."""
    turns = motion_of(mechanism, np.array([360.0])).pose[0, :, 2]
    return bool(np.abs(np.exp(1j * turns) - 1).max() < _SINGULAR)
