"""Whether metal came or went in a protected place, or a wheel was weakened."""

from collections.abc import Iterator, Sequence

import numpy as np

from cadbal.arrays import Array
from cadbal.correction import thresholds
from cadbal.correction.review.changes import Change, Check, summary
from cadbal.correction.space.anatomy import Anatomy
from cadbal.correction.space.places import Concern
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.space.zones import Zone
from cadbal.geometry.axis import across
from cadbal.geometry.sections import RAYS, Sections
from cadbal.phrases import Phrase
from cadbal.units import polar


def _enters(points: Array, zones: Sequence[Zone], is_axial: bool, anatomy: Anatomy) -> bool:
    height, flat, slack = points[:, 2], across(points), thresholds.INTRUSION * anatomy.features.radius
    for zone in (zone for zone in zones if not (zone.outline_only and is_axial)):
        within = (height > zone.start + anatomy.flatness) & (height < zone.end - anatomy.flatness)
        if within.any() and zone.covers(flat[within], -slack).any():
            return True
    return False


def _intrusions(changes: Sequence[Change], workpiece: Workpiece, concern: Concern) -> Iterator[str]:
    for place in (place for place in workpiece.guarded if place.concern == concern):
        for change in changes:
            op, anatomy = change.operation, workpiece.anatomy
            is_washer = op.diameter and place.takes_washer(polar(op.radius, op.angle), op.diameter)
            if not (is_washer and _is_open(change)) and _enters(
                change.standing, place.no_adding, bool(op.direction), anatomy
            ):
                yield f"{change.name} stands in the way of " + place.described + "."
            elif _enters(change.removed.points, place.no_cutting, bool(op.direction), anatomy):
                yield f"{change.name} cuts into " + place.described + "."


def _is_open(change: Change) -> bool:
    """Whether a round weight has a hole for its bolt."""
    op = change.operation
    nearest = np.abs(across(change.added.points) - polar(op.radius, op.angle)).min(initial=np.inf)
    return bool(nearest > thresholds.WASHER_HOLE * (op.diameter or 0))


def _chips(changes: Sequence[Change], anatomy: Anatomy) -> Iterator[tuple[int, Array]]:
    """For each cut along the axis: its slice, and the depth (rings, rays) that it takes."""
    for change in (change for change in changes if change.removed.area and change.operation.direction):
        start, end = change.removed.extent
        chip = Sections.of(change.removed.corners, np.linspace(start, end, 5))
        at = int(np.abs(anatomy.sections.middles - (start + end) / 2).argmin())
        yield at, chip.solid(anatomy.radii).mean(0) * (end - start)


def _weakened(chips: Sequence[tuple[int, Array]], anatomy: Anatomy) -> float:
    """The greatest share of a wheel's section, at any one radius between hub and rim, that is cut away."""
    sections, lost = anatomy.sections, np.zeros(anatomy.cover.shape)
    for at, depths in chips:
        lost[at] += (anatomy.radii < thresholds.RIM_BEGINS * sections.outlines[at].min()) * depths.mean(1)
    worst, metal = 0.0, anatomy.cover * np.diff(sections.edges)[:, None]
    for ring in np.flatnonzero(lost.any(0)):
        wheel = np.cumsum(metal[:, ring] == 0)
        had, gone = (np.bincount(wheel, own[:, ring]) for own in (metal, lost))
        worst = max(worst, float((gone[had > 0] / had[had > 0]).max(initial=0)))
    return worst


def _hoop_weakened(chips: Sequence[tuple[int, Array]], workpiece: Workpiece) -> float:
    """The same across the rim of a wheel with spokes, which has to hold itself together."""
    anatomy, worst = workpiece.anatomy, 0.0
    sections = anatomy.sections
    for spokes in (place.no_cutting for place in workpiece.guarded if place.kind == "spokes"):
        rim = anatomy.radii > max(zone.outer for zone in spokes)
        whole = (anatomy.cover[:, rim] >= thresholds.ROUND_COVER).sum(1) * np.diff(sections.edges)
        wheel = np.cumsum(whole == 0)
        own = wheel == wheel[np.abs(sections.middles - (spokes[0].start + spokes[-1].end) / 2).argmin()]
        gone = sum((depths[rim].sum(0) for at, depths in chips if own[at]), np.zeros(RAYS))
        worst = max(worst, float(gone.max() / (whole[own].sum() or np.inf)))
    return worst


def _kinds(workpiece: Workpiece, concern: Concern) -> str:
    kinds = dict.fromkeys(place.kind for place in workpiece.guarded if place.concern == concern)
    return f" ({', '.join(kinds)})" * bool(kinds)


def clearance(changes: Sequence[Change], workpiece: Workpiece) -> Check:
    """From bearings, stationary bodies, rods and pistons, and within the greatest radius."""
    faults = list(_intrusions(changes, workpiece, "clearance"))
    for change in changes if workpiece.limited_by else ():
        reach = np.abs(across(change.added.corners)).max(initial=0)
        if reach > workpiece.radius_limit + thresholds.INTRUSION * workpiece.features.radius:
            faults.append(
                Phrase(
                    "{name} reaches R{radius:.4g (mm)}, beyond {limited_by}.",
                    name=change.name,
                    radius=reach,
                    limited_by=workpiece.limited_by,
                )
            )
    sound = f"Nothing enters the room of another part{_kinds(workpiece, 'clearance')}."
    return summary("clearance", faults, sound)


def working_faces(changes: Sequence[Change], workpiece: Workpiece) -> Check:
    """Whole and uncovered."""
    sound = f"No working face is cut or covered{_kinds(workpiece, 'working faces')}."
    return summary("working faces", list(_intrusions(changes, workpiece, "working faces")), sound)


def load_path(changes: Sequence[Change], workpiece: Workpiece) -> Check:
    """From pin to journal, from pin to pin, and from hub to rim."""
    faults = list(_intrusions(changes, workpiece, "load path"))
    sound, chips = (
        f"The load path is whole{_kinds(workpiece, 'load path')}.",
        [*_chips(changes, workpiece.anatomy)],
    )
    for share, what in (
        (_weakened(chips, workpiece.anatomy), "section between hub and rim"),
        (_hoop_weakened(chips, workpiece), "rim's own section"),
    ):
        taken = f"The cuts take {share:.0%} of the {what}"
        faults += [f"{taken}, and the limit is {thresholds.WEAKENED:.0%}."] * (share > thresholds.WEAKENED)
        sound += f" {taken}." * (share > 0.005)
    return summary("load path", faults, sound)
