"""A correction method of another package's: a round dab of putty on a flat face."""

from dataclasses import dataclass

import numpy as np

from cadbal.sdk.cad import rod
from cadbal.sdk.corrections import (
    Array,
    Design,
    FaceMap,
    Material,
    MethodSettings,
    Operation,
    Size,
    Steps,
    Workpiece,
    angle_of,
    polar,
)

MATERIAL = Material("putty", 2.1e-6)


class PuttySettings(MethodSettings):
    """The job keys, which go under [correction] or a [[plane]]."""

    dab_diameter: Size = 14.0
    max_height: Size = 12.0


@dataclass(frozen=True)
class Dab:
    """A `CorrectionSite`: one face, with the circle on which the putty may go."""

    face: FaceMap
    settings: PuttySettings
    limit = "the dab's size: raise dab_diameter or max_height"

    @property
    def position(self) -> float:
        return self.face.position

    @property
    def radius(self) -> float:
        return self.settings.radius or round(self.face.outer_radius - 0.6 * self.settings.dab_diameter)

    @property
    def per_height(self) -> float:
        """The unbalance, in kg·mm, of each millimetre of putty."""
        return MATERIAL.density * np.pi * self.settings.dab_diameter**2 / 4 * self.radius

    def capacity(self, angles: Array) -> Array:
        centres, _ = self.face.around.cell_discs
        room = np.where(self.face.supported, np.minimum(self.face.room, self.settings.max_height), 0)
        under = [
            np.abs(centres - polar(self.radius, angle)) < self.settings.dab_diameter / 2 for angle in angles
        ]
        return self.per_height * np.array(
            [room[cells].min(initial=self.settings.max_height) for cells in under]
        )

    def design(self, correction: complex, steps: Steps, previous: Design | None) -> Design:
        angle, face, size = steps.degrees(angle_of(correction)), self.face, self.settings.dab_diameter
        height = max(steps.mm(abs(correction) / self.per_height), steps.length)
        solid = rod(polar(self.radius, angle), size, face.position, face.position + face.side * height)
        direction = 1 if face.side > 0 else -1
        return Design(
            (
                Operation(
                    "dab",
                    face.position,
                    direction,
                    angle,
                    self.radius,
                    height,
                    size,
                    piece=solid,
                    material=MATERIAL,
                ),
            )
        )


class Putty:
    """The `CorrectionMethod` that the entry point names."""

    description = "a round dab of balancing putty"
    settings = PuttySettings

    def sites(self, workpiece: Workpiece, settings: PuttySettings, position: float | None) -> list[Dab]:
        return [
            Dab(face, settings)
            for face in workpiece.faces(position)
            if face.outer_radius > settings.dab_diameter
        ]


PUTTY = Putty()
