"""What the Abaqus and Nastran readers share: include files, and turning numbered cards into a model."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cadbal.sdk.formats import (
    Array,
    Block,
    CadbalError,
    ElementMesh,
    ElementSet,
    Model,
    Notes,
    beside,
    element_model,
    read_text,
)
from cadbal_formats.units import deck_units, say_assumed_unit

MOST_DEPTH, MOST_FILES, MOST_BYTES = 16, 2000, 2**30
MOST_ID = 2**40
Line = tuple[str, str]  # where it stands, and its text
SECTOR = (
    "this is one sector of a cyclic-symmetry model, not a whole rotor, and alone it would look hugely "
    "unbalanced. A rotor of identical sectors has no unbalance; to check a real one, mesh all of it."
)


def deck_lines(
    path: Path, included: Callable[[str, Iterator[str]], str | None], notes: Notes
) -> Iterator[Line]:
    """Every line, with include files in their places. `included` gives the file that a line names, if any."""
    opened, total = 0, 0

    def lines(file: Path, chain: tuple[Path, ...]) -> Iterator[Line]:
        nonlocal opened, total
        if file.resolve() in chain:
            raise CadbalError(f"the includes form a cycle: {' → '.join(p.name for p in (*chain, file))}.")
        if file.is_file() and not file.stat().st_size:
            return
        text = read_text(file, notes, MOST_BYTES)
        opened, total = opened + 1, total + len(text)
        if len(chain) > MOST_DEPTH or opened > MOST_FILES or total > MOST_BYTES:
            raise CadbalError(
                f"the includes pass the limit of {MOST_DEPTH} deep, {MOST_FILES} files or 1 GiB in all."
            )
        numbered = enumerate(text.split("\n"), 1)
        for number, line in numbered:
            where = f"{file.name}, line {number}" if chain else f"line {number}"
            if (name := included(line, (following for _, following in numbered))) is None:
                yield where, line
                continue
            if not name.isprintable() or len(name) > 250:
                raise CadbalError(f"{where}: the include does not name a file.")
            target = next(
                (p for folder in (file.parent, path.parent) if (p := beside(folder, name)).is_file()), None
            )
            if target is None:
                raise CadbalError(f"{where}: the include file '{name}' is missing.")
            yield from lines(target, (*chain, file.resolve()))

    return lines(path, ())


def real(text: str) -> float:
    """A Fortran real, such as 1.5D3 or Nastran's 7.85-9. Blank is zero."""
    try:
        value = float(text)
    except ValueError:
        spelled = re.sub(r"(?<=[\d.])([-+])", r"e\1", text.strip().lower().replace("d", "e"))
        try:
            value = float(spelled or 0)
        except ValueError:
            value = np.nan
    if not abs(value) < 1e30 or "_" in text:
        raise ValueError(f"'{text.strip()}' is not a number")
    return value


def integer(text: str) -> int:
    """Blank is zero. Raises ValueError for anything but signed digits, or a size of `MOST_ID` or more."""
    text = text.strip()
    if text and not (re.fullmatch(r"[-+]?[0-9]{1,13}", text) and abs(int(text)) < MOST_ID):
        raise ValueError(f"'{text}' is not a whole number")
    return int(text or 0)


@dataclass
class Group:
    """Elements of one material: by id, the ids of their nodes in VTK's order."""

    density: float | None = None
    material: str = ""
    elements: dict[int, list[int]] = field(default_factory=dict)


@dataclass
class Deck:
    """In the file's own units and ids. `uncounted` tallies what has mass but is not a solid element."""

    nodes: dict[int, Array | tuple[float, ...]] = field(default_factory=dict)
    groups: dict[str, Group] = field(default_factory=dict)
    node_sets: dict[str, list[int]] = field(default_factory=dict)
    uncounted: Counter[str] = field(default_factory=Counter)

    def model(self, scale: float | None, notes: Notes) -> Model:
        """In mm, with a body for each group. Refuses a deck with no solids, or with an undefined node."""
        groups = {name: group for name, group in self.groups.items() if group.elements}
        others = ", ".join(f"{count} {card}" for card, count in self.uncounted.most_common())
        if not groups:
            found = f", only {others}. Shells, beams and point masses are not counted" if others else ""
            raise CadbalError(
                f"there are no solid elements in it{found}. Give a solid mesh or the CAD model."
            )
        if others:
            notes.warn(
                f"These carry mass but are not counted: {others}. Add what matters as [[mass]] entries."
            )
        ids = np.array(sorted(self.nodes), np.int64)
        name, size, density = deck_units([g.density for g in groups.values() if g.density], scale, notes)

        def indices(wanted: Array) -> Array:
            at = np.searchsorted(ids, wanted)
            if (missing := wanted[np.r_[ids, -MOST_ID][at] != wanted]).size:
                raise CadbalError(f"an element uses node {missing.flat[0]}, which is not defined.")
            return at

        sets = []
        for label, group in groups.items():
            by_count: dict[int, list[int]] = {}
            for number, nodes in group.elements.items():
                by_count.setdefault(len(nodes), []).append(number)
            blocks = [
                Block(np.array(own), indices(np.array([group.elements[n] for n in own])))
                for own in by_count.values()
            ]
            sets.append(
                ElementSet(
                    label,
                    blocks,
                    (density and group.density and group.density * density) or None,
                    group.material,
                )
            )
        node_sets = {
            label: np.flatnonzero(np.isin(ids, members)) for label, members in self.node_sets.items()
        }
        points = np.array([self.nodes[number] for number in ids.tolist()], float) * size
        model = element_model(ElementMesh(points, ids, sets, node_sets, size), notes)
        if scale is None:
            say_assumed_unit(model, name, notes, "The deck declares no unit")
        return model
