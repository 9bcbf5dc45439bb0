"""How many parts a STEP file places, counted from its text before OCCT expands them."""

import re

from cadbal.sdk.formats import refuse_too_many
from cadbal_formats.instances import expanded
from cadbal_formats.step.records import Records

_USAGE = re.compile(r"NEXT_ASSEMBLY_USAGE_OCCURRENCE\s*\((?:[^'#;]|'[^']*')*+#(\d+)\s*,\s*#(\d+)")


def _leaves(children: dict[int, list[int]]) -> int:
    """Every assembly is tried as a root, so that one which contains itself is met too."""
    inner = {child for own in children.values() for child in own}
    expanded(children, lambda node: children.get(node, ()), lambda _: 0)
    return expanded(
        children.keys() - inner, lambda node: children.get(node, ()), lambda node: node not in children
    )


def _mapped(records: Records) -> dict[int, list[int]]:
    """The older way to nest: a representation lists items, each of which maps another."""
    source = {}
    for item in records.of_type("MAPPED_ITEM"):
        if (links := records.links(item)) and links[0] in records.text:
            source[item] = (records.links(links[0]) or [0])[-1]
    shapes = (n for n, body in records.text.items() if "SHAPE_REPRESENTATION" in body.partition("(")[0])
    return {n: own for n in shapes if (own := [source[link] for link in records.links(n) if link in source])}


def refuse_too_many_instances(records: Records) -> None:
    """By either way of nesting. Each placed part is counted as one body, which is the fewest it can be."""
    children: dict[int, list[int]] = {}
    for assembly, part in _USAGE.findall(records.whole):
        children.setdefault(int(assembly), []).append(int(part))
    refuse_too_many(_leaves(children))
    if "MAPPED_ITEM" in records.whole:
        refuse_too_many(_leaves(_mapped(records)))
