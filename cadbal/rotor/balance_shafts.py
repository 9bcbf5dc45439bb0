"""The balance shafts that a job asks for: sized, and put into the machine."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cadbal.dynamics.balance_shafts import BalanceShaft, size_shafts, with_shaft
from cadbal.dynamics.mechanism import MAIN, Mechanism
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.periods import shafts
from cadbal.job.engine import BalanceShaftTable
from cadbal.rotor.running import Running

_SAME_PLACE = 0.5  # of its distance from the crank; a drawn shaft that lies nearer is the one that is meant


@dataclass(frozen=True, eq=False)
class FittedShafts:
    """Those for one order, and the machine with them and with all before. They replace the `drawn` links."""

    order: int
    shafts: Sequence[BalanceShaft]
    running: Running
    drawn: Sequence[str]


def _drawn_for(wanted: BalanceShaftTable, mechanism: Mechanism, count: int) -> dict[int, complex]:
    """The model's own shafts of this order, by centre: those at the job's centres, or the most unbalanced."""
    centres = {
        link: pivot.at
        for link, ratio in shafts(mechanism).items()
        if MAIN < link < count and abs(ratio) == wanted.order and (pivot := mechanism.pivot(link))
    }
    if wanted.centres:
        return {
            n: at
            for n, at in centres.items()
            if any(abs(at - own) < _SAME_PLACE * abs(at) for own in wanted.places)
        }

    def unbalance(link: int) -> float:
        own = mechanism.links[link].moments
        return abs(own.unbalance - own.mass * centres[link])

    return {link: centres[link] for link in sorted(centres, key=unbalance)[-len(wanted.places) :]}


def fitted_shafts(running: Running) -> Iterator[FittedShafts]:
    """One for each `[[engine.balance_shaft]]`."""
    if (setup := running.rotor.engine) is None:
        return
    positions, count = [own.position for own in setup.engine.cylinders], len(running.machine.mechanism.links)
    for wanted in setup.table.balance_shaft:
        mechanism = running.machine.mechanism
        drawn, ratios = _drawn_for(wanted, mechanism, count), shafts(mechanism)
        bare = (
            replace(own, moments=Moments()) if n in drawn else own for n, own in enumerate(mechanism.links)
        )
        mechanism, names = (
            replace(mechanism, links=tuple(bare)),
            [mechanism.links[link].name for link in drawn],
        )
        planes = wanted.positions or (min(positions), max(positions))
        shaking = running.with_mechanism(mechanism).machine.shaking
        sized = size_shafts(shaking, wanted.order, running.machine.rpm, planes, wanted.places)
        for index, shaft in enumerate(sized):
            link = next((link for link in drawn if ratios[link] == shaft.speed), None)
            if link is not None:
                sized[index] = replace(shaft, centre=drawn.pop(link))
            mechanism = with_shaft(mechanism, sized[index], link)
        running = running.with_mechanism(mechanism)
        yield FittedShafts(wanted.order, sized, running, names)


def with_balance_shafts(running: Running) -> Running:
    """The machine as it will run, with every balance shaft that the job asks for."""
    return [running, *(own.running for own in fitted_shafts(running))][-1]
