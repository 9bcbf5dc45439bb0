"""A result as plain tables of text, which the terminal and the HTML report both show."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Data = Mapping[str, Any]
_UNITS = {
    "g_mm2": "g·mm²",
    "g_mm": "g·mm",
    "kg_mm2": "kg·mm²",
    "kg_m3": "kg/m³",
    "mm3": "mm³",
    "mm_s": "mm/s",
    "m_s2": "m/s²",
    "m_s": "m/s",
    "rad_s2": "rad/s²",
    "rad_s": "rad/s",
    "km_h": "km/h",
    "N_mm": "N/mm",
    "mm": "mm",
    "um": "µm",
    "kg": "kg",
    "deg": "°",
    "Nm": "N·m",
    "N": "N",
    "Hz": "Hz",
    "rpm": "rpm",
    "J": "J",
}


@dataclass(frozen=True)
class Table:
    """With no `columns`, each row is a label and its value."""

    title: str
    columns: list[str]
    rows: list[list[str]]


def printable(text: str) -> str:
    """Without the control characters that could drive a terminal or break XML."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "?", text)


def number(value: float | None, exact: bool = False) -> str:
    """Four figures, or all of a dimension's, with no exponent at everyday sizes."""
    if value is None:
        return "–"
    if exact:
        return f"{round(value, 4) + 0.0:.10g}"
    if abs(value) < 5e-7:
        return "0"
    text = f"{value:,.{max(3 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def direction_name(vector: Iterable[float]) -> str:
    values = list(vector)
    for letter, value in zip("XYZ", values):
        if abs(value) > 1 - 1e-9:
            return f"{'+' if value > 0 else '−'}{letter}"
    return f"({', '.join(f'{value + 0.0:.4f}' for value in values)})"


def heading(key: str) -> tuple[str, str]:
    """A result key as words and a unit."""
    suffix = next((suffix for suffix in _UNITS if key.endswith(f"_{suffix}")), "")
    return key.removesuffix(f"_{suffix}").replace("_", " "), _UNITS.get(suffix, "")


def cell(key: str, value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(cell(key, item) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and key.endswith(("_deg", "position_mm", "from_mm", "to_mm")):
        return f"{round(value, 2) % 360 if key.endswith('angle_deg') else round(value, 2) + 0.0:g}"
    return number(value) if value is None or isinstance(value, float) else str(value)


def listing(title: str, entries: Sequence[Data], keys: Sequence[str] = ()) -> Iterator[Table]:
    """A table of like entries, if there are any."""
    if entries:
        keys = keys or [key for key, value in entries[0].items() if not isinstance(value, dict)]
        columns = ["\n".join(filter(None, heading(key))) for key in keys]
        yield Table(title, columns, [[cell(key, _denoised(entry, key)) for key in keys] for entry in entries])


def _denoised(entry: Data, key: str) -> Any:
    """An angle means nothing where its vector is rounding noise."""
    if key == "angle_deg" and "unbalance_g_mm" in entry and entry["unbalance_g_mm"] < 5e-7:
        return None
    return entry.get(key)


def facts(title: str, section: Data, keys: Sequence[str] = ()) -> Iterator[Table]:
    """A section's single values, one to a row."""
    keys = keys or [key for key, value in section.items() if not isinstance(value, dict | list)]
    rows = [
        [heading(key)[0], f"{cell(key, section[key])} {heading(key)[1]}".strip()]
        for key in keys
        if section.get(key) is not None
    ]
    if rows:
        yield Table(title, [], rows)


def verdict(data: Data) -> tuple[str, str]:
    """A word, and the line that explains it."""
    state = {} if data["command"] == "shake" else data.get("after") or data.get("before") or {}
    status = data["status"]
    against = data.get("tolerance") or ""
    against += f" at {data['rpm']:g} rpm" if against and data.get("rpm") else ""
    parts = [f"against {against}"] if against else []
    if state.get("utilisation") is not None:
        share = state["utilisation"]
        parts.append(f"{number(share)} times the limit" if share > 1 else f"{share:.1%} of the limit")
    if (grade := state.get("grade_mm_s")) is not None and (status or "model" in data):
        parts.append(f"reaches G{number(float(f'{grade:.3g}'))}" if grade >= 0.001 else "better than G0.001")
    if "shortfall" in data and status != "pass":
        parts.append("the target is out of reach")
    if status is None and data["command"] in ("check", "balance") and state:
        parts.append("no tolerance was given")
    return (status or "done").upper(), "; ".join(parts)


def _vector(reading: Data) -> str:
    size, doubt = reading["unbalance_g_mm"], reading["uncertainty_g_mm"]
    if size <= max(doubt, 5e-7):
        return f"{number(round(size, 3))} ± {doubt:.2g}" if doubt >= 1e-3 else "0"
    return f"{number(size)} at {round(reading['angle_deg'], 1) % 360:.1f}°" + (
        f" ± {doubt:.2g}" if doubt > 0.01 * size and doubt >= 1e-3 else ""
    )


def _unbalance(data: Data) -> Iterator[Table]:
    states = [data[key] for key in ("before", "after") if key in data]
    if not states or (data["command"] == "shake"):
        return
    last = states[-1]
    columns = ["", *(["before", "after"] if len(states) == 2 else ["unbalance"]), "permissible", "force, N"]
    places = [("static", states)] + [
        (f"bearing at {b['position_mm']:.6g} mm", [s["bearings"][i] for s in states])
        for i, b in enumerate(last["bearings"])
    ]
    rows = [
        [
            name,
            *map(_vector, readings),
            number(readings[-1]["permissible_g_mm"]),
            " → ".join(number(r["force_N"] and round(r["force_N"], 4)) for r in readings),
        ]
        for name, readings in places
    ]
    couples = [
        f"{number(s['couple_g_mm2'])} at {round(s['couple_angle_deg'], 1) % 360:.1f}°"
        if s["couple_g_mm2"] > 1e-3
        else "0"
        for s in states
    ]
    rows.append(["couple, g·mm²", *couples, "", ""])
    keep = [
        i
        for i, column in enumerate(columns)
        if (column != "permissible" or data["tolerance"]) and (column != "force, N" or data["rpm"])
    ]
    yield Table("Unbalance, g·mm", [columns[i] for i in keep], [[row[i] for i in keep] for row in rows])


def operation_dimensions(op: Data) -> str:
    def size(key: str) -> str:
        return number(op[f"{key}_mm"], exact=True)

    radial, parts = op.get("direction") == "radial", []
    if op.get("diameter_mm"):
        parts.append(f"Ø{size('diameter')} {'radially from' if radial else 'on'} R{size('radius')}")
    elif not (radial and op["removed_kg"]):
        parts.append(
            f"R{size('inner_radius')} to R{size('radius')}"
            if op.get("inner_radius_mm")
            else f"{'out to' if radial else 'at'} R{size('radius')}"
        )
    if op.get("span_deg"):
        parts.append(f"over {number(op['span_deg'], exact=True)}°")
    if op.get("depth_mm") and (op["removed_kg"] or not radial):
        parts.append(f"{size('depth')} {'deep' if op['removed_kg'] else 'thick'}")
    if op.get("width_mm"):
        parts.append(f"{size('width')} wide")
    return ", ".join(parts) + (f"; {op['note']}" if op.get("note") else "")


def _operations(data: Data) -> Iterator[Table]:
    rows = [
        [
            op.get("name", "add"),
            f"{op['position_mm']:.6g}",
            f"{op['angle_deg']:.2f}°" if op["kind"] == "mass" else f"{number(op['angle_deg'], exact=True)}°",
            operation_dimensions(op) if op["radius_mm"] else "",
            f"{'+' if op['added_kg'] else '−'}{number((op['added_kg'] or op['removed_kg']) * 1e3)} g "
            f"{op.get('material') or ''}".strip(),
        ]
        for correction in data.get("corrections", ())
        for op in correction["operations"]
    ]
    if rows and ("field" not in data or "model" in data or len(rows) > len(data["corrections"])):
        yield Table("What to do", ["", "position", "angle", "dimensions, mm", "mass"], rows)


def _part(data: Data, full: bool) -> Iterator[Table]:
    if not (model := data.get("model")):
        return
    rows = [["mass", f"{number(model['mass_kg'])} kg"]]
    if axis := data.get("axis"):
        through = ", ".join(number(x, exact=True) for x in axis["point_mm"])
        rows.append(
            [
                "axis",
                f"along {direction_name(axis['direction'])} through ({through}); 0° is "
                f"{direction_name(axis['zero'])}",
            ]
        )
    if full:
        centre = ", ".join(f"{round(x, 5) + 0.0:.10g}" for x in model["centre_of_mass_mm"])
        rows += [
            ["volume", f"{model['volume_mm3']:,.7g} mm³"],
            ["centre of mass", f"({centre}) mm ± {model['centre_uncertainty_mm']:.0e}"],
        ]
        scale = max(abs(x) for row in model["inertia_kg_mm2"] for x in row)
        rows += [
            ["inertia, kg·mm²" * (i == 0), "  ".join(number(x * (abs(x) > 1e-9 * scale)) for x in row)]
            for i, row in enumerate(model["inertia_kg_mm2"])
        ]
    yield Table("Part", [], rows)
    if full:
        yield from listing(
            "Bodies",
            model["bodies"],
            ["number", "name", "volume_mm3", "mass_kg", "density_kg_m3", "density_source"],
        )
        yield from listing("Left out", model["excluded"])
        yield from listing("Journals and bores", data.get("journals", ()))
        yield from listing(
            "Crankpins",
            data.get("crankpins", ()),
            ["position_mm", "crank_radius_mm", "angle_deg", "width_mm", "diameter_mm", "kind"],
        )
        for key in ("webs", "throws"):
            yield from listing(
                key.capitalize(),
                data.get(key, ()),
                ["from_mm", "to_mm", "mass_kg", "unbalance_g_mm", "angle_deg"],
            )
        yield from listing(
            "Slabs",
            data.get("slabs", ()),
            [
                "from_mm",
                "to_mm",
                "mass_kg",
                "unbalance_g_mm",
                "angle_deg",
                "polar_inertia_kg_mm2",
                "diametral_inertia_kg_mm2",
            ],
        )


def tables(data: Data, full: bool) -> list[Table]:
    """What matters at a glance or, with `full`, everything."""
    from cadbal.output.topics import topic_tables

    return [
        *_unbalance(data),
        *_operations(data),
        *topic_tables(data, full),
        *_part(data, full and data["command"] != "shake"),
    ]
