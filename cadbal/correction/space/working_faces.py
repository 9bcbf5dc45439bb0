"""What the part is for: teeth, blades, lobes, belt grooves, friction faces, and features of the outline.

All but the last two are what keeps a section from being round, so no kind of part needs a rule of its own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.arrays import Array, merge_intervals, runs
from cadbal.correction import thresholds
from cadbal.correction.space.anatomy import Anatomy
from cadbal.correction.space.faces_and_rims import least_in
from cadbal.correction.space.fixings import HoleCircle
from cadbal.correction.space.friction_faces import friction_faces
from cadbal.correction.space.places import Place
from cadbal.correction.space.zones import Zone
from cadbal.geometry.sections import RAY_ANGLES
from cadbal.phrases import Phrase

_TURNS = np.exp(1j * np.radians(RAY_ANGLES))
_NOUNS = {"outline": "the outline's feature", "arm": "the arm's outline"}


@dataclass(frozen=True)
class _Band:
    """Rings `first` up to `last` of one slice, in which the metal does not go all round."""

    kind: str
    slice: int
    first: int
    last: int
    count: int


def _pattern(solid: Array) -> tuple[int, bool]:
    """How many members these rings (rings, rays) cross, and whether they lie evenly round the axis."""
    members = np.sort((solid & ~np.roll(solid, 1, axis=1)).sum(1))
    weights = solid.sum(0) - solid.sum(0).min()
    count = int(members[int(thresholds.MOST_RINGS_SHOW * (len(members) - 1))])
    lopsided = abs(weights @ _TURNS) / max(min(weights.sum(), (weights.max() - weights).sum()), 1)
    return count, count > 1 and bool(lopsided < thresholds.LOPSIDED or count >= thresholds.FEWEST_TEETH)


def _outer_bands(index: int, solid: Array, cover: Array) -> Iterator[_Band]:
    """What stands out beyond the last ring that goes nearly all round. A boss on a face is no such thing."""
    root = int(np.flatnonzero(np.r_[True, cover >= thresholds.ROUND_COVER])[-1])
    for first, last in ((root + a, root + b) for a, b in runs(cover[root:] > 0)):
        if last - first < max(thresholds.LEAST_FEATURE * last, 2):
            continue
        count, even = _pattern(solid[first:last])
        if not even and first == root:
            yield _Band("outline" if root > thresholds.ARM_ROOT * last else "arm", index, first, last, 1)
        elif even and (
            first > root
            or (
                first < thresholds.BLADE_ROOT * last and np.median(cover[first:last]) < thresholds.BLADE_COVER
            )
        ):
            yield _Band("blades", index, first, last, count)
        elif even:
            yield _Band("teeth" if count >= thresholds.FEWEST_TEETH else "lobes", index, first, last, count)


def _inner_bands(index: int, solid: Array, cover: Array, drilled: Array) -> Iterator[_Band]:
    """Within that ring: spokes, a ring of slots, and teeth in a bore."""
    broken = (cover > 0) & (cover < thresholds.WHOLE_COVER)
    for first, last in runs(broken):
        if last - first < 2 or not (cover[last:] >= thresholds.ROUND_COVER).any():
            continue
        count, even = _pattern(solid[first:last])
        if not even:
            continue
        if not cover[:first].any():
            yield _Band("teeth", index, 0, last, count)
        elif cover[first:last].min() < thresholds.SPOKE_COVER:
            yield _Band("spokes", index, first, last, count)
        elif count >= thresholds.FEWEST_SLOTS and not drilled[first:last].any():
            yield _Band("slots", index, first, last, count)


def _features(bands: Sequence[_Band]) -> list[list[_Band]]:
    """Bands of one kind belong together where they overlap in neighbouring slices. Blades need not."""
    found: list[list[_Band]] = []
    for band in bands:
        for own in found:
            near = own[-1].kind == band.kind and band.slice - own[-1].slice <= 1
            if near and (band.kind == "blades" or (own[-1].first < band.last and band.first < own[-1].last)):
                own.append(band)
                break
        else:
            found.append([band])
    return found


def _room_beside(band: _Band, side: int, anatomy: Anatomy) -> float:
    """How far it is along the axis to a plate that carries the feature, whose other face is free."""
    edges, rings = anatomy.sections.edges, anatomy.cover[:, band.first : band.last]
    plates = np.flatnonzero((rings >= thresholds.ROUND_COVER).any(1))
    gaps = edges[plates] - edges[band.slice + 1] if side > 0 else edges[band.slice] - edges[plates + 1]
    return float(gaps[gaps >= 0].min(initial=np.inf))


def _place(bands: Sequence[_Band], anatomy: Anatomy) -> Place:
    kind, edges, step = bands[0].kind, anatomy.sections.edges, 2 * float(anatomy.radii[0])
    count = f"{int(np.median([band.count for band in bands]))} "
    inner, outer = step * min(band.first for band in bands), step * max(band.last for band in bands)
    start, end = edges[bands[0].slice], edges[bands[-1].slice + 1]
    noun = _NOUNS.get(kind) or f"the {count * (len(count) < 4)}{kind}"
    what = Phrase(
        "{noun} from R{radius:g (mm)} outward, at {start:mm}",
        noun=noun,
        radius=round(inner, 1 - int(np.log10(outer))),
        start=(start + end) / 2,
    )
    if kind in ("spokes", "slots") or not inner:
        what = Phrase(
            "{noun} within R{radius:g (mm)}, at {start:mm}",
            noun=noun,
            radius=round(outer, 1 - int(np.log10(outer))),
            start=(start + end) / 2,
        )
    margin = thresholds.FEATURE_MARGIN * (outer - inner) * (kind != "arm")
    adding, cutting = [], []
    for band in bands:
        is_outermost = not anatomy.cover[band.slice, band.last :].any()
        ring = step * band.first, np.inf if is_outermost else step * band.last
        zone = Zone(what, edges[band.slice], edges[band.slice + 1], *ring, outline_only=kind == "arm")
        low, high = (min(margin, _room_beside(band, side, anatomy)) for side in (-1, 1))
        # The metal under it carries it.
        root = thresholds.FEATURE_ROOT.get(kind, 0) * step * (band.last - band.first) * bool(band.first)
        cutting.append(
            replace(zone, inner=max(zone.inner - min(root, thresholds.DEEPEST_ROOT * zone.inner), 0))
        )
        if kind == "teeth" and band.first:
            # A chain's plates reach below the roots, and a saw goes into its cut as far as its flanges.
            plate = anatomy.plate_at(thresholds.SLIM_BORE * outer)
            is_saw = plate and plate[1] - plate[0] < thresholds.SHEET_METAL * outer
            zone = replace(zone, inner=0.0 if is_saw else cutting[-1].inner)
        adding.append(replace(zone, start=zone.start - low, end=zone.end + high))
    return Place(kind, what, "load path" if kind == "spokes" else "working faces", adding, cutting)


def _out_of_round(anatomy: Anatomy, circles: Sequence[HoleCircle], skipped: Array) -> Iterator[Place]:
    bands: list[_Band] = []
    for index in np.flatnonzero(anatomy.cover.any(1) & ~skipped).tolist():
        solid, cover, at = anatomy.solid[index], anatomy.cover[index], anatomy.sections.middles[index]
        drilled = np.zeros(len(cover), bool)
        for circle in (circle for circle in circles if circle.hole.start < at < circle.hole.end):
            drilled |= np.abs(anatomy.radii - circle.radius) < circle.hole.radius
        bands += [*_inner_bands(index, solid, cover, drilled), *_outer_bands(index, solid, cover)]
    return (_place(own, anatomy) for own in _features(bands))


def _grooves(anatomy: Anatomy, taken: Sequence[tuple[float, float]]) -> Iterator[Place]:
    """Valleys in the outline along the axis: belt grooves, a track between flanges, or a thread."""
    from scipy.ndimage import grey_closing

    cloud, features = anatomy.cloud, anatomy.features
    step = 1.5 * cloud.spacing
    slots = np.maximum((cloud.z - features.start) / step, 0).astype(int)
    top = np.maximum(-least_in(slots, -cloud.radius, slots.max() + 1), 0)
    floors = {}
    for width in thresholds.GROOVE_WIDTHS:
        level = grey_closing(top, 2 * int(width * features.radius / step / 2) + 1, mode="constant")
        for first, last in runs(level - top > thresholds.LEAST_FEATURE * features.radius):
            start, end = features.start + step * (first - 1), features.start + step * (last + 1)
            floor = float(top[first:last].min())
            if floor > thresholds.GROOVE_FLOOR * level[first] and not any(
                low < (start + end) / 2 < high for low, high in taken
            ):
                floors[max(start, features.start), min(end, features.end)] = floor
    starts, ends = np.array([*floors]).reshape(-1, 2).T
    for start, end in merge_intervals(starts, ends, 4 * step):
        floor = min(floor for (low, _), floor in floors.items() if start <= low <= end)
        what = Phrase("the grooves from {start:(mm)} to {end:mm}", start=start, end=end)
        flank = thresholds.GROOVE_FLANK * features.radius
        cutting = Zone(what, start - flank, end + flank, floor - flank)
        yield Place(
            "grooves", what, "working faces", [Zone(what, start + step, end - step, floor - step)], [cutting]
        )


def _cutting_end(places: Sequence[Place], anatomy: Anatomy, bearings: Sequence[float]) -> Iterator[Place]:
    """A tool has teeth at its free end. Whatever stood beyond them would strike the work first."""
    features = anatomy.features
    zones = [zone for place in places if place.kind in ("teeth", "outline") for zone in place.no_cutting]
    for at, side in ((features.start, -1), (features.end, 1)) if bearings else ():
        own = [zone for zone in zones if min(abs(zone.start - at), abs(zone.end - at)) <= anatomy.flatness]
        if own and all(side * (bearing - own[0].start) < 0 for bearing in bearings):
            what = Phrase("the room beyond the teeth at the free end, {position:mm}", position=at)
            yield Place(
                "tool-end",
                what,
                "working faces",
                [Zone(what, min(at, side * np.inf), max(at, side * np.inf))],
            )


def _passages(blades: Sequence[Place], anatomy: Anatomy) -> Iterator[Place]:
    """The faces between which an impeller's vanes stand must not leak, and its eye stays clear."""
    size, edges, thickness = anatomy.features.radius, anatomy.sections.edges, np.diff(anatomy.sections.edges)
    for place in blades:
        zones = []
        for zone, side in ((place.no_cutting[0], -1), (place.no_cutting[-1], 1)):
            at = zone.end if side > 0 else zone.start
            ring = min(int(np.searchsorted(anatomy.radii, zone.inner)) + 2, len(anatomy.radii) - 1)
            behind = np.flatnonzero(side * (edges[:-1] + thickness / 2 - at) > 0)[::side]
            plate = np.cumprod(anatomy.cover[behind, ring] >= thresholds.ROUND_COVER) @ thickness[behind]
            if plate > thresholds.SHEET_METAL * size:
                start, end = sorted((at, at + side * thresholds.FACE_SKIN * size))
                zones.append(Zone(Phrase("the flow passage along {what}", what=place.what), start, end))
        if zones:
            flow = Zone(zones[0].name, place.no_cutting[0].start, place.no_cutting[-1].end)
            yield Place("passage", flow.name, "working faces", [flow], zones)


def working_faces(
    anatomy: Anatomy, circles: Sequence[HoleCircle], bearings: Sequence[float]
) -> Iterator[Place]:
    """A crank's webs and pins are not round either, but have rules of their own, as journals do."""
    features, middles = anatomy.features, anatomy.sections.middles
    pins = [(pin.cylinder.start, pin.cylinder.end) for pin in features.pins] if anatomy.webs else []
    taken = [*pins, *(web.stretch for web in anatomy.webs), *((j.start, j.end) for j in anatomy.slim_seats)]
    skipped = np.any(
        [np.zeros(len(middles), bool), *((middles > a) & (middles < b) for a, b in taken)], axis=0
    )
    found = [*_out_of_round(anatomy, circles, skipped)]
    yield from found
    yield from _cutting_end(found, anatomy, bearings)
    blades, grooves = [place for place in found if place.kind == "blades"], [*_grooves(anatomy, taken)]
    rubbed = [*friction_faces(anatomy, circles, not (blades or grooves))]
    passages = [*_passages(blades, anatomy)]
    if rubbed and blades:  # the gap in a vented brake disc takes no belt, and need not be tight
        passages, grooves = [replace(place, no_cutting=()) for place in passages], []
    yield from (*passages, *grooves, *rubbed)
