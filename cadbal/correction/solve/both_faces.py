"""Keeping a thin part free of couple, whatever the method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.arrays import Array
from cadbal.correction.method import CorrectionSite
from cadbal.correction.operation import Design, Steps
from cadbal.correction.review.couple import ThinPart
from cadbal.correction.solve.plan import CandidatePlane


@dataclass(frozen=True, eq=False)
class BothFaces:
    """A site that makes half of its correction on each side of a plate."""

    first: CandidatePlane
    second: CandidatePlane

    @property
    def _sites(self) -> tuple[CorrectionSite, CorrectionSite]:
        return self.first.site, self.second.site

    @property
    def position(self) -> float:
        return sum(site.position for site in self._sites) / 2

    @property
    def radius(self) -> float:
        return sum(site.radius for site in self._sites) / 2

    @property
    def limit(self) -> str:
        return min(self.first, self.second, key=lambda own: own.capacity.mean()).site.limit

    @property
    def rank(self) -> int:
        return max(self.first.rank, self.second.rank)

    @property
    def discrete(self) -> bool:
        return self.first.discrete

    @property
    def profile_cut(self) -> bool:
        return self.first.profile_cut

    def capacity(self, angles: Array) -> Array:
        return 2 * np.minimum(*(site.capacity(angles) for site in self._sites))

    def design(self, correction: complex, steps: Steps, previous: Design | None) -> Design:
        earlier = previous.layout if previous and previous.layout else (None, None)
        halves = [site.design(correction / 2, steps, own) for site, own in zip(self._sites, earlier)]
        return Design((*halves[0].operations, *halves[1].operations), halves)


def free_of_couple(candidates: Sequence[CandidatePlane], thin: ThinPart) -> list[CandidatePlane]:
    """Those that add no couple by themselves, and pairs of those that stand off the two faces."""
    found = [own for own in candidates if thin.may_be_corrected_at(own.site.position)]
    others = [own for own in candidates if own not in found and own.capacity.any()]
    for first in (own for own in others if own.site.position <= thin.start):
        opposite = [own for own in others if own.site.position >= thin.end and own.rank == first.rank]
        if second := min(
            opposite,
            key=lambda own: abs(own.site.position + first.site.position - 2 * thin.middle),
            default=None,
        ):
            found.append(replace(first, site=BothFaces(first, second)))
    return [own for own in found if thin.may_be_corrected_at(own.site.position)]
