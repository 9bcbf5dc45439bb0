"""Holes and milled cuts in a part that has no model. They are sized as if in solid metal."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from cadbal.sdk.corrections import CadbalError, Operation, Phrase, PlainCut, angle_of
from cadbal_corrections import thresholds
from cadbal_corrections.hole_sites import HoleSettings


def _rising_to(wanted: float, effect: Callable[[float], float], most: float) -> float:
    """The least size, up to `most`, at which a rising effect reaches what is wanted."""
    low, high = 0.0, most
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if effect(middle) < wanted else (low, middle)
    return high


class _Holes:
    """A row of like holes about one angle. Their reach is measured to the drill's tip."""

    def __init__(
        self, diameter: float, count: int, settings: HoleSettings, point: float, radial: bool, density: float
    ) -> None:
        self.diameter, self.point, self.radial, self.density = diameter, point, radial, density
        self.radius = settings.radius or 1.0
        self.deepest = settings.max_depth or thresholds.DEEPEST_HOLE * diameter
        if radial:
            self.deepest = min(self.deepest, thresholds.DEEPEST_PLAIN_CUT * self.radius - point)
        gap = diameter * thresholds.PLAIN_HOLE_GAP if settings.min_spacing is None else settings.min_spacing
        innermost = self.radius - radial * self.deepest  # radial holes run together at their bottoms
        pitch = math.ceil(math.degrees(2 * math.asin(min((diameter + gap) / 2 / innermost, 1))))
        self.offsets = (np.arange(count) - (count - 1) / 2) * pitch
        self.fits = self.deepest > 0 and self.offsets[-1] <= thresholds.WIDEST_PLAIN_ROW

    def metal(self, reach: float) -> tuple[float, float]:
        """One hole's mass, and the radius of its centre."""
        rings = (np.arange(200) + 0.5) / 200  # shares of the hole's area, from its middle outward
        bottom = reach - self.point * np.sqrt(rings)
        # A rim curves away from the drill, on average by this much at each ring.
        top = rings * self.diameter**2 / (16 * self.radius) * self.radial
        lengths = np.maximum(bottom - top, 0)
        below = lengths @ (top + bottom) / 2 / (lengths.sum() or 1)
        return (
            self.density * math.pi * self.diameter**2 / 4 * lengths.mean(),
            self.radius - self.radial * below,
        )

    def effect(self, reach: float) -> float:
        """The unbalance that they all take away."""
        return math.prod(self.metal(reach)) * np.cos(np.radians(self.offsets)).sum()

    @property
    def most(self) -> float:
        return self.effect(self.deepest + self.point)


def plain_holes(
    correction: complex,
    settings: HoleSettings,
    stock: Sequence[float],
    radial: bool,
    density: float,
    point: Callable[[float], float],
    note: Callable[[float], str],
) -> list[PlainCut]:
    """The fewest holes. Where the job gives no drill, it is the smallest that need not go deep."""
    if radial and not settings.radius:
        raise CadbalError("With no model, radial holes need the radius of the rim.", code="needs-radius")
    largest = min(thresholds.LARGEST_DRILL * (settings.radius or np.inf), thresholds.LARGEST_PLAIN_DRILL)
    sizes = sorted(settings.diameter or [size for size in stock if size <= max(largest, stock[0])])
    rows = [
        row
        for count in range(1, settings.max_holes + 1 if settings.radius else 2)
        for size in sizes
        if (row := _Holes(size, count, settings, point(size), radial, density)).fits
    ]
    if not rows:
        raise CadbalError(
            "A hole of Ø{diameter:g (mm)} does not fit at a radius of {radius:g mm}.",
            code="hole-too-large",
            diameter=sizes[0],
            radius=settings.radius,
        )
    enough = [row for row in rows if row.most >= abs(correction)]
    fewest = [row for row in enough if len(row.offsets) == len(enough[0].offsets)]
    shallow = (row for row in fewest if row.effect(thresholds.HANDY_HOLE * row.diameter) >= abs(correction))
    row = next(shallow, fewest[-1]) if fewest else max(rows, key=lambda own: own.most)
    reach = _rising_to(abs(correction), row.effect, row.deepest + row.point)
    words = note(row.diameter)
    if row.point:
        words += Phrase(", or {reach:.2f mm} to the tip", reach=reach)
    if reach < row.point:
        words = Phrase("the point alone, {reach:.2f mm} deep; a smaller drill is more exact", reach=reach)
    return [
        PlainCut(
            *row.metal(reach),
            Operation(
                "hole", 0.0, 0 if radial else 1, (angle_of(-correction) + offset) % 360, row.radius,
                round(max(reach - row.point, 0), 3), diameter=row.diameter, note=words,
            ),
        )
        for offset in row.offsets.tolist()
    ]  # fmt: skip


def plain_pocket(correction: complex, radius: float | None, density: float) -> PlainCut:
    """So much metal, of any shape, about the plane's radius."""
    mass = abs(correction) / (radius or 1.0)
    note = Phrase("{mass:.4g mm³}, centred there; for a cut on the rim, give its width", mass=mass / density)
    return PlainCut(
        mass, radius or 1.0, Operation("pocket", 0.0, 1, angle_of(-correction), radius or 1.0, 0.0, note=note)
    )


def plain_rim_cut(
    correction: complex,
    radius: float,
    width: float,
    span: float | None,
    max_depth: float | None,
    density: float,
) -> PlainCut:
    """An arc over this `span` in degrees or, with None, a flat."""

    def area_and_moment(depth: float) -> tuple[float, float]:
        floor = radius - depth
        if span is None:
            half_chord = math.sqrt(radius**2 - floor**2)
            return radius**2 * math.acos(floor / radius) - floor * half_chord, 2 / 3 * half_chord**3
        half = math.radians(span) / 2
        return half * (radius**2 - floor**2), 2 / 3 * (radius**3 - floor**3) * math.sin(half)

    most = min(max_depth or np.inf, thresholds.DEEPEST_PLAIN_CUT * radius)
    depth = _rising_to(abs(correction) / density / width, lambda own: area_and_moment(own)[1], most)
    area, moment = area_and_moment(depth)
    note = ("an arc from" if span else "a flat on") + Phrase(" the rim at R{radius:g (mm)}", radius=radius)
    operation = Operation(
        "flat" if span is None else "arc-cut", 0.0, 0, angle_of(-correction), radius, round(depth, 3),
        span=span, width=width, note=note,
    )  # fmt: skip
    return PlainCut(density * width * area, moment / (area or 1), operation)
