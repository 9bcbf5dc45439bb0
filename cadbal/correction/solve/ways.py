"""The ways of correcting that suit a part, and how much work each is."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from cadbal.arrays import norm
from cadbal.correction import thresholds
from cadbal.correction.solve.proposals import Proposal
from cadbal.correction.space.places import FREE_RIM_KINDS
from cadbal.correction.space.workpiece import Workpiece
from cadbal.geometry.model import area_vectors


@dataclass(frozen=True)
class Way:
    """A method with some of its keys. `effort` is that of one operation, counted in drilled holes."""

    method: str
    what: str
    effort: float
    choices: Mapping[str, str | bool] = field(default_factory=dict)

    def effort_of(self, proposal: Proposal, radius: float) -> float:
        """To grow past the part's own `radius`, into room that nobody has vouched for, counts against it."""
        grows = any(
            op.material and op.radius > radius + thresholds.SAME_POSITION for op in proposal.operations
        )
        lever = np.mean([op.radius for op in proposal.operations]) / radius
        return self.effort * len(proposal.operations) + _UNVOUCHED * grows - _LEVER * math.log(lever or 1)


_UNVOUCHED = 2.5
_SPOILS_SHEET = 10.0
_LEVER = 0.2  # between like efforts, the one that works farther out moves less metal
_NO_COUPLE = 0.08
_RESHAPE = Way("reshape", "reshaped counterweights", 0.1)
_BLIND = Way("drill", "blind holes", 1.0, {"direction": "axial", "through": False})
_THROUGH = Way("drill", "through holes", 1.0, {"through": True})
_SLOT = Way("mill", "a slot", 3.2, {"form": "slot"})
_POCKET = Way("mill", "a pocket", 3.2, {"form": "pocket"})
_SLUGS = Way("plug", "tungsten slugs", 4.5)
_ADDING = [Way("sector", "weights on a face", 4.0, {"seat": "face"}), Way("weights", "washers", 4.1), _SLUGS]
# Only the user knows whether a belt, a tyre or an air gap lies on a plain rim.
ON_RIM = [
    Way("drill", "holes in the rim", 1.5, {"direction": "radial"}),
    Way("mill", "a cut on the rim", 2.5, {"form": "arc"}),
]
TUNGSTEN = Way("sector", "tungsten weights", 6.0, {"material": "tungsten-alloy"})


def _is_sheet_metal_fan(workpiece: Workpiece) -> bool:
    if not any(place.kind == "blades" for place in workpiece.guarded):
        return False
    volume = sum(body.shape.moments.mass for body in workpiece.bodies)
    area = float(norm(area_vectors(workpiece.anatomy.corners)).sum())
    return 2 * volume / area < thresholds.SHEET_METAL * workpiece.features.radius


def ways_for(workpiece: Workpiece, has_bearings: bool, is_made: bool) -> list[Way]:
    """Cutting before adding. A part that `is_made` already cannot have its outline drawn anew."""
    if workpiece.anatomy.webs:
        reshape = Way("mill", "a cut on a counterweight", 2.5) if is_made else _RESHAPE
        return [reshape, Way("drill", "holes", 1.0), _SLUGS]
    # With no bearings no couple is judged, so a cut that adds none comes first.
    # Otherwise one that cannot leak does.
    bias = _NO_COUPLE * (1 if has_bearings else -1)
    cutting = [_BLIND, _POCKET, *(replace(way, effort=way.effort + bias) for way in (_THROUGH, _SLOT))]
    if _is_sheet_metal_fan(workpiece):
        cutting = [replace(way, effort=way.effort + _SPOILS_SHEET) for way in cutting]
    kinds = {place.kind for place in workpiece.guarded}
    on_rim = ON_RIM * bool(kinds & FREE_RIM_KINDS)
    return [*cutting, *on_rim, *_ADDING]
