"""A curved slot right through a plate, with the round ends that its cutter leaves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.sdk.cad import Corner, extruded
from cadbal.sdk.corrections import INCH, Array, Design, Operation, Phrase, Steps, angle_of, polar
from cadbal_corrections import thresholds
from cadbal_corrections.plates import Plate

_INCH_WIDTHS = tuple(INCH * sixteenths / 16 for sixteenths in (1, 2, 3, 4, 6, 8, 12))
_WIDTHS = (1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50)


@dataclass(frozen=True, eq=False)
class Slot:
    """Its middle lies within `outermost`, and its ends' centres are at most `most_span` degrees apart."""

    plate: Plate
    outermost: float
    most_span: float
    rank: int

    @cached_property
    def _spans(self) -> dict[float, Array]:
        """For each width, the longest slot (radii, degrees) centred there; negative where none fits."""
        plate, found = self.plate, {}
        for width in _INCH_WIDTHS if plate.face.around.inch else _WIDTHS:
            if (
                plate.thickness / thresholds.DEEPEST_SLOT
                <= width
                <= thresholds.LARGEST_THROUGH * plate.face.outer_radius
            ):
                fits = allowed = plate.map_for(width) & (plate.radii + width / 2 <= self.outermost)[:, None]
                spans = np.where(fits, 0.0, -1.0)
                for half in range(1, int(min(self.most_span, thresholds.LONGEST_SLOT) / 2) + 2):
                    fits = fits & np.roll(allowed, half, 1) & np.roll(allowed, -half, 1)
                    spans[fits] = 2 * (half - 1)
                found[width] = spans
        return found

    def _unbalance(self, width: float, radius: Array | float, span: Array | float) -> Array:
        """Of the ring's part and of the half discs at its ends, whose terms in the width cubed cancel."""
        half = np.radians(span) / 2
        moment = 2 * width * radius**2 * np.sin(half) + np.pi * width**2 / 4 * radius * np.cos(half)
        return self.plate.face.material.density * self.plate.thickness * moment

    @property
    def position(self) -> float:
        return self.plate.middle

    @property
    def radius(self) -> float:
        return thresholds.POCKET_RADIUS * self.plate.face.outer_radius

    @property
    def limit(self) -> str:
        span = min(self.most_span, thresholds.LONGEST_SLOT)
        return Phrase(
            "the plate at {position:.6g mm}, in which a slot spans at most {span:g}°",
            position=self.position,
            span=span,
        )

    def capacity(self, angles: Array) -> Array:
        reach = [
            np.where(spans > 0, self._unbalance(width, self.plate.radii[:, None], spans), 0).max(0)
            for width, spans in self._spans.items()
        ]
        return (
            thresholds.HOLE_CAPACITY
            * np.max([np.zeros(360), *reach], axis=0)[np.round(angles + 180).astype(int) % 360]
        )

    def _chosen(self, size: float, angle: float) -> tuple[float, int] | None:
        """The narrowest that is stout or else the strongest, on the outermost circle that takes it."""
        options: list[tuple[bool | Array, float, float, int]] = []
        for width, spans in self._spans.items():
            room = spans[:, round(angle) % 360]
            most = np.where(room > 0, self._unbalance(width, self.plate.radii, room), 0)
            if (able := np.flatnonzero(most * thresholds.ARC_CAPACITY >= size)).size:
                stout = np.degrees(thresholds.STOUT_SLOT * width / self.plate.radii[able[0]])
                options.append(
                    (
                        self._unbalance(width, self.plate.radii[able[0]], stout) < size,
                        0.0,
                        width,
                        int(able[0]),
                    )
                )
            elif most.any():
                options.append((True, 1 / most.max(), width, int(most.argmax())))
        return min(options)[2:] if options else None

    def design(self, correction: complex, steps: Steps, previous: Design | None) -> Design:
        angle, plate = steps.degrees(angle_of(-correction)), self.plate
        chosen = previous.layout if previous and previous.layout else self._chosen(abs(correction), angle)
        if chosen is None:
            return Design()
        width, radius = chosen[0], steps.mm(plate.radii[chosen[1]])
        spans = np.linspace(0, max(self._spans[width][chosen[1], round(angle) % 360], 0), 200)
        span = steps.degrees(float(np.interp(abs(correction), self._unbalance(width, radius, spans), spans)))
        if np.radians(span) * radius < thresholds.SHORTEST_SLOT * width:
            return Design()
        inner, outer, face = round(radius - width / 2, 9), round(radius + width / 2, 9), plate.face
        first, last = angle - span / 2, angle + span / 2
        corners = [
            Corner(polar(outer, first), through=polar(outer, angle)),
            Corner(polar(outer, last), through=polar(radius, last) + polar(width / 2, last + 90)),
            Corner(polar(inner, last), through=polar(inner, angle)),
            Corner(polar(inner, first), through=polar(radius, first) + polar(width / 2, first - 90)),
        ]
        lead = face.side * plate.wall / 2
        slot = Operation(
            "slot",
            face.position,
            -1 if face.side > 0 else 1,
            angle,
            outer,
            plate.thickness,
            inner_radius=inner,
            span=span,
            note=Phrase("Ø{diameter:g (mm)} cutter; the span is between its centres", diameter=width),
            cut=extruded(corners, *sorted((face.position + lead, plate.far - lead))),
            cut_volume=(np.radians(span) * radius + np.pi * width / 4) * width * plate.thickness,
            wall=plate.wall,
            through=True,
        )
        return Design((slot,), chosen)
