"""The workshop drawing: one A4 sheet for each correction plane."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from cadbal.arrays import Array
from cadbal.geometry.axis import Axis, across
from cadbal.geometry.mesh.coarser import coarser
from cadbal.geometry.model import Skin
from cadbal.output.made_tables import narrow_limits_line
from cadbal.output.rotor_tables import held_how, mass_change, operation_dimensions
from cadbal.output.text import direction_name
from cadbal.output.views import (
    ADDED,
    INK,
    METAL,
    REMOVED,
    draw_edges,
    draw_section,
    draw_silhouette,
    sharp_edges,
)
from cadbal.output.wording import Wording, number
from cadbal.results.corrections import WorkshopOperation
from cadbal.results.document import Sections
from cadbal.results.plane_limits import PlaneLimit
from cadbal.version import __version__

_STYLE: Any = {"font.size": 7.5, "text.parse_math": False, "pdf.fonttype": 42, "axes.unicode_minus": False}
_ROWS_A_SHEET = 8
_MOST_TRIANGLES = 30_000  # in a silhouette
_BACKED = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}


def _arrow(
    axes: Axes, start: Sequence[float] | Array, end: Sequence[float] | Array, style: str = "<|-|>"
) -> None:
    properties = {
        "arrowstyle": style,
        "color": INK,
        "linewidth": 0.5,
        "shrinkA": 0,
        "shrinkB": 0,
        "mutation_scale": 6,
    }
    axes.annotate(
        "", (end[0], end[1]), (start[0], start[1]), arrowprops=properties, zorder=6, annotation_clip=False
    )


def _label(axes: Axes, at: Sequence[float] | Array, text: str, **style: Any) -> None:
    axes.text(at[0], at[1], text, **{"ha": "center", "va": "center", "bbox": _BACKED, "zorder": 7, **style})


def _extent(operation: WorkshopOperation) -> tuple[float, float]:
    at, sense = operation.position_mm, operation.sense
    half = 0 if sense else (operation.width_mm or operation.diameter_mm or 0) / 2
    low, high = sorted((at - half, at + half + sense * operation.depth_mm))
    return low, high


@dataclass(frozen=True, eq=False)
class _Sheet:
    skins: Sequence[Skin]
    fills: Sequence[str]
    whole: Skin
    edges: Array
    operations: Sequence[WorkshopOperation]
    wording: Wording

    @property
    def side(self) -> int:
        """The end from which the work is seen: +1 for the one that the axis points to."""
        return self.operations[0].seen_from

    @cached_property
    def _reach(self) -> float:
        return float(max(np.abs(across(skin.vertices)).max() for skin in self.skins))

    def _paper(self, points: Array) -> Array:
        return np.stack([-self.side * points[..., 1], points[..., 0]], axis=-1)

    def _at(self, radius: Array | float, angle: Array | float) -> Array:
        return np.stack(
            [-self.side * radius * np.sin(np.radians(angle)), radius * np.cos(np.radians(angle))], axis=-1
        )

    def _arc(self, axes: Axes, radius: float, start: float, end: float, style: str) -> None:
        points = self._at(radius, np.linspace(start, end, 90))
        axes.plot(*points.T, color=INK, linewidth=0.5, zorder=5)
        _arrow(axes, points[-2], points[-1], "-|>")
        if style == "both":
            _arrow(axes, points[1], points[0], "-|>")

    def _dimension(self, axes: Axes, operation: WorkshopOperation, index: int, first: bool) -> None:
        reach, angle, span = self._reach, operation.angle_deg, operation.span_deg
        outer, inner = operation.radius_mm or 0.0, operation.inner_radius_mm or 0.0
        axes.plot(
            *self._at(np.array([0, 1.2 * reach]), angle).T,
            color=INK,
            linewidth=0.35,
            linestyle=(0, (9, 2, 1, 2)),
            zorder=4,
        )
        _label(
            axes,
            self._at((1.27 + 0.11 * (index % 3)) * reach, angle),
            f"({index + 1}) {number(angle, exact=True)}°",
            weight="bold",
        )
        if not first:
            return
        if angle > 3:
            self._arc(axes, 1.17 * reach, 0, angle, "end")
        if span:
            self._arc(axes, 1.06 * reach, angle - span / 2, angle + span / 2, "both")
            for end in (angle - span / 2, angle + span / 2):
                axes.plot(
                    *self._at(np.array([inner or outer, 1.09 * reach]), end).T,
                    color=INK,
                    linewidth=0.35,
                    zorder=4,
                )
            _label(axes, self._at(1.07 * reach, angle + max(span / 4, 12)), f"{number(span, exact=True)}°")
        radii = [(outer, -(span or 0) / 3, 0.62)] * (operation.kind not in ("arc-cut", "flat", "trim")) + [
            (inner, (span or 0) / 3, 0.4)
        ] * bool(inner)
        for radius, turn, along in radii:
            _arrow(axes, (0, 0), self._at(radius, angle + turn), "-|>")
            _label(
                axes,
                self._at(along * radius, angle + turn),
                f"{'' if operation.kind == 'flat' else 'R'}{self.wording.size(radius)}",
            )

    def end_view(self, axes: Axes, first_number: int) -> None:
        reach, first = self._reach, self.operations[0]
        low, high = _extent(first)
        middle = (low + high) / 2
        draw_silhouette(axes, self.whole, self._paper)
        draw_edges(axes, self.edges, self._paper, 3)
        weight_on_face = first.sense and not first.removed_kg
        cuts = [first.position_mm - self.side * 2e-3 * reach, middle] if weight_on_face else [middle]
        for skin, fill in zip(self.skins, self.fills):
            for cut in cuts if fill == METAL else cuts[-1:]:
                draw_section(axes, skin, np.array([0, 0, 1.0]), cut + 1e-5, self._paper, fill)
        axes.plot([0, 0], [0, 1.42 * reach], color=INK, linewidth=0.9, zorder=4)
        axes.plot([0], [1.42 * reach], marker="v", color=INK, markersize=7)
        _label(axes, (0, 1.51 * reach), "0°  ZERO MARK", weight="bold")
        axes.plot([0], [0], marker="+", color=INK, markersize=9, zorder=6)
        self._arc(axes, 1.44 * reach, 4, 24, "end")
        for index, operation in enumerate(self.operations):
            self._dimension(axes, operation, first_number + index, index == 0)
        axes.set(xlim=(-1.6 * reach, 1.6 * reach), ylim=(-1.5 * reach, 1.6 * reach))

    def side_view(self, axes: Axes) -> None:
        first, reach = self.operations[0], self._reach
        cos, sin = np.cos(np.radians(first.angle_deg)), np.sin(np.radians(first.angle_deg))

        def paper(points: Array) -> Array:
            return np.stack([points[..., 2], points[..., 0] * cos + points[..., 1] * sin], axis=-1)

        draw_silhouette(axes, self.whole, paper)
        draw_edges(axes, self.edges, paper, 1)
        for skin, fill in zip(self.skins, self.fills):
            draw_section(axes, skin, np.array([-sin, cos, 0]), 1e-4 * reach, paper, fill)
        start, end = (
            float(pick([pick(skin.vertices[:, 2]) for skin in self.skins])) for pick in (np.min, np.max)
        )
        gap, (low, high) = 0.07 * max(end - start, 2 * reach), _extent(first)
        axes.plot(
            [start - gap, end + gap], [0, 0], color=INK, linewidth=0.35, linestyle=(0, (9, 2, 1, 2)), zorder=4
        )
        seen_from = end + gap if self.side > 0 else start - gap
        _arrow(axes, (seen_from + 1.3 * gap * self.side, 0), (seen_from, 0), "-|>")
        _label(axes, (seen_from + 0.9 * gap * self.side, 0.6 * gap), "A", weight="bold", fontsize=10)
        own = [skin.vertices[:, 2].min() for skin, fill in zip(self.skins, self.fills) if fill == METAL]
        datum, at = float(min(own)), first.position_mm
        for x in (datum, at):
            axes.plot([x, x], [0, -reach - 1.3 * gap], color=INK, linewidth=0.35, zorder=4)
        if at - datum > 1e-3:
            _arrow(axes, (datum, -reach - gap), (at, -reach - gap))
        what = "face" if first.sense else "centre"
        _label(
            axes,
            ((datum + at) / 2, -reach - 1.7 * gap),
            f"{self.wording.size(at - datum, 2)} from the end to the {what}",
        )
        for x, push in ((low, -1), (high, 1)):
            axes.plot(
                [x, x], [first.radius_mm or 0.0, reach + 1.2 * gap], color=INK, linewidth=0.35, zorder=4
            )
            _arrow(axes, (x + push * 0.6 * gap, reach + gap), (x, reach + gap), "-|>")
        size = "Ø" if first.direction == "radial" and first.diameter_mm else ""
        _label(
            axes,
            ((low + high) / 2, reach + 1.7 * gap),
            f"{size}{self.wording.size(high - low, 3 if self.wording.display.inch else 2)}",
        )
        axes.set(xlim=(start - 2.6 * gap, end + 2.6 * gap), ylim=(-reach - 2.2 * gap, reach + 2.2 * gap))


def _table(
    figure: Figure, operations: Sequence[WorkshopOperation], first_number: int, wording: Wording
) -> None:
    columns = (0.035, 0.06, 0.15, 0.2, 0.25, 0.645, 0.72, 0.795)
    rows = [
        (
            "No.",
            "Operation",
            "Position",
            "Angle",
            "Dimensions",
            "Material",
            "Mass",
            "Held, and its pull at speed",
        )
    ]
    for index, op in enumerate(operations, first_number + 1):
        rows.append(
            (
                f"({index})",
                op.name,
                wording.size(op.position_mm, 2),
                f"{number(op.angle_deg, exact=True)}°",
                operation_dimensions(op, wording),
                (op.material or "")[:16],
                mass_change(op, wording),
                held_how(op, wording),
            )
        )
    for line, row in enumerate(rows):
        for x, text in zip(columns, row):
            figure.text(x, 0.292 - 0.0205 * line, text, weight="bold" if line == 0 else "normal", fontsize=7)


def _permissible(result: Sections, position: float, wording: Wording) -> str:
    """What the balancing machine's operator works to: in this plane, or else in those that have a limit."""

    def limit(own: PlaneLimit) -> str:
        mass = f" = {wording.mass(own.mass_kg)} at R{wording.size(own.radius_mm, 2)}" if own.mass_kg else ""
        return wording.amount(own.permissible_g_mm, "g·mm") + mass

    limits, state = result.plane_limits, result.after
    if not (limits and state):
        return ""
    here = [f"{limit(own)} in this plane" for own in limits if own.position_mm == position]
    parts = here or [f"{limit(own)} at position {wording.size(own.position_mm, 2)}" for own in limits]
    if narrow := narrow_limits_line(result, wording):
        parts.append(f"or {narrow}")
    elif len(limits) == 1:  # it cannot show a couple
        parts += [
            f"{wording.amount(own.permissible_g_mm, 'g·mm')} at the bearing at "
            f"{wording.size(own.position_mm, 2)}"
            for own in state.bearings
        ]
    return f"Permissible residual unbalance: {'; '.join(parts)}."


def _title_block(figure: Figure, result: Sections, plane: int, sheet: str) -> None:
    shop, correction, name = result.workshop, result.corrections[plane], Path(result.input).name
    assert shop and result.datum
    wording = Wording.of(result)
    status = {
        "pass": "within tolerance",
        "fail": "NOT WITHIN TOLERANCE",
        "inconclusive": "verdict inconclusive",
    }.get(result.status or "", "")
    figure.text(
        0.035, 0.094, textwrap.shorten(name, 60, placeholder="…") or name[:60], fontsize=11, weight="bold"
    )
    figure.text(
        0.965,
        0.094,
        f"Balance correction, plane {plane + 1} of {len(result.corrections)}    {sheet}",
        ha="right",
        fontsize=9,
    )
    figure.text(0.035, 0.074, _permissible(result, correction.position_mm, wording), weight="bold")
    figure.text(
        0.035,
        0.037,
        f"{'Inches' if wording.display.inch else 'Millimetres'} and degrees. "
        f"Depth and thickness ±{wording.size(shop.depth_tolerance_mm)}, angles "
        f"±{shop.angle_tolerance_deg:g}°. "
        "Position is the model's coordinate along the axis. Do not scale.\n"
        f"Corrects {wording.amount(correction.unbalance_g_mm, 'g·mm')} at "
        f"{round(correction.angle_deg - result.datum.angle_deg, 1) % 360:.1f}°. "
        + (
            f"As drawn: {status}, {wording.say(result.tolerance)}"
            + (f" at {result.rpm:g} rpm. " if result.rpm else ". ")
            if status and result.tolerance
            else ""
        )
        + ("THE REVIEW FAILS: DO NOT MAKE THIS. " if not all(check.ok for check in result.review) else "")
        + (
            "Trim on a balancing machine. "
            if result.status == "pass" and shop.within_tolerance is False
            else ""
        )
        + ("THE TARGET IS NOT REACHED. " if result.shortfall and result.status != "pass" else "")
        + "NOT RIGID AT THIS SPEED. " * bool(result.flexibility and result.flexibility.rigid is False)
        + f"cadbal {__version__}",
        linespacing=1.5,
    )
    for bottom, height in ((0.028, 0.944), (0.028, 0.085), (0.028, 0.285)):
        figure.add_artist(
            Rectangle((0.025, bottom), 0.95, height, fill=False, linewidth=0.8, transform=figure.transFigure)
        )


def _pages(result: Sections) -> Iterator[tuple[int, int, list[WorkshopOperation]]]:
    """Each sheet's plane, its first operation's index, and its operations, turned to the datum."""
    for plane, correction in enumerate(result.corrections):
        own = [op.model_copy(update={"angle_deg": op.angle_from_datum_deg}) for op in correction.operations]
        at = 0
        for _, side in groupby(own, lambda op: op.seen_from):
            while rows := list(islice(side, _ROWS_A_SHEET)):
                yield plane, at, rows
                at += len(rows)


def write_drawing(
    path: Path, result: Sections, part: Sequence[Skin], added: Sequence[Skin], removed: Sequence[Skin]
) -> None:
    """The corrected `part`, and the metal that came and went, are in the axis's frame."""
    assert result.axis and result.datum
    zero = np.radians(result.datum.angle_deg)
    turn = Axis.through([0, 0, 0], [0, 0, 1], [np.cos(zero), np.sin(zero), 0]).from_model
    skins = [skin.moved(turn) for skin in (*part, *added, *removed)]
    fills = [METAL] * len(part) + [ADDED] * len(added) + [REMOVED] * len(removed)
    standing = skins[: len(part) + len(added)]
    whole, edges = (
        coarser(Skin.joined(standing), _MOST_TRIANGLES),
        np.concatenate([*map(sharp_edges, standing)]),
    )
    pages, direction = list(_pages(result)), np.array(result.axis.direction)
    with (
        matplotlib.rc_context(_STYLE),
        warnings.catch_warnings(),
        PdfPages(path, metadata={"CreationDate": None}) as pdf,
    ):
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        for page, (plane, at, rows) in enumerate(pages, 1):
            sheet = _Sheet(skins, fills, whole, edges, rows, Wording.of(result))
            figure = Figure(figsize=(11.69, 8.27))
            end, side = (
                figure.add_axes(box, aspect="equal", xticks=[], yticks=[], frame_on=False)
                for box in ((0.03, 0.32, 0.46, 0.59), (0.5, 0.32, 0.47, 0.59))
            )
            sense = "anticlockwise" if sheet.side > 0 else "clockwise"
            sheet.end_view(end, at)
            sheet.side_view(side)
            towards = direction_name(sheet.side * direction)
            seen = "as arrow A shows in the section" if "," in towards else f"from the {towards} end"
            figure.text(
                0.26,
                0.945,
                f"VIEW A: {seen}",
                ha="center",
                weight="bold",
                fontsize=9,
            )
            figure.text(
                0.26,
                0.935,
                textwrap.fill(
                    f"Angles run {sense} from the zero mark: {sheet.wording.say(result.datum.what)}.", 100
                ),
                va="top",
                ha="center",
                fontsize=7,
            )
            figure.text(0.735, 0.945, f"SECTION through ({at + 1})", ha="center", weight="bold", fontsize=9)
            figure.text(
                0.735,
                0.925,
                f"{direction_name(direction)} is to the right; "
                f"{number(sheet.operations[0].angle_deg, exact=True)}° is up. "
                "Orange is added, and red is cut away.",
                ha="center",
                fontsize=7,
            )
            _table(figure, sheet.operations, at, sheet.wording)
            _title_block(figure, result, plane, f"Sheet {page} of {len(pages)}")
            pdf.savefig(figure)
