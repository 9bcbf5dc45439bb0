"""The tables that go from the drawing to the made rotor: limits, scatter and critical speeds."""

import math
from collections.abc import Iterator

from cadbal.output.rotor_tables import bearing_at
from cadbal.output.text import Table, facts, listing
from cadbal.output.wording import Wording, number
from cadbal.results.document import Sections
from cadbal.results.scatter import ScatterSource, rate_in_words
from cadbal.units import rounded_down, significant

_USES = {
    "G0.4": "gyroscopes, precision spindles",
    "G1": "grinding spindles",
    "G2.5": "turbines, fast motors",
    "G6.3": "fans, pumps, flywheels",
    "G16": "drive shafts, crushers",
    "G40": "car wheels",
}


def grades_table(result: Sections, wording: Wording) -> Iterator[Table]:
    """What each tolerance permits."""

    def alike(texts: list[str]) -> str:
        return " and ".join(dict.fromkeys(texts))

    unit, rows = wording.unit("g·mm"), []
    for own in result.grade_limits:
        planes = alike([wording.figure(most, "g·mm") for most in own.planes_g_mm])
        masses = [alike([wording.mass(mass) for mass in own.planes_kg if mass])] * any(own.planes_kg)
        runout = number(significant(wording.value(own.whole_runout_mm or 0.0, "mm"), 2))
        whole = wording.figure(own.permissible_g_mm, "g·mm")
        rows.append(
            [wording.say(own.tolerance), whole, planes, *masses, runout, _USES.get(own.tolerance, "")]
        )
    if rows:
        columns = ["", f"whole rotor\n{unit}", f"each plane\n{unit}", *["at its\nradius"] * len(masses)]
        yield Table(
            "Permissible unbalance", [*columns, f"or a run-out\nof, {wording.unit('mm')}", "usual for"], rows
        )


def narrow_limits_line(result: Sections, wording: Wording) -> str:
    """Empty unless the planes are close together."""
    if (narrow := result.narrow_limits) is None:
        return ""
    return (
        f"{wording.amount(narrow.static_g_mm, 'g·mm')} static, with a couple of "
        f"{wording.amount(narrow.couple_g_mm, 'g·mm')} in each plane"
    )


def limit_tables(result: Sections, wording: Wording) -> Iterator[Table]:
    """For each correction plane."""
    yield from listing("Permissible in each correction plane", result.plane_limits, wording)
    if line := narrow_limits_line(result, wording):
        yield Table("", [], [["or, as the planes are close", line]])


def _rate(rate: float | None) -> str:
    return "–" if rate is None else rate_in_words(rate)


def _tolerance(source: ScatterSource, value: float | None, wording: Wording, figures: int) -> str:
    if value is None or math.isinf(value):
        return "–"
    if source.unit == "mm":
        return f"{number(rounded_down(wording.value(max(value, 0), 'mm'), figures))} {wording.unit('mm')}"
    name, size = wording.mass_unit(value) if source.unit == "kg" else ("%", 1.0)
    return f"{number(rounded_down(value / size, figures))} {name}"


def _needed(source: ScatterSource, wording: Wording) -> str:
    most, least = _tolerance(source, source.needed, wording, 2), source.needed_least
    if least is None or least == source.needed or most == "–":
        return most
    return f"{number(rounded_down(wording.value(least, 'mm'), 2))} to {most}"


def scatter_tables(result: Sections, wording: Wording) -> Iterator[Table]:
    """The spread in each plane, its sources, and the correction that covers it."""
    if (scatter := result.scatter) is None:
        return
    covered, unit = f"{scatter.coverage * 100:g}%", wording.unit("g·mm")
    rows = [
        [
            "static" if own.position_mm is None else bearing_at(own.position_mm, wording),
            *(
                wording.figure(significant(size, 3), "g·mm")
                for size in (own.median_g_mm, own.p95_g_mm, own.covered_g_mm)
            ),
            wording.figure(own.permissible_g_mm, "g·mm"),
            _rate(own.pass_rate),
        ]
        for own in scatter.planes
    ]
    columns = ["", "half are\nwithin", "95% are\nwithin", f"{covered} are\nwithin", "permissible", "pass"]
    yield Table(f"Made parts, {unit}", columns, rows)
    rows = [
        [
            own.name,
            f"{own.share:.0%}",
            _tolerance(own, own.tolerance, wording, 4),
            _needed(own, wording),
            _rate(own.pass_rate_without),
        ]
        for own in scatter.sources
    ]
    yield Table(
        "Sources of scatter", ["", "share", "tolerance", f"for {covered}\nto pass", "pass\nwithout it"], rows
    )
    room = {True: f": there is room, by {scatter.method}", False: ": there is too little room", None: ""}
    keys = "position_mm needed_g_mm radius_mm mass_kg" + " room_g_mm" * bool(scatter.method)
    keys += " permissible_g_mm" * bool(scatter.capacity[0].permissible_g_mm)
    title = f"To correct {covered} of made parts{room[scatter.has_room]}"
    yield from listing(title, scatter.capacity, wording, keys)


def critical_speeds_table(result: Sections, wording: Wording) -> Iterator[Table]:
    """Spinning and at rest. Gyroscopic moments may take a mode away, so the two lists need not pair off."""
    if not ((flexibility := result.flexibility) and flexibility.critical_speeds_rpm):
        return
    speeds = zip(flexibility.critical_speeds_rpm, flexibility.bending_shares or ())
    shares = [
        number(significant(rpm, 3)) + f" ({share:.0%} bending)" * (share < 0.995) for rpm, share in speeds
    ]
    at_rest = [number(significant(hertz, 3)) for hertz in flexibility.at_rest_Hz or ()]
    rows = [["critical speeds, rpm", ";  ".join(shares)], ["at rest, Hz", ";  ".join(at_rest)]]
    yield Table("As a beam", [], rows)


def workshop_table(result: Sections, wording: Wording) -> Iterator[Table]:
    """How closely the correction is to be made."""
    return facts("Workshop tolerances", result.workshop, wording)
