"""Where the bearings probably are, when the job does not say."""

from itertools import combinations

from cadbal.recognition import thresholds
from cadbal.recognition.features import Features
from cadbal.recognition.lines import Cylinder


def _mains(features: Features) -> list[Cylinder]:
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
    """Two seats: about the centre of mass, without keyways, of one diameter, and far apart."""

    def merit(pair: tuple[Cylinder, Cylinder]) -> tuple[bool, int, bool, float]:
        first, last = pair
        plain = sum(journal.fill > thresholds.PLAIN_FILL for journal in pair)
        alike = abs(first.radius - last.radius) < thresholds.LIKE_JOURNALS * first.radius
        return first.middle < centre < last.middle, plain, alike, last.middle - first.middle

    return list(max(combinations(journals, 2), key=merit))


def find_bearings(features: Features, centre: float) -> tuple[list[float], str]:
    """Positions, and how they were chosen. There are none for a disc on one short bore."""
    mains = list(dict.fromkeys(_mains(features)))
    if len(mains) >= 2:
        return sorted(main.middle for main in mains), "the middle of each main journal"
    # An overhung crank runs in the one long journal behind its web.
    journals = [main for main in mains if main.length >= thresholds.LONG_JOURNAL * main.radius] or list(
        features.journals
    )
    span = journals[-1].end - journals[0].start if journals else 0.0
    # A hub that stands out of a disc is no shaft.
    is_hub = bool(features.bores) and not mains and span < features.radius * thresholds.HUB_LENGTH
    if len(journals) >= 2 and not is_hub:
        return [journal.middle for journal in _pair(journals, centre)], "the middle of two journals"
    if journals and not is_hub and journals[0].length >= thresholds.LONG_JOURNAL * journals[0].radius:
        return _both_ends(
            journals[0].start, journals[0].end, journals[0].radius
        ), "near the ends of one journal"
    if features.bores:
        start, end = features.bores[0].start, max(bore.end for bore in features.bores)
        radius = min(bore.radius for bore in features.bores)
        if end - start >= thresholds.LONG_BORE * features.radius:
            return _both_ends(start, end, radius), "near the ends of the bore"
    return [], ""


def _both_ends(start: float, end: float, radius: float) -> list[float]:
    inset = min(radius, (end - start) * thresholds.BEARING_INSET)
    return [start + inset, end - inset]
