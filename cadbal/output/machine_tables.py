"""The tables for engines, for field balancing and for jobs with unknowns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from cadbal.output.bobweight_card import bobweight_tables
from cadbal.output.rotor_tables import operations_table
from cadbal.output.text import Table, facts, listing, placed
from cadbal.output.wording import Wording, number
from cadbal.results.document import Sections
from cadbal.results.shaking import ShakingOrder

_OF_AN_ENGINE, _MOST_ORDERS = ("stationary", "rotor", "rod", "piston"), 4
_FACTORS = "balance_factor existing_balance_factor best_balance_factor best_primary_balance_factor"
_FORCES = "order force_max_N force_min_N force_direct_N force_reverse_N couple_max_Nm roll_couple_Nm"


def _narrow(tables: Iterable[Table]) -> Iterator[Table]:
    for table in tables:
        yield replace(table, columns=[column.replace(" ", "\n") for column in table.columns])


def _orders(title: str, orders: Sequence[ShakingOrder], wording: Wording) -> Iterator[Table]:
    has_couple = not all(wording.is_noise(order.couple_max_Nm, "N·m") for order in orders)
    return _narrow(listing(title, orders, wording, "" if has_couple else _FORCES))


def _link_tables(result: Sections, wording: Wording) -> Iterator[Table]:
    shares = [
        {"link": own.link, "peak_force_N": own.peak_force_N}
        | {f"order {at.order:.4g}_N": at.force_max_N for at in own.orders[:_MOST_ORDERS]}
        for own in result.link_shares
    ]
    yield from listing("Each link's share of the force", shares, wording)
    joints = [
        {"joint": f"{own.kind}: {' and '.join(own.links)}", "peak_N": own.peak_N, "mean_N": own.mean_N}
        for own in result.joint_forces
    ]
    yield from listing("Forces in the joints", joints, wording)


def mechanism_tables(result: Sections, wording: Wording, full: bool) -> Iterator[Table]:
    """A line for each other shaft and, with `full`, the links and the joints of a mechanism."""
    if (machine := result.machine) is None:
        return
    keys = "shaft speed_ratio rpm unbalance_g_mm angle_deg target_g_mm times_limit status"
    lines = [
        {"name": machine.bodies[own.shaft - 1].name} | own.given()
        for own in machine.other_shafts
        if own.unbalance_g_mm is not None
    ]
    yield from listing("Other shafts", lines, wording, f"name {keys}")
    if full and machine.joints[1:]:
        yield from listing("Links", machine.links[1:], wording, "name role mass_kg speed_ratio")
        joints = [
            {"kind": own.kind, "between": " and ".join(own.links), "ratio": own.ratio}
            for own in machine.joints
        ]
        yield from listing("Joints", joints, wording)


def shaking_tables(result: Sections, wording: Wording, full: bool) -> Iterator[Table]:
    """The orders and an engine's card; with `full`, also its rod, bearings and torque."""
    yield from _orders("Shaking by order", result.orders, wording)
    if full or (result.machine and any(own.role not in _OF_AN_ENGINE for own in result.machine.links)):
        yield from _link_tables(result, wording)
    if (engine := result.engine) is None:
        return
    if result.summary:
        yield Table("In words", [], [["", wording.say(line)] for line in result.summary], "lead")
    if full and result.orders_without_counterweights != result.orders:
        title = "Before the correction" if result.after else "Rods and pistons alone, without counterweights"
        yield from _orders(title, result.orders_without_counterweights, wording)
    yield from facts("Balance factor", engine, wording, _FACTORS)
    if result.machine and any(body.role == "rod" for body in result.machine.bodies):
        yield from _narrow(listing("Cylinders", engine.cylinders, wording))
    yield from bobweight_tables(engine.bobweights, wording)
    yield from _narrow(listing("Link rods", engine.link_rods, wording))
    yield from placed("lead", _narrow(listing("Rod loads", engine.rod_loads, wording)))
    for group in result.balance_shafts:
        weights = [
            {"speed_ratio": s.speed_ratio, **weight.given(), "offset_couple_Nm": s.offset_couple_Nm}
            for s in group.shafts
            for weight in s.weights
        ]
        yield from listing(f"Balance shafts for order {group.order}, at shaft angle 0", weights, wording)
        yield from _orders("What remains with them", group.orders_remaining, wording)
    yield from listing("Arrangements, best first", result.arrangements, wording)
    if full:
        yield from facts("Rod" + " of cylinder 1" * (len(engine.cylinders) > 1), engine.rod, wording)
        yield from listing("Main bearings", engine.main_bearings, wording)
        yield from facts("Turning moment", engine.torque, wording)
        greatest = max(engine.internal_moment or (), key=lambda at: at.peak_Nm, default=None)
        yield from facts("Greatest internal moment", greatest, wording)


def field_tables(result: Sections, wording: Wording) -> Iterator[Table]:
    """The weights are left out where metal is to be cut, so that no one adds them."""
    if result.two_answers:
        yield from listing("Two weights fit the readings", result.two_answers.weights, wording)
    if (field := result.field) is None:
        return
    if not all(correction.mass_change_kg < 0 for correction in result.corrections) or not result.corrections:
        yield from listing(
            "The best weights, as if at the trial weights' radius"
            if any(operations_table(result, wording))
            else "Weights to add",
            field.weights,
            wording,
        )
    unit, size = wording.mass_unit(max(weight.mass_kg for weight in field.weights))
    rows = [
        {key: value for key, value in reading.given().items() if key != "influence_per_kg"}
        | {
            f"influence per {unit}": [
                f"{number(float(amount) * size)}@{angle}"
                for amount, _, angle in (own.partition("@") for own in reading.influence_per_kg)
            ]
        }
        for reading in field.readings
    ]
    yield from listing("Readings", rows, wording)
    yield from facts("Field balancing", field, wording, "method" * (field.method == "four-run"))


def solution_tables(result: Sections, wording: Wording) -> Iterator[Table]:
    """How many ways there are to fill in the unknowns, and each of them."""
    if (count := result.solution_count) is not None:
        words = {0: "is no solution", 1: "is one solution", "infinite": "are infinitely many solutions"}
        yield Table("Unknowns", [], [["", f"There {words.get(count, f'are {count} solutions')}."]], "lead")
    for index, solution in enumerate(result.solutions, 1):
        yield from listing(f"Solution {index}", solution, wording)


def solved_tables(result: Sections, wording: Wording) -> Iterator[Table]:
    """The solver's reactions beside cadbal's, and its stress."""
    if solved := result.solved:
        verdict = "agree" if solved.reactions_agree else "do not agree"
        verdict += " in their sum and its moment" if len(solved.bearings) > 2 else ""
        yield from listing(
            f"Forces on the bearings: cadbal and {solved.solver} {verdict}", solved.bearings, wording
        )
        yield from listing(
            "Peak stress", [own for own in (solved.peak, solved.peak_in_plain_metal) if own], wording
        )
