"""When a correction is good enough."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.review.couple import ThinPart
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.spec import CorrectionSpec
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.tolerance import judge
from cadbal.rotor.rotor import Rotor


@dataclass(frozen=True, eq=False)
class Goal:
    """`planes` are where the tolerance is judged. With `closest`, it does not end the work.

    `measured` gives each plane's correction, whatever the model's state.
    """

    rotor: Rotor
    planes: Sequence[float]
    closest: bool
    thin: ThinPart | None
    measured: Sequence[complex] | None = None

    @classmethod
    def of(
        cls, rotor: Rotor, spec: CorrectionSpec, workpiece: Workpiece, measured: Sequence[complex] | None
    ) -> "Goal":
        """Two planes that the job gives are judged where there are no bearings."""
        given = spec.positions if len(set(spec.positions)) > 1 else ()
        closest = (
            measured is not None
            or spec.table.aim == "least-residual"
            or rotor.tolerance.permissible(1) is None
        )
        thin = ThinPart.of(rotor, workpiece) if measured is None and not given else None
        return cls(rotor, rotor.bearings or given, closest, thin, measured)

    def usage(self, corrections: Sequence[Moments]) -> float:
        """The share of the permitted unbalance that these would leave, or infinity if that is no measure."""
        if self.closest:
            return np.inf
        judgement = judge(
            Moments.total([self.rotor.moments, *corrections]), self.planes, self.rotor.tolerance
        )
        limits = [(plane, plane.permissible or 1e-300) for plane in judgement.decisive]
        return max(
            abs(p.unbalance) / max(limit - p.uncertainty, thresholds.LEAST_TRUSTED * limit)
            for p, limit in limits
        )


def unbalance_at(correction: complex, position: float) -> Moments:
    """A correction that is only planned, and so has no mass to speak of."""
    return Moments.point(1e-12, correction * 1e12, position)
