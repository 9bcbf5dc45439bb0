"""Something on the part from which a workshop can measure its angles."""

from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array, runs_round
from cadbal.correction import thresholds
from cadbal.correction.space.anatomy import Anatomy
from cadbal.correction.space.fixings import hole_circles
from cadbal.geometry.sections import RAY_ANGLES
from cadbal.phrases import Phrase
from cadbal.rotor.rotor import Rotor
from cadbal.units import angle_between, angle_of


@dataclass(frozen=True)
class Datum:
    """`angle` is in the model's frame, and is rounded as the operations' angles are."""

    what: str
    angle: float
    to_be_marked: bool = False


def _at(what: str, direction: complex, to_be_marked: bool = False) -> Datum:
    return Datum(what, round(angle_of(direction), 1) % 360, to_be_marked)


def _agreeing(middles: Array, is_clear: Array) -> Array | None:
    """Where a feature's middle lies at the angle that most places give. A twisted blade has no such angle."""
    angles, slack = np.sort(middles[is_clear] % 360), thresholds.SAME_MIDDLE
    around = np.r_[angles - 360, angles, angles + 360]
    votes = np.searchsorted(around, RAY_ANGLES + slack) - np.searchsorted(around, RAY_ANGLES - slack, "right")
    if 2 * votes.max() < len(angles):
        return None
    return is_clear & (np.abs(angle_between(middles, RAY_ANGLES[votes.argmax()])) < slack)


def _odd_feature(anatomy: Anatomy) -> Datum | None:
    """A corner that stands out farthest, or else the middle of what most breaks the part's roundness."""
    sections, turns = anatomy.sections, np.exp(1j * np.radians(RAY_ANGLES))
    points = anatomy.corners.reshape(-1, 3)
    arms = points[:, 0] + 1j * points[:, 1]
    tips = arms[np.abs(arms) > (1 - thresholds.INTRUSION) * np.abs(arms).max()]
    if np.abs(tips - tips.mean()).max() < thresholds.INTRUSION * abs(tips[0]):
        return _at(
            Phrase("the corner that stands out farthest, at R{radius:(mm)}", radius=abs(tips[0])), tips.mean()
        )
    # In one ring of one slice, a lone lug or gap has a middle that can be found with a rule.
    offsets = np.array([own @ turns for own in anatomy.solid]) / len(turns)
    # A ring that only grazes a round face's facets differs from its neighbours.
    sizes = np.pad(np.abs(offsets), ((0, 0), (1, 1)))
    weights = np.min([sizes[:, :-2], sizes[:, 1:-1], sizes[:, 2:]], axis=0) * anatomy.radii
    if weights.max() < 2 * anatomy.radii[-1] / len(turns):
        return None
    is_clear = weights > thresholds.FAINT_FEATURE * weights.max()
    if (agreed := _agreeing(np.angle(offsets, deg=True), is_clear)) is None:
        return None
    at, ring = np.unravel_index((weights * agreed).argmax(), weights.shape)
    metal = anatomy.solid[at, ring]
    is_lone = (metal & ~np.roll(metal, 1)).sum() == 1
    is_gap = metal.mean() > 0.5 or not is_lone
    noun = ("gap" if is_gap else "projection") if is_lone else "widest gap"
    if not is_lone:
        starts, widths = runs_round(~metal)
        if len(widths) < 2 or widths.max() < thresholds.PLAINLY_WIDER * np.sort(widths)[-2]:
            return None
        middle = turns[starts[widths.argmax()]] * np.exp(1j * np.pi * (widths.max() - 1) / len(turns))
    else:
        middle = offsets[at, ring] * (-1 if is_gap else 1)
    where = Phrase(
        "at R{radius:(mm)} and position {position:(mm)}",
        radius=anatomy.radii[ring],
        position=sections.middles[at],
    )
    return _at(
        Phrase("a mark to be scribed in line with the middle of the {noun} {where}", noun=noun, where=where),
        middle,
        True,
    )


def _heavy_side(rotor: Rotor) -> Datum | None:
    """For a part whose unbalance is its own, but comes from nothing that can be seen from outside."""
    own = rotor.aligned.moments.unbalance if rotor.aligned else 0j
    if abs(own) <= abs(rotor.moments.unbalance - own):
        return None
    return _at(
        "a mark to be scribed on the heavy side, which sinks when the part rolls on knife edges", own, True
    )


def find_datum(rotor: Rotor, anatomy: Anatomy) -> Datum:
    """Crankpin 1, a keyway, a hole that has no like, or a mark that is to be made first."""
    if anatomy.webs:
        first = anatomy.features.pins[0]
        return _at(
            Phrase("the centre of crankpin 1, at position {position:(mm)}", position=first.cylinder.middle),
            first.centre,
        )
    for keyway in rotor.keys.keyways if rotor.keys else ():
        return _at(
            Phrase(
                "the middle of the keyway at position {position:(mm)}",
                position=(keyway.start + keyway.end) / 2,
            ),
            keyway.towards,
        )
    lone = [
        (own.hole, own.centres[0], "hole")
        for own in hole_circles(anatomy)
        if len(own.centres) == 1 and own.mouths
    ]
    lone += [(pin.cylinder, pin.centre, "stub") for pin in anatomy.features.pins]
    lone = [own for own in lone if abs(own[1]) > own[0].radius]  # one over the axis shows no direction
    for seat, centre, noun in sorted(lone, key=lambda own: -abs(own[1])):
        size = Phrase(
            "Ø{diameter:(mm)} {noun} on R{radius:(mm)}",
            diameter=2 * seat.radius,
            noun=noun,
            radius=abs(centre),
        )
        return _at(
            Phrase("the centre of the {size}, at position {position:(mm)}", size=size, position=seat.middle),
            centre,
        )
    return (
        _odd_feature(anatomy)
        or _heavy_side(rotor)
        or Datum(
            "a mark to be scribed where the model's 0° lies, to which the job's other masses are fitted",
            0.0,
            True,
        )
    )
