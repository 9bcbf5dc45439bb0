"""The half-key convention of ISO 21940-32: each part of a keyed joint is balanced with its keyway filled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cadbal.dynamics.moments import Moments
from cadbal.geometry.model import Body
from cadbal.job.materials import STEEL, Material
from cadbal.notes import Notes
from cadbal.phrases import Phrase, listed
from cadbal.recognition.keys import Keyway, find_keyways
from cadbal.rotor.alignment import AlignedPart
from cadbal.units import G_MM, KG_M3, angle_of


@dataclass(frozen=True, eq=False)
class Keys:
    """`masses` are what the convention adds, in the axis's frame. A key that it replaces is negative."""

    keyways: Sequence[Keyway] = ()
    masses: Sequence[Moments] = ()
    filled: Mapping[Keyway, Moments] = field(default_factory=dict)  # with the half key in each


def _key_density(keyway: Keyway, bodies: Sequence[Body], material: Material | None) -> float:
    """Keys are steel, whatever they lie in, unless the job or the model says otherwise."""
    own = None if keyway.key is None else bodies[keyway.key].density
    return (
        material.density if material else own if own and own != bodies[keyway.body].density else STEEL.density
    )


def half_keys(aligned: AlignedPart, convention: str, material: Material | None, notes: Notes) -> Keys:
    """A modelled key counts as it is where both its parts are modelled. Any other keyway is filled."""
    keyways, bodies = find_keyways(aligned.pieces, aligned.axis), aligned.part.model.bodies
    whole = {keyway.key for keyway in keyways if keyway.mated} - {None}
    filled = [keyway for keyway in keyways if keyway.key not in whole and convention == "half"]
    replaced = dict.fromkeys(keyway.key for keyway in filled if keyway.key is not None)
    masses = [keyway.void * _key_density(keyway, bodies, material) for keyway in filled]
    if filled:
        places = [
            Phrase(
                "the {width:.4g mm} {kind} at {position:.5g mm} and {angle:g}°",
                width=own.width,
                kind="keyseat" if own.in_shaft else "keyway",
                position=(own.start + own.end) / 2,
                angle=round(angle_of(own.towards), 1) % 360,
            )
            for own in filled
        ]
        notes.assume(
            "A half key of {density:.5g kg/m³} is counted in {places}{instead}, as ISO 21940-32 has it. As "
            "drawn, the part's unbalance is {as_drawn:.4g g·mm}. Give {rotor.keys=none} to judge that.",
            code="half-key",
            density=masses[0].mass / filled[0].void.mass * KG_M3,
            places=listed([*places[:4], *([f"{len(places) - 4} more"] if len(places) > 4 else [])]),
            instead=", in place of the modelled key" if replaced else "",
            as_drawn=abs(aligned.moments.unbalance) * G_MM,
        )
    masses += [bodies[key].moments.moved(aligned.axis.from_model) * -1 for key in replaced]
    return Keys(keyways, masses, dict(zip(filled, masses)))
