"""The causes of a rotor's unbalance, with its lumped masses and bobweights among them."""

from collections.abc import Sequence
from dataclasses import replace

from cadbal.phrases import Phrase
from cadbal.recognition.causes import Cause, find_causes
from cadbal.recognition.features import Features
from cadbal.recognition.pieces import Piece
from cadbal.rotor.alignment import AlignedPart
from cadbal.rotor.half_keys import Keys
from cadbal.rotor.rotor import Rotor

_LEAST_SHARE = 0.02  # of the unbalance; smaller causes only clutter the list
_HARMLESS = 0.2  # of the permissible unbalance; nobody looks for the cause of less
_NOISE = 1e-7  # of mass times radius: the precision of the model itself
_OWN_KEYWAY = 0.1  # of its half key's unbalance; a cause that it cancels so nearly is the keyway itself


def _by_webs_and_pins(causes: list[Cause], features: Features, pieces: Sequence[Piece]) -> list[Cause]:
    """A crank's features go by the web or the pin that they are part of."""
    if not (features.journals and features.pins):
        return causes
    crank = {number for piece in pieces if piece.encircles for number in piece.numbers}
    stretches = [
        ("crankpin", pin.cylinder.start, pin.cylinder.end)
        for pin in features.pins
        if pin.cylinder.shoulders == 2
    ]
    stretches += [("web", *web) for web in features.webs] * bool(stretches)
    for noun, start, end in stretches:
        if own := [cause for cause in causes if cause.body in crank and start < cause.position < end]:
            what = Phrase(
                "the {noun} from {start:g (mm)} to {end:g mm}",
                noun=noun,
                start=round(start, 2),
                end=round(end, 2),
            )
            whole = Cause(what, own[0].body, sum(cause.unbalance for cause in own), (start + end) / 2)
            causes = [*(cause for cause in causes if cause not in own), whole]
    return causes


def _by_keyed_joints(causes: list[Cause], keys: Keys, aligned: AlignedPart) -> list[Cause]:
    """A filled keyway causes nothing, and a modelled key goes together with its keyways."""
    causes = [
        cause for cause in causes if cause.body is None or all(cause.body != k.key for k in keys.keyways)
    ]
    joints: dict[object, Cause] = {}
    for keyway in keys.keyways:
        density, middle = (
            aligned.part.model.bodies[keyway.body].density or 0.0,
            (keyway.start + keyway.end) / 2,
        )
        fill = keyway.void.unbalance * density
        # A hole that opens into it is one feature with it, and is what remains.
        for index, cause in enumerate(causes):
            is_here = cause.body == keyway.body and keyway.start <= cause.position <= keyway.end
            if is_here and abs(cause.unbalance + fill) < abs(cause.unbalance) - abs(fill) / 2:
                left = cause.unbalance + fill
                causes[index] = replace(cause, unbalance=left * (abs(left) > _OWN_KEYWAY * abs(fill)))
                break
        if keyway in keys.filled:
            what = Phrase(
                "the half key at position {position:.5g (mm)}, which is of other metal", position=middle
            )
            joints[keyway] = Cause(what, keyway.body, keys.filled[keyway].unbalance - fill, middle)
        elif keyway.key is None:
            kind = "keyseat" if keyway.in_shaft else "keyway"
            joints[keyway] = Cause(
                Phrase("the {kind} at position {position:.5g (mm)}", kind=kind, position=middle),
                keyway.body,
                -fill,
                middle,
            )
        else:
            key = aligned.part.model.bodies[keyway.key].moments.moved(aligned.axis.from_model).unbalance
            what = Phrase(
                "the key at position {position:.5g (mm)}, which does not match its keyways", position=middle
            )
            joint = joints.get(keyway.key, Cause(what, keyway.key, key, middle))
            joints[keyway.key] = replace(joint, unbalance=joint.unbalance - fill)
    return [*causes, *joints.values()]


def causes_of(rotor: Rotor) -> list[Cause]:
    """The greatest first. There are none where the unbalance is too small to be measured."""
    if (aligned := rotor.aligned) is None:
        return []
    planes = (rotor.judgement.static, *rotor.judgement.bearings)
    worst = max(planes, key=lambda plane: abs(plane.unbalance))
    noise = worst.uncertainty + _NOISE * aligned.moments.mass * aligned.features.radius
    if abs(worst.unbalance) <= noise or abs(worst.unbalance) < _HARMLESS * (worst.permissible or 0):
        return []
    least = max(_LEAST_SHARE * abs(worst.unbalance), noise)
    causes = find_causes(aligned.pieces, aligned.axis, aligned.part.model.kind != "cad", least)
    if rotor.keys:
        causes = [
            cause for cause in _by_keyed_joints(causes, rotor.keys, aligned) if abs(cause.unbalance) > least
        ]
    causes = _by_webs_and_pins(causes, aligned.features, aligned.pieces)
    lumped = [
        Cause(name or f"mass {n}", None, own.unbalance, float(own.centre[2]), kind="mass")
        for n, (name, own) in enumerate(zip(rotor.mass_names, rotor.masses), 1)
    ]
    names = [f"the bobweight of cylinder {n + 1}" for n in range(len(rotor.bobweights) - len(rotor.carried))]
    lumped += [
        Cause(name, None, own.unbalance, float(own.centre[2]), kind="bobweight")
        for name, own in zip(names + ["the links on a crankpin"] * len(rotor.carried), rotor.bobweights)
    ]
    causes += [cause for cause in lumped if abs(cause.unbalance) > least]
    return sorted(causes, key=lambda cause: -abs(cause.unbalance))
