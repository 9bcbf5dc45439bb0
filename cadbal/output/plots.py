"""The report's plots, as Plotly figures."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any

from cadbal.output.wording import Wording
from cadbal.results.document import Sections
from cadbal.results.model import Slab
from cadbal.results.scatter import ScatteredPlane
from cadbal.results.unbalance import RotorState, Unbalance
from cadbal.units import polar, significant

Figure = dict[str, Any]  # as Plotly's JavaScript takes it
BLUE, ORANGE, GREEN, GREY = "#2a6fd6", "#f08a1c", "#1c8a4a", "#7c8594"
BASE_LAYOUT = {
    "height": 320,
    "margin": {"l": 62, "r": 24, "t": 24, "b": 48},
    "font": {"family": "system-ui, sans-serif", "size": 12},
    "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom"},
}
_SAME_SCALE = {"scaleanchor": "x", "scaleratio": 1}


def _figure(
    title: str, traces: list[Figure], x: str, y: str, y_axis: Figure | None = None, **layout: object
) -> Figure:
    axes = {"xaxis": {"title": {"text": x}}, "yaxis": {"title": {"text": y}, **(y_axis or {})}}
    return {"title": title, "data": traces, "layout": axes | {"showlegend": len(traces) > 1} | layout}


def _curve(name: str, x: Sequence[float], y: Sequence[float], **style: object) -> Figure:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": list(x),
        "y": [significant(value, 5) for value in y],
        **style,
    }


def unbalance_polar(
    title: str, state: RotorState, wording: Wording, made: Sequence[ScatteredPlane] = ()
) -> Figure:
    """Each bearing's share within its limit, and a dot for each `made` part."""
    traces: list[Figure] = []
    planes: dict[str, Unbalance] = {f"bearing at {wording.size(b.position_mm, 3)}": b for b in state.bearings}
    for (name, plane), colour in zip((planes or {"static": state}).items(), (BLUE, ORANGE)):
        shared = {"type": "scatterpolar", "legendgroup": name}
        traces.append(
            shared
            | {
                "name": name,
                "r": [0, wording.cleaned(plane.unbalance_g_mm, "g·mm")],
                "theta": [plane.angle_deg] * 2,
                "line": {"color": colour, "width": 3},
                "marker": {"size": [0, 9]},
            }
        )
        if limit := plane.permissible_g_mm:
            traces.append(
                shared
                | {
                    "name": "its limit",
                    "mode": "lines",
                    "r": [wording.value(limit, "g·mm")] * 121,
                    "theta": list(range(0, 361, 3)),
                    "line": {"color": colour, "width": 1.5, "dash": "solid" if made else "dash"},
                }
            )
    for cloud, name, colour in zip(made, planes or ["static"], (BLUE, ORANGE)):
        dots = {"type": "scatterpolar", "legendgroup": name, "mode": "markers", "showlegend": False}
        dots |= {"r": _scaled(cloud.cloud_g_mm, "g·mm", wording), "theta": cloud.cloud_deg}
        traces.insert(0, dots | {"name": name, "marker": {"color": colour, "size": 3, "opacity": 0.4}})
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
    return {"title": f"{title}, {wording.unit('g·mm')}", "data": traces, "layout": layout}


def _scaled(values: Iterable[float], metric: str, wording: Wording) -> list[float]:
    return [wording.cleaned(value, metric) for value in values]


def _along_axis(slabs: Sequence[Slab], wording: Wording) -> Iterator[Figure]:
    widths = _scaled((slab.to_mm - slab.from_mm for slab in slabs), "mm", wording)
    middles = _scaled(((slab.from_mm + slab.to_mm) / 2 for slab in slabs), "mm", wording)
    bars, length, (unit, size) = (
        {"type": "bar", "x": middles, "width": widths},
        wording.unit("mm"),
        wording.mass_unit(0),
    )
    masses = [slab.mass_kg / size / width for slab, width in zip(slabs, widths)]
    yield _figure(
        "Mass along the axis",
        [bars | {"y": masses, "marker": {"color": GREY}}],
        f"position, {length}",
        f"{unit}/{length}",
    )
    angles = [wording.vector(slab.unbalance_g_mm, slab.angle_deg) for slab in slabs]
    sizes = [wording.cleaned(slab.unbalance_g_mm, "g·mm") / width for slab, width in zip(slabs, widths)]
    yield _figure(
        "Unbalance along the axis",
        [bars | {"y": sizes, "hovertext": angles, "marker": {"color": BLUE}}],
        f"position, {length}",
        f"{wording.unit('g·mm')}/{length}",
        {"rangemode": "nonnegative"},
    )


def _polygons(result: Sections, before: RotorState, wording: Wording) -> Iterator[Figure]:
    """The part, the lumped masses and the corrections, tip to tail. A balanced rotor's polygons close."""
    about = before.bearings[0].position_mm if before.bearings else before.centre_mm

    def vectors(size: float | None, angle: float, position: float) -> tuple[complex, complex]:
        return (force := polar(size or 0.0, angle)), force * (position - about)

    masses = [vectors(mass.unbalance_g_mm, mass.angle_deg, mass.position_mm) for mass in result.masses]
    force, couple = vectors(before.unbalance_g_mm, before.angle_deg, before.centre_mm)
    couple += polar(before.couple_g_mm2, before.couple_angle_deg)
    part = [(force - sum(m[0] for m in masses), couple - sum(m[1] for m in masses))] * bool(result.model)
    groups = [
        ("part", part, GREY),
        ("masses", masses, BLUE),
        (
            "corrections",
            [vectors(c.unbalance_g_mm, c.angle_deg, c.centre_mm) for c in result.corrections],
            ORANGE,
        ),
    ]
    titles = {
        "g·mm": "Force polygon",
        "g·mm²": f"Couple polygon about {wording.size(about, 2)} {wording.unit('mm')}",
    }
    for index, (unit, title) in enumerate(titles.items()):
        traces, tip = [], 0j
        for name, members, colour in groups:
            if not (sides := [own[index] for own in members if not wording.is_noise(abs(own[index]), unit)]):
                continue
            path = list(accumulate((side * wording.value(1, unit) for side in sides), initial=tip))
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
        if traces:
            yield _figure(
                f"{title}, {wording.unit(unit)}",
                traces,
                "towards 0°",
                "towards 90°",
                _SAME_SCALE,
                showlegend=True,
            )


def shaking_plots(result: Sections, wording: Wording) -> Iterator[Figure]:
    """Over one cycle."""
    if (cycle := result.cycle) is None:
        return
    names = ("before", "after") if result.after else ("rods and pistons alone", "as it is")
    sets = list(zip(names, (result.orders_without_counterweights, result.orders), (GREY, BLUE)))
    for index, (load, unit) in enumerate((("force", "N"), ("couple", "N·m"))):
        bars: list[Figure] = [
            {
                "type": "bar",
                "name": name,
                "x": [f"order {order.order:g}" for order in orders],
                "y": _scaled(((own.force_max_N, own.couple_max_Nm)[index] for own in orders), unit, wording),
                "marker": {"color": colour},
            }
            for name, orders, colour in sets
            if orders
        ]
        if any(any(bar["y"]) for bar in bars):
            yield _figure(
                f"Shaking {load} by order", bars, "", wording.unit(unit), {"rangemode": "nonnegative"}
            )
    for load, unit, *parts in (
        ("force", "N", cycle.force_0deg_N, cycle.force_90deg_N),
        ("couple", "N·m", cycle.couple_0deg_Nm, cycle.couple_90deg_Nm),
    ):
        x, y = (_scaled(part + part[:1], unit, wording) for part in parts)
        if not any(x + y):
            continue
        locus = [_curve(load, x, y, line={"color": BLUE})]
        yield _figure(
            f"Locus of the shaking {load}, {wording.unit(unit)}",
            locus,
            "towards 0°",
            "towards 90°",
            _SAME_SCALE,
        )
    if cycle.bearing_loads_N and result.engine and result.engine.main_bearings:
        loads = zip(result.engine.main_bearings, cycle.bearing_loads_N)
        curves = [
            _curve(
                f"{wording.size(bearing.position_mm, 2)} {wording.unit('mm')}",
                cycle.angle_deg,
                _scaled(n, "N", wording),
            )
            for bearing, n in loads
        ]
        yield _figure(
            "Main-bearing loads", curves, "shaft angle, °", wording.unit("N"), {"rangemode": "tozero"}
        )
    if cycle.torque_Nm:
        torque = _curve(
            "torque", cycle.angle_deg, _scaled(cycle.torque_Nm, "N·m", wording), line={"color": GREEN}
        )
        yield _figure("Turning moment", [torque], "shaft angle, °", wording.unit("N·m"))
    if cycle.cylinders and result.engine and result.engine.rod_loads:
        curves = [
            _curve(
                f"cylinder {own.cylinder}",
                cycle.angle_deg,
                _scaled(cycle.cylinders[own.cylinder - 1].piston_effort_N, "N", wording),
            )
            for own in result.engine.rod_loads
        ]
        yield _figure("Rod load, with compression upward", curves, "shaft angle, °", wording.unit("N"))


def mounts_plots(result: Sections, wording: Wording) -> Iterator[Figure]:
    """The motion and the force of each order, against speed."""
    if result.mounts is None:
        return
    response = result.mounts.response
    for index, (title, unit) in enumerate(
        (("Amplitude on the mounts", "mm"), ("Force through the mounts", "N"))
    ):
        curves = [
            _curve(
                f"order {order.order:g}",
                response.rpm,
                [wording.value(value, unit) for value in (order.amplitude_mm, order.transmitted_N)[index]],
            )
            for order in response.orders
        ]
        yield _figure(title, curves, "rpm", wording.unit(unit), {"type": "log"}, showlegend=True)


def unbalance_plots(result: Sections, wording: Wording) -> Iterator[Figure]:
    """Against the limits, along the axis, and as polygons. Before and after stand with the verdict."""
    if not result.before or result.command == "shake":
        return
    made = result.scatter.planes if result.scatter else []
    cloud = f", with {len(made[0].cloud_deg)} made parts" if made else ""
    states = (
        {"Before": result.before, f"After{cloud}": result.after}
        if result.after
        else {f"Unbalance{cloud}": result.before}
    )
    for title, state in states.items():
        polar = unbalance_polar(
            title, state, wording, made if state is (result.after or result.before) else []
        )
        yield polar | {"leads": bool(result.corrections)}
    if result.slabs:
        yield from _along_axis(result.slabs, wording)
    yield from _polygons(result, result.before, wording)
