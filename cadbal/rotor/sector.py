"""A model of only half a rotor, or of one sector, as is made for a section view or an FE run."""

import numpy as np

from cadbal.arrays import Array, dot, norm
from cadbal.findings import Doubt
from cadbal.geometry.axis import across
from cadbal.geometry.model import area_vectors
from cadbal.notes import Notes
from cadbal.rotor import thresholds
from cadbal.rotor.alignment import AlignedPart


def _covered(arms: Array) -> float:
    """The share of the turn in which these triangles lie. Each covers the angles between its corners."""
    middles = arms.mean(1, keepdims=True)
    angles = np.angle(middles) + np.angle(arms * middles.conj())
    covered = np.zeros(360, bool)
    for share in np.linspace(0, 1, 46):
        covered[np.degrees(angles.min(1) + share * np.ptp(angles, axis=1)).astype(int) % 360] = True
    return float(covered.mean())


def doubt_sector(aligned: AlignedPart, notes: Notes) -> None:
    """A whole rotor goes round its axis. This one does not, and ends in faces that pass through the axis."""
    skins, axis = [body.shape.skin for body in aligned.part.bodies], aligned.axis
    least, reached = thresholds.THROUGH_AXIS * aligned.features.radius, np.zeros(36, bool)
    for arms in (axis.across(skin.vertices) for skin in skins):
        reached[(np.degrees(np.angle(arms[np.abs(arms) > least])) // 10).astype(int)] = True
        if reached.mean() > 0.9:
            return
    corners = axis.local(np.concatenate([skin.corners for skin in skins]))
    arms, vectors = across(corners), area_vectors(corners)
    areas = norm(vectors)
    is_along = np.abs(vectors[:, 2]) < thresholds.THROUGH_AXIS * areas
    is_cut = is_along & (np.abs(dot(corners.mean(1), vectors)) < least * areas)
    if areas[is_cut].sum() < thresholds.CUT_FACES * areas.sum():
        return
    if (covered := _covered(arms[~is_cut & (np.abs(arms).min(1) > least)])) < thresholds.WIDEST_SECTOR:
        notes.warn(
            "The model covers only about {angle:.0f}° of the turn, and ends in faces through the axis, as a "
            "half or a sector does. Export all of it.",
            code="part-of-rotor",
            doubt=Doubt("Is this the whole rotor?", as_taken="It is"),
            angle=round(360 * covered, -1),
        )
