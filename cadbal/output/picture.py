"""What the report shows beside the bodies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cadbal.correction.review.changes import Change
    from cadbal.correction.space.cloud import Cloud
    from cadbal.correction.space.places import Place


@dataclass(frozen=True, eq=False)
class Picture:
    """The metal that came and went, and the protected `places` on the part's `cloud`, in the axis's frame."""

    changes: Sequence[Change] = ()
    places: Sequence[Place] = ()
    cloud: Cloud | None = None
    stress: bytes = b""  # a PNG, where the spin deck was solved
