"""A machine's links and joints as a job's [[link]] and [[joint]] tables."""

from collections.abc import Mapping
from typing import Any

from cadbal.dynamics.mechanism import MAIN
from cadbal.phrases import as_toml
from cadbal.results.mechanism import links_and_joints
from cadbal.rotor.alignment import AlignedPart
from cadbal.units import G_MM

Tables = dict[str, list[dict[str, Any]]]


def link_tables(aligned: AlignedPart, numbers: Mapping[int, int] | None = None) -> Tables:
    """`numbers` gives each body's number in another file. What a contact without a body moves is left out."""
    if (work := aligned.machine.linkwork) is None:
        return {}
    links, joints = links_and_joints(aligned)
    unwritten = {
        end
        for own in joints
        for end in own.links
        if not {link.name for link in links[MAIN + 1 :] if not link.bodies}.isdisjoint(own.links)
    } - {"frame", "rotor"}
    tables: Tables = {"link": [], "joint": []}
    for link, found in list(zip(links, work.links))[MAIN + 1 :]:
        if link.bodies:
            table: dict[str, Any] = {
                "name": link.name,
                "bodies": [numbers[n - 1] if numbers else n for n in link.bodies],
            }
            if found.ratio is not None:
                table["ratio"] = found.ratio
            if target := found.target:
                table["target"] = target.model_dump(exclude_none=True) | {
                    "unbalance": target.unbalance * G_MM
                }
            tables["link"].append(table)
    for joint in (own for own in joints[1:] if unwritten.isdisjoint(own.links)):
        table = {"kind": "belt" if joint.kind == "drive" else joint.kind, "links": joint.links}
        for key, vector in (("point", joint.point_mm), ("direction", joint.direction)):
            if vector:
                table[key] = [round(value, 6) + 0.0 for value in vector]
        if joint.ratio != 0:
            tables["joint"].append(table | ({"ratio": joint.ratio} if joint.ratio else {}))
    return {key: own for key, own in tables.items() if own}


def link_lines(aligned: AlignedPart) -> list[str]:
    """They stay comments, so that the mechanism follows the model."""
    lines = [
        f"# {line}".rstrip()
        for name, tables in link_tables(aligned).items()
        for table in tables
        for line in ("", f"[[{name}]]", *(f"{key} = {as_toml(value)}" for key, value in table.items()))
    ]
    return (
        ["", "# The links and joints that were found. To change one, remove its # signs.", *lines]
        if lines
        else []
    )
