"""Protected places: what each is, the zones that guard it, and the names by which a job releases it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Literal

from cadbal.correction.space.zones import Zone
from cadbal.errors import CadbalError, did_you_mean

Concern = Literal["clearance", "working faces", "load path"]
# Where the work is done by faces, or by teeth at the end, the rim is known to be free.
FREE_RIM_KINDS = frozenset({"friction-face", "tool-end"})


@dataclass(frozen=True, eq=False)
class Place:
    """`kind` is the stem of its name. `concern` is the review's check that it belongs to."""

    kind: str
    what: str
    concern: Concern
    no_adding: Sequence[Zone] = ()
    no_cutting: Sequence[Zone] = ()
    bolts: Sequence[complex] = ()  # the holes on which a washer may still sit
    name: str = ""
    released: bool = False

    @property
    def zones(self) -> list[Zone]:
        """Of both sorts."""
        return [*self.no_adding, *self.no_cutting]

    def within(self, radius: float) -> "Place":
        """Without the zones that lie wholly beyond this radius, and so only slow the search."""
        adding, cutting = (
            [zone for zone in zones if zone.inner - abs(zone.centre) < radius]
            for zones in (self.no_adding, self.no_cutting)
        )
        return replace(self, no_adding=adding, no_cutting=cutting)

    def takes_washer(self, centre: complex, diameter: float) -> bool:
        """Whether a round weight there would lie under one of its bolts."""
        return any(abs(bolt - centre) < 0.02 * diameter for bolt in self.bolts)

    @property
    def described(self) -> str:
        """What it is, with the name that releases it."""
        return self.what + f" ({self.name})"


def named(places: Iterable[Place], release: Sequence[str]) -> list[Place]:
    """Numbered within each kind. `release` holds names, kinds or globs, and each must match something."""
    counts, found = Counter[str](), []
    for place in places:
        counts[place.kind] += 1
        found.append(replace(place, name=place.name or f"{place.kind}-{counts[place.kind]}"))
    for pattern in release:
        matching = [p for p in found if pattern in (p.kind, p.name) or fnmatchcase(p.name, pattern)]
        if not matching:
            near = did_you_mean(pattern, [place.name for place in found])
            raise CadbalError(
                f"correction.release: no protected place is named '{pattern}'. {near}", code="unknown-place"
            )
        found = [replace(place, released=True) if place in matching else place for place in found]
    return found
