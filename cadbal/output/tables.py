"""Which tables a result gets, and in what order. The terminal and the HTML report both show these."""

from collections.abc import Iterator

from cadbal.output.machine_tables import shaking_tables, solution_tables
from cadbal.output.rotor_tables import (
    causes_table,
    operations_table,
    part_tables,
    review_tables,
    unbalance_table,
)
from cadbal.output.text import Table, facts, listing, whole_section
from cadbal.results.document import Sections


def tables(result: Sections, full: bool) -> Iterator[Table]:
    """What matters at a glance or, with `full`, everything."""
    yield from unbalance_table(result)
    yield from causes_table(result, full)
    yield from operations_table(result)
    yield from review_tables(result, full)
    yield from solution_tables(result)
    yield from shaking_tables(result, full)
    yield from whole_section("Field balancing", result.field)
    yield from whole_section("Locomotive", result.locomotive)
    yield from whole_section("Linkage", result.linkage)
    yield from whole_section("On its mounts", result.mounts)
    yield from facts("FE mesh", result.mesh)
    if solved := result.solved:
        verdict = "agree" if solved.reactions_agree else "do not agree"
        verdict += " in their sum and its moment" * (len(solved.bearings) > 2)
        yield from listing(f"Forces on the bearings: cadbal and {solved.solver} {verdict}", solved.bearings)
        peaks = [peak for peak in (solved.peak, solved.peak_in_plain_metal) if peak]
        yield from listing("Peak stress", peaks)
    yield from facts("Against the earlier result", result.baseline)
    if full:
        yield from facts("Workshop tolerances", result.workshop)
    yield from part_tables(result, full and result.command != "shake")
