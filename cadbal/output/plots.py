"""The report's plots, as Plotly figures."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from cadbal.output.tables import Data
from cadbal.units import polar

Figure = dict[str, Any]
BLUE, ORANGE, GREEN, GREY = "#2a6fd6", "#f08a1c", "#1c8a4a", "#7c8594"
_SAME_SCALE = {"scaleanchor": "x", "scaleratio": 1}


def _figure(
    title: str, traces: list[Figure], x: str, y: str, y_axis: Figure | None = None, **layout: Any
) -> Figure:
    axes = {"xaxis": {"title": {"text": x}}, "yaxis": {"title": {"text": y}, **(y_axis or {})}}
    return {"title": title, "data": traces, "layout": axes | {"showlegend": len(traces) > 1} | layout}


def _curve(name: str, x: Sequence[float], y: Sequence[float], **style: Any) -> Figure:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": list(x),
        "y": [float(f"{value:.5g}") for value in y],
        **style,
    }


def _polar(title: str, state: Data) -> Figure:
    traces: list[Figure] = []
    for reading, colour in zip(state["bearings"] or [state], (BLUE, ORANGE)):
        name = f"bearing at {reading['position_mm']:.6g}" if "position_mm" in reading else "static"
        shared = {"type": "scatterpolar", "legendgroup": name}
        traces.append(
            shared
            | {
                "name": name,
                "r": [0, reading["unbalance_g_mm"]],
                "theta": [reading["angle_deg"]] * 2,
                "line": {"color": colour, "width": 3},
                "marker": {"size": [0, 9]},
            }
        )
        if limit := reading["permissible_g_mm"]:
            traces.append(
                shared
                | {
                    "name": "its limit",
                    "mode": "lines",
                    "r": [limit] * 121,
                    "theta": list(range(0, 361, 3)),
                    "line": {"color": colour, "width": 1.5, "dash": "dash"},
                }
            )
    layout = {
        "legend": {"orientation": "h", "y": -0.12},
        "polar": {
            "angularaxis": {"rotation": 90, "dtick": 30},
            "radialaxis": {
                "range": [0, 1.15 * max(max(trace["r"]) for trace in traces) or 1],
                "nticks": 4,
                "angle": 15,
                "tickangle": 15,
            },
        },
        "showlegend": True,
    }
    return {"title": f"{title}, g·mm", "data": traces, "layout": layout}


def _along_axis(slabs: Sequence[Data]) -> Iterator[Figure]:
    widths = [slab["to_mm"] - slab["from_mm"] for slab in slabs]
    bars = {"type": "bar", "x": [(slab["from_mm"] + slab["to_mm"]) / 2 for slab in slabs], "width": widths}
    masses = [1e3 * slab["mass_kg"] / width for slab, width in zip(slabs, widths)]
    yield _figure(
        "Mass along the axis", [bars | {"y": masses, "marker": {"color": GREY}}], "position, mm", "g/mm"
    )
    angles = [f"{slab['unbalance_g_mm']:.4g} g·mm at {slab['angle_deg']:.1f}°" for slab in slabs]
    sizes = [round(slab["unbalance_g_mm"] / width, 6) for slab, width in zip(slabs, widths)]
    yield _figure(
        "Unbalance along the axis",
        [bars | {"y": sizes, "hovertext": angles, "marker": {"color": BLUE}}],
        "position, mm",
        "g·mm/mm",
    )


def _polygons(data: Data) -> Iterator[Figure]:
    """The part, the lumped masses and the corrections, tip to tail. A balanced rotor's polygons close."""
    before = data["before"]
    about = before["bearings"][0]["position_mm"] if before["bearings"] else before["centre_mm"]

    def vectors(entries: Sequence[Data], at: str) -> list[tuple[complex, complex]]:
        return [
            (force, force * (entry[at] - about))
            for entry in entries
            for force in [polar(entry["unbalance_g_mm"], entry["angle_deg"])]
        ]

    masses, (whole,) = vectors(data.get("masses", ()), "position_mm"), vectors([before], "centre_mm")
    couple = whole[1] + polar(before["couple_g_mm2"], before["couple_angle_deg"])
    part = (
        [(whole[0] - sum(m[0] for m in masses), couple - sum(m[1] for m in masses))]
        if "model" in data
        else []
    )
    groups = [
        ("part", part, GREY),
        ("masses", masses, BLUE),
        ("corrections", vectors(data.get("corrections", ()), "centre_mm"), ORANGE),
    ]
    for index, title in enumerate(("Force polygon, g·mm", f"Couple polygon about {about:.5g} mm, g·mm²")):
        traces, tip = [], 0j
        for name, members, colour in (group for group in groups if group[1]):
            path = list(accumulate((member[index] for member in members), initial=tip))
            arrows = {"symbol": "arrow", "angleref": "previous", "size": 11}
            traces.append(
                _curve(
                    name,
                    [p.real for p in path],
                    [p.imag for p in path],
                    mode="lines+markers",
                    line={"color": colour},
                    marker=arrows,
                )
            )
            tip = path[-1]
        yield _figure(title, traces, "towards 0°", "towards 90°", _SAME_SCALE, showlegend=True)


def _shaking(data: Data) -> Iterator[Figure]:
    sets = [
        (
            "rods and pistons alone" if "after" not in data else "before",
            data.get("orders_without_counterweights"),
            GREY,
        ),
        ("as it is" if "after" not in data else "after", data["orders"], BLUE),
    ]
    for key, title, unit in (
        ("force_max_N", "Shaking force by order", "N"),
        ("couple_max_Nm", "Shaking couple by order", "N·m"),
    ):
        bars = [
            {
                "type": "bar",
                "name": name,
                "x": [f"order {o['order']:g}" for o in orders],
                "y": [round(o[key], 3) for o in orders],
                "marker": {"color": colour},
            }
            for name, orders, colour in sets
            if orders
        ]
        yield _figure(title, bars, "", unit, {"rangemode": "nonnegative"})
    cycle = data["cycle"]
    for name, key, unit in (("force", "N", "N"), ("couple", "Nm", "N·m")):
        x, y = ([round(v, 3) for v in cycle[f"{name}_{k}deg_{key}"]] for k in (0, 90))
        yield _figure(
            f"Locus of the shaking {name}, {unit}",
            [_curve(name, x + x[:1], y + y[:1], line={"color": BLUE})],
            "towards 0°",
            "towards 90°",
            _SAME_SCALE,
        )
    if loads := cycle.get("bearing_loads_N"):
        curves = [
            _curve(f"{b['position_mm']:.5g} mm", cycle["angle_deg"], load)
            for b, load in zip(data["engine"]["main_bearings"], loads)
        ]
        yield _figure("Main-bearing loads", curves, "shaft angle, °", "N", {"rangemode": "tozero"})
    if torque := cycle.get("torque_Nm"):
        yield _figure(
            "Turning moment",
            [_curve("torque", cycle["angle_deg"], torque, line={"color": GREEN})],
            "shaft angle, °",
            "N·m",
        )


def _mounts(response: Data) -> Iterator[Figure]:
    for key, title, unit in (
        ("amplitude_mm", "Amplitude on the mounts", "mm"),
        ("transmitted_N", "Force through the mounts", "N"),
    ):
        curves = [
            _curve(f"order {order['order']:g}", response["rpm"], order[key]) for order in response["orders"]
        ]
        yield _figure(title, curves, "rpm", unit, {"type": "log"}, showlegend=True)


def figures(data: Data) -> Iterator[Figure]:
    if "before" in data and data["command"] != "shake":
        yield _polar("Before" if "after" in data else "Unbalance", data["before"])
        if "after" in data:
            yield _polar("After", data["after"])
        if data.get("slabs"):
            yield from _along_axis(data["slabs"])
        yield from _polygons(data)
    if "cycle" in data:
        yield from _shaking(data)
    if "mounts" in data:
        yield from _mounts(data["mounts"]["response"])
