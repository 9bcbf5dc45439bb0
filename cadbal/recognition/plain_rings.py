"""Bearings that are drawn as plain rings, where all that is round them is round too.

A frame shows by its shape that it stands still. A round housing does not, and only its rings part it from
the shaft. Two like rings could also be the ends of a roller, so that is ruled out first.
"""

from collections.abc import Collection, Sequence

from cadbal.recognition import thresholds
from cadbal.recognition.joints import Hold, Joint, clusters
from cadbal.recognition.outline import Outline
from cadbal.recognition.pieces import Piece
from cadbal.recognition.rolling import RollingBearing, has_bearing_proportions, kind_of_ring


def _is_tube(piece: Piece) -> bool:
    return piece.area > thresholds.PLAIN_FILL * (piece.end - piece.start) * (piece.reach - piece.bore)


def rings_in_hub(
    pieces: Sequence[Piece], joints: Sequence[Joint], shaft: int, scale: float, settled: Collection[int]
) -> list[RollingBearing]:
    """Two or more rings that are all that joins the shaft to one round hub. `scale` is the shaft's radius."""
    held = [
        j
        for j in joints
        if (j.grips and j.touches) or (j.is_fit and has_bearing_proportions(pieces[j.inner].box))
    ]
    on_shaft = {j.other(shaft) for j in held if shaft in (j.inner, j.outer)}
    locked = {end for j in held if j.is_firm_lock for end in (j.inner, j.outer)}
    hub_of = {
        j.inner: j.outer
        for j in sorted(held, key=lambda j: (-j.hold, j.strength))
        if j.is_fit and j.inner in on_shaft - locked - set(settled) and j.outer not in on_shaft | {shaft}
        if pieces[j.inner].is_short_ring
        and pieces[j.inner].roundness > thresholds.TURNED
        and pieces[j.outer].encircles
    }
    if not all(Outline([pieces[hub]]).is_round for hub in hub_of.values()):
        return []  # a frame shows its side by itself
    beyond = [j for j in joints if j.touches and not {j.inner, j.outer} & {shaft, *hub_of}]
    beyond = [joint for joint in beyond if joint.hold is not Hold.SLIDE or pieces[joint.outer].encircles]
    housing = max(clusters(len(pieces), beyond), key=lambda own: sum(hub in own for hub in hub_of.values()))
    rings = sorted((ring for ring in hub_of if hub_of[ring] in housing), key=lambda ring: pieces[ring].start)
    if len(rings) < 2 or pieces[rings[-1]].start - pieces[rings[0]].end < pieces[rings[0]].bore:
        return []
    hubs = {hub_of[ring] for ring in rings}
    touched = {j.other(shaft) for j in joints if j.hold < Hold.NEAR and shaft in (j.inner, j.outer)}
    wide = [
        pieces[i]
        for i in {shaft, *touched} - {*rings, *hubs}
        if pieces[i].reach > thresholds.BARE_AXLE * scale
    ]
    is_roller = all(_is_tube(pieces[hub]) for hub in hubs) and len(hubs) == 1
    if not (
        any(piece.offset > thresholds.LOPSIDED and piece.encircles for piece in wide)
        or (not is_roller and (wide or all(has_bearing_proportions(pieces[ring].box) for ring in rings)))
    ):
        return []
    return [
        RollingBearing(
            (ring,),
            pieces[ring].box,
            "it is one of the rings that alone join the shaft to what is round it",
            kind_of_ring(pieces[ring].box),
        )
        for ring in rings
    ]


def rings_without_axle(pieces: Sequence[Piece], joints: Sequence[Joint], shaft: int) -> list[RollingBearing]:
    """Two like rings with a bearing's proportions, in a wheel's two ends, with empty bores."""
    carried = {joint.outer for joint in joints if joint.is_fit}
    rings = [
        j.inner
        for j in joints
        if j.is_fit
        and j.outer == shaft
        and j.inner not in carried
        and has_bearing_proportions(pieces[j.inner].box)
    ]
    if len(rings) != 2 or not Outline([pieces[shaft]]).is_round:
        return []
    first, second = sorted((pieces[ring] for ring in rings), key=lambda piece: piece.start)
    are_like = abs(first.volume.mass / second.volume.mass - 1) < thresholds.LIKE_BODIES
    how = "it is one of two like rings in the hub, for an axle that is not drawn"
    return [
        RollingBearing((ring,), pieces[ring].box, how, "bearing")
        for ring in rings
        if are_like and first.end < second.start
    ]
