"""Whether a drawn balance shaft stands at the angle at which it does most good."""

import numpy as np

from cadbal.dynamics.mechanism import MAIN
from cadbal.dynamics.periods import shafts
from cadbal.dynamics.running import RunningMachine
from cadbal.notes import Notes
from cadbal.phrases import listed
from cadbal.rotor import thresholds
from cadbal.units import G_MM, centrifugal


def say_balance_shafts(machine: RunningMachine, notes: Notes) -> None:
    """Shafts of one speed are taken together, against what the rest of the machine leaves at that speed."""
    steady, links = shafts(machine.mechanism), machine.mechanism.links
    if len(steady) == len(links) - 1:  # nothing goes to and fro, so no shaft is there to cancel it
        return
    for ratio in dict.fromkeys(own for link, own in steady.items() if link != MAIN and own.denominator == 1):
        members = [link for link, own in steady.items() if own == ratio and link != MAIN]
        whole, *shares = (
            force.direct if ratio > 0 else force.reverse
            for own in (machine.shaking, *map(machine.share, members))
            for force in [own.order(abs(int(ratio)))[0]]
        )
        drawn, pull = sum(shares), centrifugal(1 / G_MM, float(ratio) * machine.rpm)
        ideal, names = drawn - whole, listed(f"'{links[link].name}'" for link in members)
        if min(abs(drawn), abs(ideal)) < thresholds.LEAST_BALANCER * max(abs(drawn), abs(ideal), 1e-9):
            continue
        notes.assume(
            "The balancer ({names}) has {drawn:.4g g·mm}, "
            "where {ideal:.4g g·mm} would cancel the force of "
            "order {order} that turns with it.",
            code="balance-shaft",
            names=names,
            drawn=abs(drawn) / pull,
            ideal=abs(ideal) / pull,
            order=abs(int(ratio)),
        )
        if abs(error := np.degrees(np.angle(ideal / drawn))) > thresholds.OUT_OF_TIME:
            notes.warn(
                "The balancer ({names}) is out of time. "
                "Turn it by {angle:+.1f}° about the rotor's direction, "
                "with the crank held: that leaves {timed:.4g N} of the force that it is for, "
                "in place of {left:.4g N}.",
                code="balance-shaft-out-of-time",
                names=names,
                angle=error,
                timed=abs(abs(ideal) - abs(drawn)),
                left=abs(whole),
            )
