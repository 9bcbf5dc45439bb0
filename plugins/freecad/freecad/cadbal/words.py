"""A result in plain lines, for the panel."""

from collections.abc import Iterator, Sequence
from typing import Any

Answer = dict[str, Any]  # cadbal's result, as its JSON Schema describes it


# The panel's controls, by the job keys that they set. cadbal words its advice with these.
FIELDS = {
    "rotor.rpm": "Speed",
    "rotor.grade": "Grade",
    "rotor.axis": "Axis",
    "rotor.bearings": "Bearings",
    "rotor.accept": "Accepted",
    "correction.method": "Method",
    "model.material": "If it has none",
    "model.materials": "Bodies",
    "model.roles": "Bodies",
    "engine.rotating_mass": "Rotating",
    "engine.reciprocating_mass": "Reciprocating",
    "engine.rod_length": "Rod length",
    "engine.balance_factor": "Balance factor",
}


def listed(labels: Sequence[str]) -> str:
    """The first few."""
    return ", ".join(f"'{own}'" for own in labels[:5]) + f" and {len(labels) - 5} more" * (len(labels) > 5)


def figure(value: float) -> str:
    """Four figures, with no exponent and no noise."""
    return f"{float(f'{round(value, 3):.4g}'):,.10g}"


def at_angle(plane: Answer) -> str:
    """An unbalance. That which is too small to measure has no angle."""
    size = plane["unbalance_g_mm"]
    return f"{figure(size)} g·mm" + f" at {round(plane['angle_deg']) % 360}°" * is_measured(plane)


def is_measured(plane: Answer) -> bool:
    """Whether it is more than noise."""
    return bool(plane["unbalance_g_mm"] > max(plane["uncertainty_g_mm"], 1e-3))


def headline(result: Answer) -> str:
    """The verdict."""
    if result.get("question"):
        return "INCONCLUSIVE: cadbal has a question"
    if not result["status"]:
        return "DONE, with no tolerance to judge by"
    speed = f" at {result['rpm']:g} rpm" if result.get("rpm") else ""
    return result["status"].upper() + (
        f" against {result['tolerance']}{speed}" if result.get("tolerance") else ""
    )


def _unbalance(result: Answer) -> Iterator[str]:
    states = [result[key] for key in ("before", "after") if key in result]
    for number in range(-1, len(states[-1]["bearings"])):
        planes = [state if number < 0 else state["bearings"][number] for state in states]
        name = "Unbalance" if number < 0 else f"Bearing at {planes[-1]['position_mm']:g} mm"
        limit = planes[-1]["permissible_g_mm"]
        is_judged = limit and (number >= 0 or not states[-1]["bearings"])
        yield f"{name}: {' → '.join(map(at_angle, planes))}" + (
            f" (limit {figure(limit)})" if is_judged else ""
        )
    if (engine := result.get("engine")) and engine["existing_balance_factor"] is not None:
        has, wanted = engine["existing_balance_factor"], engine["balance_factor"]
        yield f"Balance factor: {has:.3f}, and {wanted:.3f} is wanted"


def _work(result: Answer) -> Iterator[str]:
    for own in result.get("tuning", {}).get("parameters", ()):
        static = own["effect_g_mm"]
        effect = None if static is None else max(static, own["worst_plane_effect_g_mm"])
        each = "" if effect is None else f" ({figure(effect)} g·mm for 1 {own['unit'] or 'more'})"
        yield f"{own['name']}: {own['start']:.10g} → {own['value']:.10g}{each}"
    for op in (op for correction in result.get("corrections", ()) for op in correction["operations"]):
        place = f"{op['angle_deg']:g}°, position {op['position_mm']:g} mm"
        yield f"{op['name']}: {op['mass_kg'] * 1e3:.4g} g at {place}"


def summary(result: Answer) -> str:
    """The verdict, each new value or operation, the unbalance, and then the warnings and assumptions."""
    lines = [headline(result), *_work(result), *_unbalance(result)]
    notes = [*(f"Warning: {line}" for line in result["warnings"]), *result["assumptions"]]
    return "\n".join([*lines, "", *notes])
