"""The tables for a rotor: its unbalance, what to do, and the part itself."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from cadbal.output.text import Table, direction_name, listing, placed
from cadbal.output.wording import MOST_IN_GRAMS, Wording, number
from cadbal.results.corrections import WorkshopOperation
from cadbal.results.document import Sections
from cadbal.results.machine import MachineBody, MachineRoles
from cadbal.results.model import MassProperties, Slab
from cadbal.results.unbalance import RotorState, Unbalance
from cadbal.units import G_MM, significant

_FINEST_CENTRE = 1e-4  # mm: the last decimal of a centre of mass, so that a finer doubt is not shown
_SLAB_NOISE = 5e-5  # of its mass times its radius: a slab is cut from triangles, and not from true faces
_STRETCH = "from_mm to_mm mass_kg unbalance_g_mm angle_deg"


def _vector(plane: Unbalance, wording: Wording) -> str:
    size, doubt = plane.unbalance_g_mm, plane.uncertainty_g_mm
    if wording.is_noise(doubt, "g·mm") or doubt <= 0.01 * max(size, plane.permissible_g_mm or 0.0):
        return wording.vector(size * (size > doubt), plane.angle_deg)
    within = f" ± {number(significant(wording.value(doubt, 'g·mm'), 2))}"
    return (wording.figure(size, "g·mm") if size <= doubt else wording.vector(size, plane.angle_deg)) + within


def _couple(state: RotorState, wording: Wording) -> str:
    """It has no angle where the bearings' uncertainty alone could make it."""
    doubt = sum(own.uncertainty_g_mm * abs(own.position_mm - state.centre_mm) for own in state.bearings)
    if state.couple_g_mm2 <= doubt:
        return wording.figure(state.couple_g_mm2, "g·mm²")
    return wording.vector(state.couple_g_mm2, state.couple_angle_deg, "g·mm²")


def bearing_at(position: float, wording: Wording) -> str:
    """As the label of a row."""
    return f"bearing at {wording.size(position)} {wording.unit('mm')}"


def unbalance_table(result: Sections, wording: Wording) -> Iterator[Table]:
    """Static, at each bearing, and the couple: before and after side by side, where there are both."""
    is_changed = result.corrections or result.tuning or not result.before
    states = [state for state in (result.before, result.after if is_changed else None) if state]
    if not states or result.command == "shake":
        return
    planes: dict[str, list[Unbalance]] = {"static": [*states]}
    for index, bearing in enumerate(states[-1].bearings):
        planes[bearing_at(bearing.position_mm, wording)] = [state.bearings[index] for state in states]
    couples = [_couple(state, wording) for state in states]
    columns, rows = [
        ["", *(["before", "after"] if len(states) == 2 else ["unbalance"])],
        [
            *([name, *(_vector(at, wording) for at in own)] for name, own in planes.items()),
            [f"couple, {wording.unit('g·mm²')}", *couples],
        ],
    ]
    limits = [wording.figure(own[-1].permissible_g_mm, "g·mm") for own in planes.values()]
    forces = [" → ".join(wording.figure(at.force_N, "N") for at in own) for own in planes.values()]
    for title, cells, applies in (
        ("permissible", limits, result.tolerance),
        (f"force, {wording.unit('N')}", forces, result.rpm),
    ):
        if applies:
            columns, rows = [*columns, title], [[*row, cell] for row, cell in zip(rows, [*cells, ""])]
    if drawn := result.as_drawn:
        rows.append(
            ["static, as drawn with no half key", _vector(drawn, wording), *[""] * (len(columns) - 2)]
        )
    yield Table(f"Unbalance, {wording.unit('g·mm')}", columns, rows, "lead")


def causes_table(result: Sections, wording: Wording, full: bool) -> Iterator[Table]:
    """Unless it is wanted in `full`, it is left out for a part that passes, or has few causes."""
    is_news = len(result.causes) > 2 and result.before and result.before.status != "pass"
    if result.causes and result.command != "shake" and (full or is_news):
        rows = [
            [
                wording.say(cause.what),
                wording.vector(cause.unbalance_g_mm, cause.angle_deg),
                f"{cause.share:.0%}",
            ]
            for cause in result.causes[: None if full else 4]
        ]
        yield Table("What causes it", ["", f"unbalance, {wording.unit('g·mm')}", "share"], rows)


def _numbers(numbers: list[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _roles_table(machine: MachineRoles, wording: Wording) -> Iterator[Table]:
    """Bodies that have one role for one reason share a row."""
    alike: dict[tuple[str, str], list[MachineBody]] = {}
    for body in machine.bodies:
        alike.setdefault((body.role, body.why), []).append(body)
    rows = []
    for (role, why), bodies in alike.items():
        names = list(dict.fromkeys(body.name for body in bodies))
        rows.append(
            [
                _numbers([body.number for body in bodies]),
                ", ".join(names[:2] + ["…"] * (len(names) > 2)),
                role,
                wording.say(why),
            ]
        )
    yield Table("Roles", ["number", "name", "role", "why"], rows)


def operation_dimensions(op: WorkshopOperation, wording: Wording) -> str:
    """In a machinist's words, as both the terminal and the drawing give them."""
    radial, radius, parts = op.direction == "radial", f"R{wording.size(op.radius_mm)}", []
    if op.diameter_mm:
        place = f" {'radially from' if radial else 'on'} {radius}" * bool(op.radius_mm)
        parts.append(f"Ø{wording.size(op.diameter_mm)}{place}")
    elif op.radius_mm and not (radial and op.removed_kg):
        start = (
            f"R{wording.size(op.inner_radius_mm)} to" if op.inner_radius_mm else "out to" if radial else "at"
        )
        parts.append(f"{start} {radius}")
    if op.span_deg:
        parts.append(f"over {number(op.span_deg, exact=True)}°")
    if op.through:
        parts.append("through")
    elif op.depth_mm and (op.removed_kg or not radial):
        parts.append(f"{wording.size(op.depth_mm)} {'deep' if op.removed_kg else 'thick'}")
    if op.width_mm:
        parts.append(f"{wording.size(op.width_mm, 2)} wide")
    return "; ".join(filter(None, (", ".join(parts), wording.say(op.note))))


def mass_change(op: WorkshopOperation, wording: Wording) -> str:
    """With its sign and its unit."""
    return ("+" if op.added_kg else "−") + wording.mass(op.added_kg or op.removed_kg, MOST_IN_GRAMS)


def held_how(op: WorkshopOperation, wording: Wording) -> str:
    """An added part's fastening, and the force on it."""
    return (op.fastening or "") + (
        f", {wording.amount(op.fastening_force_N, 'N')}" if op.fastening_force_N else ""
    )


def operations_table(result: Sections, wording: Wording) -> Iterator[Table]:
    """Left out where it would only repeat a field job's weights."""
    operations = [op for correction in result.corrections for op in correction.operations]
    rows = [
        [
            op.name,
            wording.size(op.position_mm),
            f"{op.angle_deg:.2f}°" if result.model is None else f"{number(op.angle_deg, exact=True)}°",
            operation_dimensions(op, wording),
            mass_change(op, wording)
            + (f" {op.material}" if op.material else "")
            + (f", {held_how(op, wording)}" if op.fastening else ""),
        ]
        for op in operations
    ]
    ideal = [weight.mass_kg for weight in result.field.weights] if result.field and not result.model else []
    if rows and [number(op.added_kg * 1e3) for op in operations] != [number(mass * 1e3) for mass in ideal]:
        yield Table(
            "What to do", ["", "position", "angle", f"dimensions, {wording.unit('mm')}", "mass"], rows, "lead"
        )
    if datum := result.datum:
        yield Table(
            "",
            [],
            [["drawing's 0°", f"{wording.say(datum.what)}; it lies at {datum.angle_deg:g}° in the model"]],
        )


def review_tables(result: Sections, wording: Wording, full: bool) -> Iterator[Table]:
    """The checks and the runners-up. The protected places are listed where they may be in the way."""
    if result.corrections:
        rows = [
            [check.check, "ok" if check.ok else "FAIL", wording.say(check.detail)] for check in result.review
        ]
        yield from [Table("Review", ["check", "", "found"], rows, "lead")] * bool(rows)
    others = [other for other in result.alternatives if other.suffices or full or result.shortfall]
    if rows := [[other.method, wording.say(other.what), wording.say(other.summary)] for other in others]:
        yield Table("Other ways", ["method", "", ""], rows, "report")
    if result.protected and (full or result.status == "fail"):
        bans = [["adding"] * place.no_adding + ["cutting"] * place.no_cutting for place in result.protected]
        rows = [
            [place.name, wording.say(place.what), "released" if place.released else f"no {' or '.join(own)}"]
            for place, own in zip(result.protected, bans)
        ]
        yield Table("Protected places", ["name", "what", ""], rows)


def _inertia_table(model: MassProperties, wording: Wording) -> Table:
    """Every entry has the decimals that give the greatest six figures, so that the columns line up."""
    tensor = [[wording.value(x, "kg·mm²") for x in row] for row in model.inertia_kg_mm2]
    decimals = max(5 - math.floor(math.log10(max(abs(x) for row in tensor for x in row) or 1)), 0)
    rows = [
        [name, *(f"{x:,.{decimals}f}" if round(x, decimals) else "0" for x in row)]
        for name, row in zip("XYZ", tensor)
    ]
    return Table(f"Inertia about the centre of mass, {wording.unit('kg·mm²')}", ["", *"XYZ"], rows)


def _stretches(title: str, slabs: Sequence[Slab], wording: Wording, keys: str) -> Iterator[Table]:
    """Each has a noise of its own, which for a thin one is far below the whole part's."""

    def denoised(slab: Slab) -> dict[str, object]:
        noise = _SLAB_NOISE * math.sqrt(abs(slab.mass_kg * slab.polar_inertia_kg_mm2)) * G_MM
        return slab.given() | {"unbalance_g_mm": slab.unbalance_g_mm * (slab.unbalance_g_mm > noise)}

    return listing(title, list(map(denoised, slabs)), Wording(wording.display), keys)


def part_tables(result: Sections, wording: Wording, full: bool) -> Iterator[Table]:
    """The mass and the axis or, with `full`, all that was measured and recognised."""
    if (model := result.model) is None:
        return
    full = full and result.command != "shake"
    rows = [["mass", wording.mass(model.mass_kg)]]
    if axis := result.axis:
        through = ", ".join(wording.size(x) for x in axis.point_mm)
        direction, zero = direction_name(axis.direction), direction_name(axis.zero)
        rows.append(["axis", f"along {direction} through ({through}); 0° is {zero}"])
    if result.machine and result.machine.held_by:
        rows.append(["held by", wording.say(result.machine.held_by)])
    if full:
        centre = ", ".join(map(wording.size, model.centre_of_mass_mm))
        doubt = significant(wording.value(model.centre_uncertainty_mm, "mm"), 1)
        rows.append(["volume", f"{wording.value(model.volume_mm3, 'mm³'):,.7g} {wording.unit('mm³')}"])
        within = f" ± {number(doubt)}" * (model.centre_uncertainty_mm >= _FINEST_CENTRE)
        rows.append(["centre of mass", f"({centre}){within} {wording.unit('mm')}"])
    yield Table("Part", [], rows)
    if full:
        yield _inertia_table(model, wording)
        keys = "number name volume_mm3 mass_kg density_kg_m3 density_source"
        yield from placed("report", listing("Bodies", model.bodies, wording, keys))
        if result.machine and len(result.machine.bodies) > 1:
            yield from _roles_table(result.machine, wording)
        yield from listing("Keyways", result.keyways, wording)
        yield from listing("Journals and bores", result.journals, wording)
        yield from listing(
            "Crankpins",
            result.crankpins,
            wording,
            "position_mm crank_radius_mm angle_deg width_mm diameter_mm kind",
        )
        yield from _stretches("Webs", result.webs, wording, _STRETCH)
        yield from _stretches("Throws", result.throws, wording, _STRETCH)
        inertias = "polar_inertia_kg_mm2 diametral_inertia_kg_mm2"
        yield from placed("report", _stretches("Slabs", result.slabs, wording, f"{_STRETCH} {inertias}"))
