"""The blocks of an ANSYS archive: tables in fixed columns, each after a line with its Fortran format."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from cadbal.sdk.formats import Array, BadValue
from cadbal_formats.fe.deck_text import MOST_MEMBERS, integer, real


@dataclass(frozen=True)
class Element:
    """`type` and `real` are the deck's own numbers for its element type and its real constants."""

    id: int
    material: int
    type: int
    real: int
    nodes: list[int]


def _table(lines: Iterator[str]) -> tuple[int, Iterator[list[str]]]:
    """How many of the leading columns are integers, and the rows up to the block's closing line."""
    fields = re.findall(r"(\d{0,2})([IEGFA])(\d{1,2})[\d.E]*", next(lines, "").upper())
    if not fields:
        raise ValueError("a block lacks its format line")
    widths = [int(width) for count, _, width in fields for _ in range(int(count or 1))]
    columns = list(pairwise([0, *accumulate(widths)]))

    def rows() -> Iterator[list[str]]:
        for line in lines:
            if re.match(r"\s*(-1\s*(!.*)?$|N\s*,)", line, re.IGNORECASE):
                return
            if line := line.partition("!")[0].rstrip():
                yield [line[start:end] for start, end in columns if start < len(line)]
        raise BadValue("the file ends within a block, so it is cut short", code="cut-short")

    return sum(int(count or 1) for count, kind, _ in fields if kind == "I"), rows()


def node_block(lines: Iterator[str]) -> Iterator[tuple[int, Array]]:
    """Each node's number, with its place and its three angles. Zeros at the end of a line are left off."""
    integers, rows = _table(lines)
    for row in rows:
        yield integer(row[0]), np.array([*map(real, row[integers:]), *[0.0] * 6][:6])


def element_block(
    words: Sequence[str], lines: Iterator[str], current: Mapping[str, int]
) -> Iterator[Element]:
    """`words` are EBLOCK's arguments. A compact block takes its attributes from the `current` ones."""
    rows = (list(map(integer, row)) for row in _table(lines)[1])
    for row in rows:
        is_solid, is_compact = words[1].startswith("SOLID"), words[1].startswith("COMP")
        if len(row) < (12 if is_solid else 2 if is_compact else 6):
            raise BadValue("an element's line is cut short", code="cut-short")
        if is_solid or is_compact:
            start, count = (11, row[8]) if is_solid else (1, integer(words[0]))
            while len(row) < start + count:
                if not (more := next(rows, None)):
                    raise ValueError(f"element {row[start - 1]} lacks some of its nodes")
                row += more
        if is_solid:
            yield Element(row[10], row[0], row[1], row[2], row[11 : 11 + row[8]])
        elif is_compact:
            yield Element(row[0], current["MAT"], current["TYPE"], current["REAL"], row[1:])
        else:
            yield Element(row[0], row[3], row[1], row[2], row[5:])


def type_block(lines: Iterator[str]) -> Iterator[tuple[int, int, int]]:
    """Each element type's own number, its number in ANSYS, and its first key option."""
    for row in _table(lines)[1]:
        number, kind, option = map(integer, [*row, "", ""][:3])
        yield number, kind, option


def component(count: int, lines: Iterator[str]) -> list[int]:
    """The members of a CMBLOCK, in which a negative number ends a run."""
    rows, listed, members = _table(lines)[1], list[int](), list[int]()
    while len(listed) < count and (row := next(rows, None)):
        listed += map(integer, row)
    for before, number in pairwise([0, *listed]):
        if len(members) - number - before > MOST_MEMBERS:
            raise BadValue(f"a component of more than {MOST_MEMBERS} members", code="over-limit")
        members += range(before + 1, 1 - number) if number < 0 else [number]
    return members
