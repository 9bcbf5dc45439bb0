"""Socket-head screws that hold a weight to a face. Their holes and their own mass all count."""

import math
from dataclasses import dataclass
from typing import Literal

from cadbal.sdk.cad import TopoShape, rod, turned
from cadbal.sdk.corrections import MATERIALS, TOOL_ROOM, Array, FaceMap, Operation, Steps, clear_run, polar
from cadbal_corrections import thresholds
from cadbal_corrections.patches import Patch

BoltSize = Literal["M2", "M3", "M4", "M5", "M6", "M8", "M10", "M12", "M16", "M20"]
# thread: clearance hole, head diameter
_SIZES = {
    2: (2.4, 3.8),
    3: (3.4, 5.5),
    4: (4.5, 7),
    5: (5.5, 8.5),
    6: (6.6, 10),
    8: (9, 13),
    10: (11, 16),
    12: (13.5, 18),
    16: (17.5, 24),
    20: (22, 30),
}
_LENGTHS = (3, 4, 5, 6, 8, 10, 12, 16, *range(20, 70, 5), *range(70, 400, 10))


@dataclass(frozen=True)
class Bolt:
    """The diameters, in mm, of a metric screw's thread, its clearance hole and its head."""

    diameter: int
    clearance: float
    head: float

    @property
    def head_height(self) -> float:
        """That of an ISO 4762 head."""
        return self.diameter

    @property
    def land(self) -> float:
        """The width of plate that one screw needs."""
        return self.head + thresholds.SCREW_LAND * self.diameter

    @property
    def tapped_depth(self) -> float:
        """Of the hole in the part."""
        return thresholds.TAPPED_DEPTH * self.diameter

    def can_be_tapped(self, face: FaceMap) -> Array:
        """The cells with metal enough for the thread, outside every no-cut zone."""
        centres, size = face.around.cell_discs
        clear = clear_run(face.around.no_cutting, centres, face.position, -face.side, size)
        return (
            (face.metal >= self.tapped_depth + thresholds.UNDER_THREAD * self.diameter)
            & (clear >= self.tapped_depth)
            & (face.headroom >= TOOL_ROOM)
        )

    def _shank(self, plate: float) -> float:
        """The longest stock length that clears the bottom of the hole, or one cut to suit."""
        room = plate + self.tapped_depth - thresholds.TIP_GAP * self.diameter
        longest = max((n for n in _LENGTHS if n <= room), default=0)
        return (
            longest
            if longest >= plate + thresholds.LEAST_ENGAGEMENT * self.diameter
            else math.floor(2 * (plate + thresholds.CUT_ENGAGEMENT * self.diameter)) / 2
        )

    def fixings(
        self, face: FaceMap, patch: Patch, angle: float, count: int, steps: Steps
    ) -> tuple[list[Operation], list[TopoShape]]:
        """One operation for each screw, and the clearance holes through the plate."""
        radius, side, length = steps.mm((patch.inner + patch.outer) / 2), face.side, self._shank(patch.height)
        top, half = face.position + side * patch.height, self.diameter / 2
        crown = -thresholds.SOLID_HEAD * self.head_height
        outline = [
            (0, crown),
            (self.head / 2, crown),
            (self.head / 2, 0),
            (half, 0),
            (half, length),
            (0, length),
        ]
        operations, holes = [], []
        for number in range(count):
            at = steps.degrees(
                angle + steps.angle * round(patch.span * ((number + 0.5) / count - 0.5) / steps.angle)
            )
            centre = polar(radius, at)
            holes.append(rod(centre, self.clearance, face.position - side, top + side))
            operations.append(
                Operation(
                    "screw",
                    face.position,
                    -1 if side > 0 else 1,
                    at,
                    radius,
                    self.tapped_depth,
                    diameter=self.diameter,
                    note=f"tap M{self.diameter}; socket head M{self.diameter}×{length:g}",
                    cut=rod(centre, self.diameter, face.position, face.position - side * self.tapped_depth),
                    cut_volume=math.pi * half**2 * self.tapped_depth,
                    piece=turned(outline, (centre.real, centre.imag, top), (0, 0, -side)),
                    material=MATERIALS["steel"],
                    fastening="screwed in",
                )
            )
        return operations, holes


def bolt_for(name: BoltSize | None, face_radius: float) -> Bolt:
    """The size that the job names, or else one that suits the face."""
    size = (
        int(name[1:])
        if name
        else min(_SIZES, key=lambda size: abs(size - face_radius / thresholds.SCREW_SIZE))
    )
    return Bolt(size, *_SIZES[size])
