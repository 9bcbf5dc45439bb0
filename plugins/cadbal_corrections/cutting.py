"""The job keys of every method that cuts metal away."""

import numpy as np

from cadbal.sdk.corrections import MethodSettings, Size
from cadbal_corrections import thresholds


class CutSettings(MethodSettings):
    """How deep a cut may go, and how much metal it must leave."""

    max_depth: Size | None = None
    min_wall: Size | None = None

    def wall(self, part_radius: float) -> float:
        """The job's, or else one that suits the part's size."""
        return self.min_wall or float(
            np.clip(round(thresholds.WALL * part_radius, 1), *thresholds.WALL_RANGE)
        )
