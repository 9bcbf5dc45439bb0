"""Where other parts meet the rotor: journals and their bearings, bores, shaft ends and crankpins."""

from collections.abc import Iterator, Sequence

import numpy as np

from cadbal.arrays import Array, runs_round
from cadbal.correction import thresholds
from cadbal.correction.space.anatomy import Anatomy
from cadbal.correction.space.places import Place
from cadbal.correction.space.zones import Zone
from cadbal.geometry.sections import RAY_ANGLES
from cadbal.phrases import Phrase
from cadbal.recognition.bearings import main_journals
from cadbal.recognition.lines import Cylinder


def hub_radius(seat: float, part: float) -> float:
    """Of a hub, a nut or a seal that suits a seat of this radius."""
    return seat + min(thresholds.HUB_WALL * seat, thresholds.HUB_SHARE * max(part - seat, 0))


def _bearing_rooms(journal: Cylinder, bearings: Sequence[float], is_main: bool) -> Iterator[Zone]:
    """A housing may reach to any radius. It fills a crank's main journal, and any short one."""
    whole = is_main or journal.length <= thresholds.SHORT_JOURNAL * journal.radius
    half = np.inf if whole else thresholds.BEARING_HALF_WIDTH * journal.radius
    for at in bearings:
        start, end = max(at - half, journal.start), min(at + half, journal.end)
        yield Zone(Phrase("the bearing at {position:g mm}", position=at), start, end, is_bearing=True)


def _journals(anatomy: Anatomy, bearings: Sequence[float]) -> Iterator[Place]:
    features = anatomy.features
    mains = main_journals(features) if anatomy.webs else []
    shaft = max(
        (seat.radius for seat in features.journals if any(seat.start <= at <= seat.end for at in bearings)),
        default=np.inf,
    )
    for seat in sorted((*features.journals, *features.tapers), key=lambda seat: seat.start):
        own = [at for at in bearings if seat.start <= at <= seat.end]
        # Like steps a little stouter than the shaft may be the true journals, as on a camshaft.
        twins = [other for other in features.journals if abs(other.radius / seat.radius - 1) < 1e-3]
        could_bear = len(twins) > 1 and np.isfinite(shaft) and seat.radius < thresholds.WHEEL_ON_SHAFT * shaft
        if not (own or could_bear or seat in mains or seat in anatomy.slim_seats):
            continue
        kind = "journal" if own or seat in mains else "seat"
        what = Phrase(
            "the Ø{diameter:(mm)} {kind} from {start:(mm)} to {end:mm}",
            diameter=2 * seat.radius,
            kind=kind,
            start=seat.start,
            end=seat.end,
        )
        radius = float(seat.radius_at(np.array([seat.start, seat.end])).max())
        room = thresholds.BEARING_RADIUS * radius if own else hub_radius(radius, features.radius)
        adding = [*_bearing_rooms(seat, own, seat in mains)]
        adding.append(Zone(what, seat.start, seat.end, 0.0, np.inf if seat in mains else room))
        cutting = Zone(what, seat.start - radius, seat.end + radius, 0.0, radius)
        if kind == "seat" and radius > thresholds.WHEEL_ON_SHAFT * shaft:  # only its rim works
            cutting = Zone(what, seat.start, seat.end, thresholds.WHEEL_RIM * seat.radius, radius)
        yield Place(kind, what, "clearance", adding, [cutting])


def _bare_bearings(anatomy: Anatomy, bearings: Sequence[float]) -> Iterator[Place]:
    """Those that the job puts where no journal or bore shows their width."""
    features = anatomy.features
    seats = (*features.journals, *features.tapers, *features.bores)
    half = thresholds.BARE_BEARING_HALF_WIDTH * features.radius
    for at in (at for at in bearings if not any(seat.start <= at <= seat.end for seat in seats)):
        zone = Zone(
            Phrase("the bearing at {position:g mm}", position=at), at - half, at + half, is_bearing=True
        )
        yield Place("bearing", zone.name, "clearance", [zone], [zone])


def _shaft_ends(anatomy: Anatomy, bearings: Sequence[float]) -> Iterator[Place]:
    """Bearings, seals and hubs slide on over them, and threads and centre holes are there."""
    features, sections = anatomy.features, anatomy.sections
    reach = sections.outlines.max(1)
    borne = [j.radius for j in features.journals if any(j.start <= at <= j.end for at in bearings)]
    is_long = features.end - features.start > thresholds.BAR_LENGTH * features.radius
    if is_long and not (features.journals or features.bores):  # a hexagon, a square or splines all along
        borne.append(features.radius)
    slim = max([thresholds.SLIM_END * anatomy.body_radius, *(1.01 * radius for radius in borne)])
    stout = np.flatnonzero(reach > slim)
    first, last = (stout[0], stout[-1] + 1) if len(stout) else (len(reach) // 2,) * 2
    for at, far, root, own in (
        (features.start, -np.inf, sections.edges[first], reach[:first]),
        (features.end, np.inf, sections.edges[last], reach[last:]),
    ):
        # A boss or a crankpin that stands out farthest is no end of the shaft.
        ends = sections.outlines[0 if far < 0 else -1]
        if len(own) and (ends > 0).mean() > thresholds.ROUND_COVER:
            what, radius = Phrase("the shaft's end at {position:mm}", position=at), float(own.max())
            stub = min(root, at), max(root, at)
            adding = [Zone(what, min(at, far), max(at, far)), Zone(what, *stub, 0.0, radius)]
            yield Place("shaft-end", what, "working faces", adding, [Zone(what, *stub, 0.0, radius)])


def _contact_faces(anatomy: Anatomy, bearings: Sequence[float]) -> Iterator[Place]:
    """A shank is drawn into its spindle until the flange behind it lies on, or just off, the nose."""
    features, sections = anatomy.features, anatomy.sections
    for shank in (own for own in features.tapers if any(own.start <= at <= own.end for at in bearings)):
        side = 1 if shank.slope > 0 else -1
        root = shank.middle + side * shank.length / 2
        behind = side * (sections.middles - root)
        is_flange = sections.outlines.max(1) > shank.radius + abs(shank.slope) * shank.length
        if len(near := np.flatnonzero(is_flange & (behind > 0) & (behind < shank.radius))):
            inside = sections.middles[near[::side][0]] + side * thresholds.FACE_SKIN * features.radius
            what = Phrase("the face behind the shank that ends at {position:mm}", position=root)
            zone = Zone(what, min(shank.middle, inside), max(shank.middle, inside))
            yield Place("mounting-face", what, "working faces", [zone], [zone])


def _is_seat(bore: Cylinder, anatomy: Anatomy) -> bool:
    """A wide bore takes a bearing or a brake's shoes, unless it is shallow or a hub stands in it."""
    if (
        bore.radius < thresholds.SLIM_BORE * anatomy.features.radius
        and bore not in anatomy.features.open_bores
    ):
        return True
    within = np.abs(anatomy.sections.middles - bore.middle) < bore.length / 2
    filled = anatomy.cover[within][:, anatomy.radii < thresholds.INSIDE_BORE * bore.radius].any(1)
    is_deep = bore.length > thresholds.SHALLOW_RECESS * bore.radius
    return bool(filled.sum() <= within.sum() / 2) and (is_deep or not _has_floor(bore, anatomy))


def _has_floor(bore: Cylinder, anatomy: Anatomy) -> bool:
    return any(
        other.radius < thresholds.INSIDE_BORE * bore.radius for other in anatomy.features.bores
    ) or bool(anatomy.cover[:, 0].any())


def _bores(anatomy: Anatomy) -> Iterator[Place]:
    features = anatomy.features
    for bore in (bore for bore in features.bores if _is_seat(bore, anatomy)):
        what = Phrase(
            "the Ø{diameter:(mm)} bore from {start:(mm)} to {end:mm}",
            diameter=2 * bore.radius,
            start=bore.start,
            end=bore.end,
        )
        hub = hub_radius(bore.radius, features.radius)
        # A nut, a washer or a shoulder bears on the hub's ends.
        adding = [Zone(what, bore.start - bore.radius, bore.end + bore.radius, 0.0, hub)]
        yield Place("bore", what, "working faces", adding, [Zone(what, bore.start, bore.end, 0.0, hub)])


def _slits(anatomy: Anatomy) -> Iterator[Place]:
    """A cut from the bore right out to the rim, which has to close when a hub is clamped."""
    edges, size = anatomy.sections.edges, anatomy.features.radius
    is_ring = (anatomy.cover > thresholds.ROUND_COVER).any(1) & bool(anatomy.features.bores)
    empty: Array = np.logical_and(anatomy.solid.sum(1) == 0, np.reshape(is_ring, (-1, 1)))
    for first, width in zip(*runs_round(empty.sum(0) > 0)):
        slices, beside = np.flatnonzero(empty[:, first]), thresholds.BESIDE_SLIT
        arc = RAY_ANGLES[first] - beside, width * 360 / len(RAY_ANGLES) + 2 * beside
        start, end = edges[slices[0]], edges[slices[-1] + 1]
        what = Phrase(
            "the slit at {arc}°, from {start:(mm)} to {end:mm}",
            arc=round(arc[0] + arc[1] / 2) % 360,
            start=start,
            end=end,
        )
        adding, cutting = Zone(what, start - size, end + size, arc=arc), Zone(what, start, end, arc=arc)
        yield Place("slit", what, "working faces", [adding], [cutting])


def _pins(anatomy: Anatomy) -> Iterator[Place]:
    for pin in anatomy.features.pins:
        seat, has_rod = pin.cylinder, pin.cylinder in anatomy.rod_paths
        kind = "crankpin" if has_rod or anatomy.webs else "stub"
        what = (
            Phrase("the {kind} at {position:mm}", kind=kind, position=seat.middle)
            + ", and its rod's path" * has_rod
        )
        room = np.inf if has_rod else hub_radius(seat.radius, np.inf)
        adding = Zone(what, seat.start, seat.end, 0.0, room, pin.centre)
        cutting = Zone(what, seat.start - seat.radius, seat.end + seat.radius, 0.0, seat.radius, pin.centre)
        yield Place(kind, what, "clearance", [adding], [cutting])


def seats(anatomy: Anatomy, bearings: Sequence[float]) -> Iterator[Place]:
    """All of them, kind by kind."""
    yield from _journals(anatomy, bearings)
    yield from _bare_bearings(anatomy, bearings)
    yield from _pins(anatomy)
    yield from _shaft_ends(anatomy, bearings)
    yield from _contact_faces(anatomy, bearings)
    yield from _bores(anatomy)
    yield from _slits(anatomy)
