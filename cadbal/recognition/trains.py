"""A train: a crank with the dyads that it drives. It is proven by turning it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.kinematics import motion_of, turns_fully
from cadbal.dynamics.mechanism import FRAME, MAIN, Joint, Link, Mechanism, Pin, Slide
from cadbal.geometry.axis import Axis, transformed
from cadbal.recognition import thresholds
from cadbal.recognition.couplings import NOTHING, Coupling, Couplings, Unit
from cadbal.recognition.dyads import Dyad, Dyads
from cadbal.recognition.link_bodies import Freedom, lasts, locked_share, riders

_POSES = np.arange(0.0, 360, 45)
_SMALL_TURN = 0.5  # radians, within which a turn moves a point about straight


@dataclass(frozen=True, eq=False)
class Stage:
    """A dyad in its train: the link that carries its pin, and the numbers of its own."""

    dyad: Dyad
    carrier: int
    links: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Train:
    """Its crank turns about `pivot`. `bodies` has those of each link, from the frame and the crank on."""

    dyads: Dyads
    pivot: complex
    bodies: tuple[Unit, ...]
    on_pivot: Unit  # all that is on the crank's own line, whether it turns or not
    stages: tuple[Stage, ...] = ()
    barred: Unit = NOTHING  # the job says that these are on no floating link

    @property
    def found(self) -> Couplings:
        """The joints that the assembly's bodies could have."""
        return self.dyads.found

    @cached_property
    def axis(self) -> Axis:
        """In whose frame its mechanism is given."""
        own = self.found.axis
        return Axis(own.place(self.pivot, 0.0), own.direction, own.zero)

    @property
    def floating(self) -> Unit:
        """The bodies of all its links but the frame and the crank."""
        return NOTHING.union(*self.bodies[MAIN + 1 :])

    def extended(self, dyad: Dyad, carrier: int) -> "Train":
        """With one more dyad."""
        new = (dyad.first, dyad.second)[: 2 if dyad.outer else 1]
        frame = self.bodies[FRAME] | (dyad.outer.other if dyad.outer else NOTHING)
        stage = Stage(dyad, carrier, tuple(range(len(self.bodies), len(self.bodies) + len(new))))
        return replace(self, bodies=(frame, *self.bodies[MAIN:], *new), stages=(*self.stages, stage))

    def leading_to(self, link: int) -> "Train":
        """With only those dyads that move this link, of which it is then the last but one or the last."""
        if link == MAIN:
            return replace(self, bodies=(NOTHING, self.bodies[MAIN]), stages=())
        stage = next(own for own in self.stages if link in own.links)
        before = self.leading_to(stage.carrier)
        return before.extended(stage.dyad, self.renumbered(stage.carrier, before))

    def without(self, index: int) -> "Train":
        """Without one of its stages, and whatever that one drives."""
        train, numbers = replace(self, bodies=(NOTHING, self.bodies[MAIN]), stages=()), {MAIN: MAIN}
        for stage in (own for n, own in enumerate(self.stages) if n != index and own.carrier in numbers):
            train = train.extended(stage.dyad, numbers[stage.carrier])
            numbers |= zip(stage.links, train.stages[-1].links)
        return train.with_riders(())

    def renumbered(self, link: int, shorter: "Train") -> int:
        """A link's number in the train that leads to it."""
        own = next((own for own in self.stages if link in own.links), None)
        return shorter.stages[-1].links[own.links.index(link)] if own else link

    def _joint(self, first: int, second: int, own: Coupling) -> Joint:
        at = complex(own.at - self.pivot)
        return (
            Slide(first, second, at, complex(own.along), own.position)
            if own.along
            else Pin(first, second, at, own.position)
        )

    def _joints(self, stage: Stage) -> Iterator[Joint]:
        dyad, (first, *rest) = stage.dyad, stage.links
        yield self._joint(stage.carrier, first, dyad.pin)
        if dyad.middle and dyad.outer:
            # A block's force acts at its pin.
            middle = replace(dyad.middle, at=dyad.pin.at) if dyad.middle.along else dyad.middle
            yield self._joint(*((rest[0], first) if middle.along else (first, rest[0])), middle)
            is_piston = dyad.outer.along and not middle.along and dyad.first
            yield self._joint(FRAME, rest[0], replace(dyad.outer, at=middle.at) if is_piston else dyad.outer)

    @cached_property
    def mechanism(self) -> Mechanism:
        """With no masses."""
        joints = [joint for stage in self.stages for joint in self._joints(stage)]
        return Mechanism.shaft().extended([Link("")] * (len(self.bodies) - 2), joints)

    def path(self, link: int, at: complex) -> Array:
        """Of the point of a link that is drawn there."""
        if link == MAIN:
            return self.pivot + (at - self.pivot) * np.exp(1j * np.radians(np.arange(360)))
        return self.pivot + motion_of(self.mechanism, _POSES).point(link, at - self.pivot)[0]

    @property
    def turns(self) -> bool:
        """Whether the crank can go all the way round."""
        return turns_fully(self.mechanism)

    def freedoms(self, link: int) -> list[Freedom]:
        """How it moves against each link to which it is joined, in the order of its joints."""
        motion, found = motion_of(self.mechanism, _POSES), []
        joints = [own for own in self.mechanism.joints if link in (own.first, own.second)]
        for joint in joints:
            other = joint.first + joint.second - link
            if isinstance(joint, Pin):
                turns = np.clip(motion.turn(link)[0] - motion.turn(other)[0], -_SMALL_TURN, _SMALL_TURN)
                ends = (-_SMALL_TURN, _SMALL_TURN) if len(joints) == 1 else (turns.min(), turns.max())
                found.append(Freedom(joint.at + self.pivot, ends=ends))
                if len(joints) == 1 and link != MAIN:
                    found.append(Freedom(None, 1j * joint.at / abs(joint.at), is_orbit=True))
            elif isinstance(joint, Slide):
                steps = motion.point(link, joint.at)[0] - motion.point(other, joint.at)[0]
                travel = (steps / joint.along * np.exp(-1j * motion.turn(other)[0])).real
                found.append(Freedom(None, joint.along, (travel.min(), travel.max())))
        return found

    def _in_eyes(self, link: int) -> Unit:
        """The caps, shells, bushes and rollers within a link's own eyes, and the pins in the next."""
        found, barrels, parts = self.found, self.found.barrels, set()
        for stage in (own for own in self.stages if link in own.links):
            for own in (
                own for own in (stage.dyad.pin, stage.dyad.middle) if own and own.hinge and not own.along
            ):
                assert own.hinge
                eyes = np.intersect1d(own.hinge.rows, found.rows(stage.dyad.first))
                if not len(eyes):
                    continue
                low, high = (
                    pick(found.positions[eyes] + way * barrels.length[eyes] / 2)
                    for pick, way in ((np.min, -1), (np.max, 1))
                )
                slack, pin = thresholds.ROD_SLACK * (high - low), int(barrels.body[own.hinge.pin])
                for number in own.hinge.fitted | own.hinge.rollers:
                    heights = found.axis.positions(found.touching.surface(number).points)
                    is_within = heights.min() > low - slack and heights.max() < high + slack and number != pin
                    if is_within if link == stage.links[0] else number == pin and own is stage.dyad.middle:
                        parts.add(number)
        for stage in self.stages:  # a crankpin or a knuckle pin goes with the link that carries it
            if stage.carrier == link and (hinge := stage.dyad.pin.hinge) and hinge.is_drawn:
                parts.add(int(barrels.body[hinge.pin]))
        return frozenset(parts) - NOTHING.union(*self.bodies, self.on_pivot)

    def with_riders(self, links: Collection[int], taken: Unit = NOTHING) -> "Train":
        """With what lies in the eyes of every link, and all that rides on these."""
        bodies = list(self.bodies)
        for link in range(MAIN, len(bodies)):
            bodies[link] |= self._in_eyes(link) - NOTHING.union(taken, *bodies)
        for link in (link for link in links if bodies[link]):
            others = NOTHING.union(taken, self.on_pivot, *bodies) - bodies[link]
            bodies[link] = riders(self.found, bodies[link], others, self.freedoms(link))
        return replace(self, bodies=tuple(bodies))

    def locked(self, link: int, free: Unit = NOTHING) -> float:
        """The share of a link's surface that is in the way of the other links and the frame."""
        if not (own := self.bodies[link]):
            return 0.0
        if any(stage.links == (link,) for stage in self.stages):
            # What orbits may also spin, as its teeth or lobes make it, so only the crank can lock it.
            return locked_share(self.found, own, self.bodies[MAIN], self.freedoms(link), free | self.on_pivot)
        if link == MAIN:
            return locked_share(
                self.found, own, self.bodies[FRAME], [Freedom(self.pivot)], free | self.floating
            )
        return locked_share(
            self.found,
            own,
            NOTHING.union(self.on_pivot, *self.bodies) - own,
            self.freedoms(link),
            free | self.barred - self.bodies[FRAME],
        )

    def is_guided(self, stage: Stage) -> bool:
        """Whether a second link that slides in the frame stays in its guide."""
        outer, link = stage.dyad.outer, stage.links[-1]
        if not (outer and outer.along and outer.other):
            return True
        touches = [
            (a, own)
            for a in stage.dyad.second
            for b, own in self.found.touching.of(a).items()
            if b in outer.other
        ]
        return not touches or any(lasts(self.found, own, a, self.freedoms(link)[1]) for a, own in touches)

    def free_to_turn(self) -> Iterator[int]:
        """A body of each link that only orbits, and that nothing would stop from turning with the crank."""
        for stage in (own for own in self.stages if own.dyad.cue == "orbit"):
            own, touching = self.bodies[stage.links[0]], self.found.touching
            moves = (
                self.axis.to_model
                @ motion_of(self.mechanism, np.arange(5.0, 360, 10)).transforms(MAIN)
                @ self.axis.from_model
            )
            points = np.concatenate([touching.inside(number) for number in own])
            drawn, turned = (
                touching.holders(points),
                touching.holders(np.array([transformed(points, move) for move in moves])),
            )
            struck = (
                own.mean(1).max() - np.mean(drawn.get(n, 0))
                for n, own in turned.items()
                if n not in self.floating | self.bodies[MAIN]
            )
            if max(struck, default=0) < thresholds.STRUCK:
                yield min(own)

    def collision(self, links: Collection[int]) -> float:
        """The most of one of these links that gets inside another link as the crank turns."""
        motion, touching = motion_of(self.mechanism, _POSES[1:]), self.found.touching
        largest = [sorted(own, key=self.found.solids.volume)[-2:] for own in self.bodies]
        worst = 0.0
        for link, other in product(links, range(len(self.bodies))):
            if other < link or (other not in links and link != MAIN):
                moves = np.linalg.inv(motion.transforms(other)) @ motion.transforms(link)
                moves = self.axis.to_model @ moves @ self.axis.from_model
                worst = max(
                    [
                        worst,
                        *(touching.entering(a, b, moves) for a, b in product(largest[link], largest[other])),
                    ]
                )
        return worst
