"""The lines of the commented job that `cadbal init` writes."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import get_args

from cadbal.engine.rod import piston_mass, read_rod
from cadbal.engine.setup import EngineSetup
from cadbal.geometry.part import Part
from cadbal.job.engine import PistonTable, RodTable
from cadbal.job.rotor import Role, RotorTable
from cadbal.job.text import relative
from cadbal.notes import Notes
from cadbal.phrases import listed
from cadbal.recognition.features import Features, Pin
from cadbal.rotor.alignment import AlignedPart
from cadbal.rotor.rotor import Rotor
from cadbal.units import angle_of


def _text(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(key: str, value: object, example: str, remark: str = "") -> str:
    """A key that is set or, with no value, one that is offered as a comment."""
    line = f"{key} = {_text(value)}" if value else f"# {key} = {example}"
    return f"{line:<32}  # {remark}" if remark else line


def model_lines(part: Part, given: Mapping[str, object], folder: Path) -> list[str]:
    """The opening and [model], with the keys that were `given` as flags, for a job in `folder`."""
    opening = (
        '# A cadbal job. Plain numbers are in mm, kg, degrees, rpm and g·mm; "3.5 in" and "600 g" work too.'
    )
    lines = [opening, "", "[model]", _key("file", relative(part.file or Path(), folder), "")]
    lines += [_key(key, given[key], "") for key in ("unit", "density") if key in given]
    lines.append(
        _key("material", given.get("material"), '"steel"', "or density; else the file's own, else steel")
    )
    if len(part.model.bodies) > 1:
        lines.append(
            _key("include", given.get("include"), "[1]", "counts these bodies alone, by name, glob or number")
        )
    return lines


def role_lines(aligned: AlignedPart, given: Mapping[str, object]) -> list[str]:
    """[model.roles]. A role that is in doubt stays a comment, so that its question is still asked."""
    bodies, roles = aligned.part.model.bodies, aligned.machine.roles
    if len(bodies) < 2:
        return []
    doubtful = {index for doubt in aligned.machine.doubts for index in doubt.roles}
    doubtful |= set(aligned.machine.undriven_pistons)
    doubtful |= set(aligned.part.chosen) if aligned.machine.implausible else set()
    doubtful |= {index for own in aligned.machine.unmodelled for index in own.bodies}
    if work := aligned.machine.linkwork:
        doubtful |= {index for link in aligned.machine.loose_orbits for index in work.links[link].bodies}
        doubtful |= set(roles) if aligned.machine.other_frame else set()
    named: dict[str, list[int]] = {}
    for index, body in enumerate(bodies):
        named.setdefault(body.name, []).append(index)
    lines = [
        "",
        f"# {listed(get_args(Role), 'or')}",
        "# Bodies go by name, glob or number.",
        "[model.roles]",
    ]
    for name, indices in named.items():
        by_name = (
            name and not name.isdecimal() and len({(roles[i].role, i in doubtful) for i in indices}) == 1
        )
        for key, index in [(_text(name), indices[0])] if by_name else [(str(i + 1), i) for i in indices]:
            is_open = index in doubtful or "include" in given
            remark = f"{'in doubt: ' * (index in doubtful)}{'' if by_name else f'{name}: '}{roles[index].why}"
            line = f"{'# ' * is_open}{key} = {_text(roles[index].role)}"
            lines.append(f"{line:<32}  # {_text(remark)[1:-1]}")
    return lines


def modelled_engine_lines(
    setup: EngineSetup, piston: Path | None, rod: Path | None, folder: Path
) -> list[str]:
    """[engine] for an assembly. Its figures stay comments, so that they follow the model."""
    lines = [
        "[engine]",
        _key("balance_factor", setup.balance_factor, "", 'or "best", for the least peak force'),
    ]
    lines += [*_end_part("piston", piston, "aluminium", folder), *_end_part("rod", rod, "steel", folder)]
    lines += [
        "",
        "# The cylinders are taken from the assembly. To change a value, list them all with that key:",
    ]
    for cylinder in setup.engine.cylinders:
        keys = (
            "position crank_angle bank_angle crank_radius rod_length offset reciprocating_mass rotating_mass"
        )
        lines += [
            "# [[engine.cylinder]]",
            *(f"# {key} = {getattr(cylinder, key):.6g}" for key in keys.split()),
        ]
    return lines


def _end_part(name: str, file: Path | None, material: str, folder: Path) -> list[str]:
    return (
        [
            "",
            f"[engine.{name}]",
            _key("file", relative(file, folder), ""),
            _key("material", material, "", "check this"),
        ]
        if file
        else []
    )


def rotor_lines(given: RotorTable, rotor: Rotor | None) -> list[str]:
    """[rotor]. With no `rotor`, no axis was found, and only what was given is written."""
    lines = [
        "",
        "[rotor]",
        _key("rpm", given.rpm, "3000", "the highest service speed"),
        _key("grade", given.grade, "6.3", "ISO 21940-11: 6.3 for fans and pumps, 2.5 for turbines"),
    ]
    lines += [_key("shaft", given.shaft, "")] * bool(given.shaft)
    if rotor is None or rotor.aligned is None:
        return lines + [_key("bearings", given.bearings, "")] * bool(given.bearings)
    # Left as a comment, the axis keeps its full precision and follows the model when that changes.
    axis, journals = f"axis = {rotor.axis}", rotor.aligned.features.journals
    return [
        *lines,
        axis if given.axis else f"# {axis}  # recognised from the {rotor.aligned.evidence}",
        _key(
            "bearings",
            list(rotor.bearings),
            "[0, 100]",
            "check these" if rotor.bearings else "none were found",
        ),
        *(f"#   journal Ø{2 * j.radius:.5g} from {j.start:.6g} to {j.end:.6g}" for j in journals),
    ]


def correction_lines(features: Features) -> list[str]:
    """[correction], and a plane as a comment."""
    middle = sum([*features.webs, (features.start, features.end)][0]) / 2
    return [
        "",
        "[correction]",
        _key("method", "auto", "", "or reshape, sector, drill, mill, plug, weights"),
        _key("max_radius", None, f"{features.radius:.5g}", "for added weights; by default the part's own"),
        "",
        "# With no [[plane]], cadbal chooses.",
        "# [[plane]]",
        f"# position = {middle:.5g}",
    ]


def engine_lines(
    pins: Sequence[Pin], piston: Path | None, rod: Path | None, folder: Path, notes: Notes
) -> list[str]:
    """[engine], which stays a comment unless both the piston and the rod have models."""
    lines = ["[engine]", _key("balance_factor", 0.5, "", 'or "best", for the least peak force')]
    lines.append(
        _key("bank_angles", [0], "", "where the cylinders stand; [-45, 45] puts two rods on each pin")
    )
    if not rod:
        lines.append(f"rod_length = {3.5 * abs(pins[0].centre):.4g}  # an example: give your own")
        lines.append("rotating_mass = 0.3  # an example: the big end with its bearing, in kg")
    if not piston:
        lines.append(
            f"reciprocating_mass = 0.5  # an example: the piston{'' if rod else ' and the small end'}, in kg"
        )
    if piston:
        mass = piston_mass(PistonTable.model_validate({"file": piston, "material": "aluminium"}), notes)
        lines += [
            *_end_part("piston", piston, "aluminium", folder),
            f"# In aluminium it weighs {mass * 1e3:.5g} g.",
        ]
        lines += [_key(key, None, '"0 g"') for key in ("pin", "rings", "clips")]
    if rod:
        found = read_rod(RodTable.model_validate({"file": rod, "material": "steel"}), None, notes)
        lines += [*_end_part("rod", rod, "steel", folder), _key("bearing", None, '"0 g"')]
        lines.append(
            f"# In steel: {found.length:.6g} mm between centres, big end {found.big_end * 1e3:.5g} g, "
            f"small end {found.small_end * 1e3:.5g} g, inertia {found.inertia:.5g} kg·mm²."
        )
    complete = piston and rod
    if not complete:  # made-up masses must not be used by accident
        lines = [
            "# To count the rods and pistons, put in your figures and remove the # signs.",
            *(f"# {line}".strip() if not line.startswith("#") else line for line in lines),
        ]
    lines += ["", "# There is one cylinder for each crankpin and bank angle. To change one, list them all:"]
    for pin in pins:
        lines += [
            "# [[engine.cylinder]]",
            f"# position = {pin.cylinder.middle:.6g}",
            f"# crank_angle = {round(angle_of(pin.centre), 3) % 360:g}",
            f"# crank_radius = {abs(pin.centre):.6g}",
        ]
    return lines
