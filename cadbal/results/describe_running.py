"""Filling in the sections on a machine at speed."""

from cadbal.dynamics.running import MOST_TURNS
from cadbal.notes import Notes
from cadbal.phrases import Phrase, listed
from cadbal.results.describe import describe_card
from cadbal.results.document import Document
from cadbal.results.engine import in_words
from cadbal.results.engine_options import BalanceShafts
from cadbal.results.links import JointForce, LinkShare
from cadbal.results.shaking import ShakingCycle, ShakingOrder
from cadbal.rotor.rotor import Rotor
from cadbal.rotor.running import Running, run_machine
from cadbal.rotor.timing import say_balance_shafts


def _say_crank(running: Running, notes: Notes) -> None:
    rotor = running.rotor
    if rotor.engine and rotor.has_ideal_counterweights:
        notes.assume(
            "The crank is taken to be counterweighted at each throw to the balance factor, {factor:g}.",
            code="ideal-counterweights",
            decisive=True,
            factor=rotor.engine.balance_factor,
        )
    elif not (running.unbalances or rotor.aligned):
        notes.assume(
            Phrase(
                "The shaking is that of a crank with no counterweights, whatever its bobweights are. State "
                "{engine.balance_factor} to count counterweights for it."
            ),
            code="no-counterweights",
            decisive=True,
        )
    if len(rotor.bearings) > 2:
        notes.assume(
            "For the main-bearing loads, each throw rests on its two neighbouring bearings alone.",
            code="throws-on-neighbours",
        )


def _describe_balance_shafts(document: Document, running: Running, notes: Notes) -> None:
    from cadbal.rotor.balance_shafts import fitted_shafts

    fitted = list(fitted_shafts(running))
    document.balance_shafts = [BalanceShafts.of(own, running.orders) for own in fitted]
    drawn = [f"'{name}'" for own in fitted for name in own.drawn]
    notes.assume(
        "The mounts and the frame's loads include the balance shafts that were sized{replacing}.",
        code="balance-shafts-fitted",
        decisive=bool(drawn),
        replacing=", in place of the drawn " + listed(drawn) if drawn else "",
    )


def describe_running(
    document: Document, rotor: Rotor, notes: Notes, bare: Rotor | None = None, each_link: bool = False
) -> Running | None:
    """Where more moves than the rotor, or for `each_link`. `bare` is the rotor before its correction."""
    card = describe_card(document, rotor)
    if rotor.rpm is None or not (each_link or rotor.has_links):
        return None
    running = run_machine(rotor, rotor.rpm)
    machine, orders = running.machine, running.orders
    document.orders = ShakingOrder.table(machine.shaking, orders)
    if not rotor.has_links:
        document.cycle = ShakingCycle.of(machine.shaking)
        return running
    document.cycle = ShakingCycle.of_machine(running, each_link)
    if machine.turns > MOST_TURNS:
        notes.assume(
            "The loads repeat only after {turns} turns, and the cycle lists the first {listed}. The orders "
            "and the peak force hold for them all.",
            code="long-cycle",
            turns=int(machine.turns),
            listed=MOST_TURNS,
        )
    if len(rotor.mechanism.joints) > 1:
        say_balance_shafts(machine, notes)
    if each_link:
        document.link_shares = LinkShare.listed(machine, orders)
        document.joint_forces = JointForce.listed(machine.kinetics)
    if card and rotor.engine:
        _say_crank(running, notes)
        card.add_loads(running, notes)
        without = (
            run_machine(bare, rotor.rpm, bare.unbalances).machine.shaking
            if bare
            else running.cycle.shaking([])
        )
        document.orders_without_counterweights = ShakingOrder.table(without, orders)
        document.summary = in_words(running, orders)
        if rotor.engine.table.balance_shaft:
            _describe_balance_shafts(document, running, notes)
    return running
