"""A rotor's made parts against its tolerance: how many pass, and which error is to blame."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.scatter import MadeParts, Play, covering, effect_of, greatest_scale, shares_in
from cadbal.job.scatter import ScatterTable
from cadbal.rotor.rotor import Rotor
from cadbal.rotor.scatter_sources import Source

_NO_EFFECT = 1e-7  # mm of eccentricity


@dataclass(frozen=True)
class Contribution:
    """A source's share of the scatter, and the `scale` of its tolerance at which enough parts would pass."""

    source: Source
    share: float
    pass_rate_without: float | None
    scale: float | None


@dataclass(frozen=True, eq=False)
class Series:
    """Many parts that are made from one drawing, judged in the planes that give the verdict."""

    rotor: Rotor
    sources: Sequence[Source]
    table: ScatterTable

    @property
    def seeks_room(self) -> bool:
        """Whether the model is to be searched for places to correct them at."""
        return self.table.room and self.rotor.aligned is not None

    @cached_property
    def parts(self) -> MadeParts:
        """Their samples."""
        errors = [source.error for source in self.sources]
        return MadeParts(effect_of(self.rotor.moments), errors, self.table.samples, self.table.seed)

    @cached_property
    def _to_planes(self) -> Array:
        return shares_in([plane.position or 0.0 for plane in self.rotor.judgement.bearings])

    @cached_property
    def unbalances(self) -> Array:
        """In kg·mm: (planes, parts)."""
        return self._to_planes @ self.parts.effects

    @cached_property
    def limits(self) -> Array | None:
        """One for each plane, where there is a tolerance."""
        limits = [plane.permissible for plane in self.rotor.judgement.decisive]
        return None if None in limits else np.array(limits)

    def _passing(self, unbalances: Array) -> float | None:
        if self.limits is None:
            return None
        return float((np.abs(unbalances) <= self.limits[:, None]).all(0).mean())

    @cached_property
    def pass_rate(self) -> float | None:
        """Of the parts as they are made, in every plane at once."""
        return self._passing(self.unbalances)

    def _scale(self, own: Array, instead: Array) -> float | None:
        if self.limits is None:
            return None
        return greatest_scale(self.unbalances - own, instead, self.limits, self.table.coverage)

    @cached_property
    def common_scale(self) -> float | None:
        """Of all the tolerances together, at which enough parts would pass."""
        every = self.unbalances - (self._to_planes @ self.parts.drawn)[:, None]
        return self._scale(every, every)

    def _as_advised(self, index: int, own: Array) -> Array:
        """A fit is advised as the limits of its clearance, so those must do when they are typed."""
        if not isinstance(error := self.sources[index].error, Play):
            return own
        typed = Play.between(error.effect, error.least, error.most)
        return self._to_planes @ self.parts.added_by(index, typed)

    @cached_property
    def contributions(self) -> list[Contribution]:
        """The greatest first, by the variance that each adds in proportion to the limits."""
        weights, found = 1.0 if self.limits is None else (self.limits.max() / self.limits) ** 2, []
        for index, source in enumerate(self.sources):
            own = self._to_planes @ self.parts.added_by(index)
            variance = float(((np.abs(own) ** 2).mean(1) * weights).sum())
            if variance > (_NO_EFFECT * self.rotor.moments.mass) ** 2:
                scale = self._scale(own, self._as_advised(index, own))
                found.append(Contribution(source, variance, self._passing(self.unbalances - own), scale))
            else:
                found.append(Contribution(source, 0.0, self.pass_rate, None))
        total = sum(contribution.share for contribution in found) or 1.0
        contributions = [replace(contribution, share=contribution.share / total) for contribution in found]
        return sorted(contributions, key=lambda contribution: -contribution.share)

    def needed(self, planes: Sequence[float]) -> Array:
        """The correction in each of these planes that is enough for the covered share of the parts."""
        return covering(np.abs(shares_in(planes) @ self.parts.effects), self.table.coverage)

    def pass_rate_after(self, planes: Sequence[float]) -> float | None:
        """With all corrected that these planes can correct. One alone leaves a couple."""
        corrections = np.array([np.ones(len(planes)), planes]) @ shares_in(planes) @ self.parts.effects
        return self._passing(self.unbalances - self._to_planes @ corrections)
