"""Where the bearings are, or probably are, when the job does not say."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cadbal.phrases import Phrase
from cadbal.recognition import thresholds
from cadbal.recognition.features import Features
from cadbal.recognition.lines import Cylinder
from cadbal.recognition.supports import Support


@dataclass(frozen=True)
class Holding:
    """The bearings' positions and `how` they were chosen, and in words what the rotor is held by.

    `others` are pairs of journals that could be meant as well.
    """

    positions: list[float]
    how: str
    held_by: str | None
    others: Sequence[list[float]] = ()
    is_bore: bool = False


def main_journals(features: Features) -> list[Cylinder]:
    """A crank's journals that lie against a web."""
    ends = {end for web in features.webs for end in web}
    beside = [j for j in features.journals if j.start in ends or j.end in ends]
    return [_past_collar(journal, features) for journal in beside]


def _past_collar(journal: Cylinder, features: Features) -> Cylinder:
    if journal.length >= thresholds.COLLAR_LENGTH * journal.radius:
        return journal
    touching = [
        other
        for other in features.journals
        if other is not journal
        and max(other.start - journal.end, journal.start - other.end) < thresholds.STEP_GAP * other.radius
    ]
    return max(touching, key=lambda other: other.length, default=journal)


def _pair(journals: list[Cylinder], centre: float) -> list[Cylinder]:
    """Two seats: about the centre of mass, with no keyway, open to a ring, alike, and far apart."""

    def merit(pair: tuple[Cylinder, Cylinder]) -> tuple[bool, int, int, bool, float]:
        first, last = pair
        plain = sum(journal.fill > thresholds.PLAIN_FILL for journal in pair)
        alike = abs(first.radius - last.radius) < thresholds.LIKE_JOURNALS * first.radius
        reachable = sum(journal.shoulders < 2 for journal in pair)
        return first.middle < centre < last.middle, plain, reachable, alike, last.middle - first.middle

    return list(max(combinations(journals, 2), key=merit))


def _without_grooves(journals: Sequence[Cylinder]) -> list[Cylinder]:
    """No bearing runs in a groove that is cut into a longer journal."""
    return [
        own
        for own in journals
        if not any(j.start < own.start and own.end < j.end and own.radius < j.radius for j in journals)
    ]


def _without_heads(journals: Sequence[Cylinder]) -> list[Cylinder]:
    """A short step that is much stouter than those beside it does the work, and no bearing runs on it."""

    def is_head(index: int, journal: Cylinder) -> bool:
        beside = [*journals[max(index - 1, 0) : index], *journals[index + 1 : index + 2]]
        stout = all(journal.radius > thresholds.HEAD * other.radius for other in beside)
        could_hold = any(other.length >= other.radius for other in beside)
        twins = [j for j in journals if abs(j.radius / journal.radius - 1) < thresholds.LIKE_JOURNALS]
        is_cam_journal = len(twins) > 2 or (
            len(twins) == 2 and not {journals[0], journals[-1]}.isdisjoint(twins)
        )
        return (
            stout
            and could_hold
            and not is_cam_journal
            and journal.length < thresholds.LONGEST_HEAD * journal.radius
        )

    return [journal for index, journal in enumerate(journals) if not is_head(index, journal)]


def _stretch(start: float, end: float) -> str:
    return Phrase("from {start:.6g (mm)} to {end:.6g mm}", start=round(start, 4), end=round(end, 4))


def find_bearings(features: Features, centre: float) -> Holding:
    """From the part alone. A disc on one short bore is held by it, and has no bearings."""
    mains = list(dict.fromkeys(main_journals(features)))
    if len(mains) >= 2:
        return Holding(
            sorted(main.middle for main in mains), "the middle of each main journal", "its main journals"
        )
    # An overhung crank runs in the one long journal behind its web.
    journals = [main for main in mains if main.length >= thresholds.LONG_JOURNAL * main.radius]
    # On a part with a bore, a cylinder with many gaps is the tips of its teeth.
    smooth = [own for own in features.journals if own.fill > thresholds.TOOTHED or not features.open_bores]
    seats = _without_heads(_without_grooves(smooth))
    journals = journals or seats
    span = journals[-1].end - journals[0].start if journals else 0.0
    # A hub that stands out of a disc is no shaft.
    is_hub = bool(features.open_bores) and not mains and span < features.radius * thresholds.HUB_LENGTH
    if len(journals) >= 2 and not is_hub:
        pair = [journal.middle for journal in _pair(journals, centre)]
        about = [[a.middle, b.middle] for a, b in combinations(journals, 2) if a.middle < centre < b.middle]
        others = [
            own for own in about if own != pair and np.ptp(own) > thresholds.NARROWEST_RIVAL * np.ptp(pair)
        ]
        return Holding(pair, "the middle of two journals", "two journals", others)
    ends = (features.start, features.end)
    for taper in features.tapers if not is_hub else ():
        if min(abs(ends[0] - taper.start), abs(ends[1] - taper.end)) < taper.radius:
            held_by = Phrase("its taper shank, {stretch}", stretch=_stretch(taper.start, taper.end))
            positions = _both_ends(taper.start, taper.end, taper.radius)
            return Holding(positions, "near the ends of " + held_by + ", by which alone it is held", held_by)
    if journals and not is_hub:
        (start, end), radius = (journals[0].start, journals[0].end), journals[0].radius
        at_end = (
            sum(gap < thresholds.STEP_GAP * radius for gap in (start - features.start, features.end - end))
            == 1
        )
        held_by = Phrase(
            "its {seat}, {stretch}", seat="shank" if at_end else "journal", stretch=_stretch(start, end)
        )
        if end - start >= thresholds.LONG_JOURNAL * radius:
            return Holding(
                _both_ends(start, end, radius),
                "near the ends of " + held_by + ", by which alone it is held",
                held_by,
                [[own.middle for own in _pair(seats, centre)]] if len(seats) > 1 else [],
            )
        if not features.open_bores:
            return Holding([], "", held_by)
    if features.open_bores:
        start, end = features.open_bores[0].start, max(bore.end for bore in features.open_bores)
        radius, held_by = (
            min(bore.radius for bore in features.open_bores),
            Phrase("its bore, {stretch}", stretch=_stretch(start, end)),
        )
        if end - start >= thresholds.LONG_BORE * features.radius:
            nearest = zip(
                _both_ends(start, end, radius),
                (features.open_bores[0], max(features.open_bores, key=lambda bore: bore.end)),
            )
            # Between two end rings there is only air.
            on_bore = [
                at if any(b.start <= at <= b.end for b in features.open_bores) else bore.middle
                for at, bore in nearest
            ]
            return Holding(
                on_bore, "near the ends of " + held_by + ", by which it is held", held_by, is_bore=True
            )
        return Holding([], "", held_by)
    return Holding([], "", None)


def modelled_bearings(supports: Sequence[Support], guess: Holding) -> Holding:
    """From an assembly's supports. One alone is joined by the `guess` that lies farthest from it."""
    kind, *others = {support.kind for support in supports}
    kinds = "bearings" if others else f"{kind}s".replace("shs", "shes")
    if len(supports) > 1:
        return Holding(
            [s.middle for s in supports], f"the middle of the assembly's {kinds}", f"{len(supports)} {kinds}"
        )
    (only,) = supports
    held_by = Phrase("one {kind}, {stretch}", kind=only.kind, stretch=_stretch(only.start, only.end))
    far = max(guess.positions, key=lambda at: abs(at - only.middle), default=only.middle)
    if only.end - only.start >= thresholds.LONG_JOURNAL * only.radius and only.kind != "rolling bearing":
        return Holding(_both_ends(only.start, only.end, only.radius), "near the ends of " + held_by, held_by)
    if only.start - only.radius < far < only.end + only.radius:
        return Holding([], "", held_by)
    return Holding(
        sorted([only.middle, far]), f"the middle of {held_by}, and a journal for the other", held_by
    )


def _both_ends(start: float, end: float, radius: float) -> list[float]:
    inset = min(radius, (end - start) * thresholds.BEARING_INSET)
    return [start + inset, end - inset]
