"""The solids of a document, each in its place and with its own material."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import Part
from freecad.cadbal.errors import BalanceError

# FreeCAD ships no type information.
Document = Any
DocumentObject = Any
Shape = Any
Chain = tuple[DocumentObject, ...]  # an object, after the containers and links that lead to it

GROUP = "cadbal"  # of the properties that a corrected body keeps
_INGREDIENTS = ("Base", "Tool", "Shapes", "Links", "ElementList", "BaseFeature")


def global_shape(item: DocumentObject, sub_name: str = "") -> Shape:
    """An object's shape, or one of its faces, with the placements of the containers round it."""
    shape = Part.getShape(item, sub_name, needSubElement=True).copy()
    if parent := item.getParentGeoFeatureGroup():
        shape.Placement = parent.getGlobalPlacement().multiply(shape.Placement)
    return shape


def _is_folder(item: DocumentObject) -> bool:
    return bool(item.isDerivedFrom("App::DocumentObjectGroup"))


def _is_ingredient(item: DocumentObject) -> bool:
    """Whether it is only a step towards another object, as a cut's tool is."""
    for user in item.InList:
        if (
            user.isDerivedFrom("Part::Feature")
            or user.isDerivedFrom("App::LinkGroup")
            or item.isDerivedFrom("App::LinkElement")
        ):
            # An array or a mirror that leaves its original on show does not replace it.
            values = [
                getattr(user, name, None) for name in _INGREDIENTS if name != "Base" or hasattr(user, "Tool")
            ]
            if any(item == own or (isinstance(own, list) and item in own) for own in values):
                return True
    return False


def _members(item: DocumentObject) -> list[DocumentObject] | None:
    """None unless it is a container, or a link to one."""
    linked = item.getLinkedObject(True)
    if getattr(item, "ElementCount", 0):
        return None
    if linked.isDerivedFrom("App::LinkGroup"):
        return list(linked.ElementList)
    if linked.isDerivedFrom("App::Part"):
        return [own for own in linked.Group if not _is_folder(own) and not _is_ingredient(own)]
    return None


def _is_shown(parent: DocumentObject | None, item: DocumentObject) -> bool:
    said = parent.isElementVisible(item.Name) if parent else -1
    return bool(item.Visibility if said < 0 else said)


def _leaves(chain: Chain, is_shown: bool) -> Iterator[tuple[Chain, bool]]:
    if (members := _members(chain[-1])) is None:
        yield chain, is_shown
    for member in members or ():
        yield from _leaves((*chain, member), is_shown and _is_shown(chain[-1], member))


def chain_to(item: DocumentObject) -> Chain:
    """Through its own containers, and no link."""
    parent = item.getParentGeoFeatureGroup()
    return (*chain_to(parent), item) if parent else (item,)


@dataclass(frozen=True, eq=False)
class Body:
    """An object that has a shape. It may hold several solids."""

    chain: Chain

    @property
    def key(self) -> str:
        """It stays the same when the object gets another label."""
        return ".".join(own.Name for own in self.chain)

    @property
    def label(self) -> str:
        """As in the tree."""
        return str(self.chain[-1].Label)

    @property
    def shape(self) -> Shape:
        """In global coordinates."""
        return Part.getShape(self.chain[0], "".join(f"{own.Name}." for own in self.chain[1:]))

    @property
    def source(self) -> DocumentObject:
        """The object itself, or that which it is a link to."""
        return self.chain[-1].getLinkedObject(True)

    @property
    def past_tip(self) -> list[str]:
        """The labels of a PartDesign body's features that its shape does not yet have."""
        if not (tip := getattr(self.source, "Tip", None)) or tip not in (group := self.source.Group):
            return []
        return [
            own.Label for own in group[group.index(tip) + 1 :] if own.isDerivedFrom("PartDesign::Feature")
        ]

    @property
    def errors(self) -> list[str]:
        """Of the features that it is made from. One that has failed leaves the shape as it was before."""
        used = {self.chain[-1], *self.chain[-1].OutListRecursive}
        return sorted(
            f"{own.Label}: {' '.join(own.getStatusString().split()).rstrip('.')}"
            for own in used
            if "Invalid" in own.State
        )


def _has_metal(body: Body) -> bool:
    item = body.source
    if item.isDerivedFrom("Mesh::Feature"):
        return True
    is_guide = any(
        map(item.isDerivedFrom, ("Part::Part2DObject", "Part::Datum", "PartDesign::SubShapeBinder"))
    )
    may_have = item.isDerivedFrom("Part::Feature") or getattr(body.chain[-1], "ElementCount", 0)
    return bool(may_have and not is_guide and body.shape.Faces)


def _expanded(chain: Chain) -> Iterator[Chain]:
    if _is_folder(chain[-1]):
        for member in chain[-1].Group:
            yield from _expanded((*chain[:-1], member)) if member.Visibility else ()
    else:
        yield tuple(own for own in chain if not _is_folder(own))


def _links_from(item: DocumentObject) -> Iterator[DocumentObject]:
    while (linked := item.getLinkedObject(False)) not in (item, None):
        yield (item := linked)


def _originals(bodies: Sequence[Body]) -> list[Body]:
    """Those that lie outside an assembly which is on show and links to them. FreeCAD leaves them in view."""
    placed_by: dict[DocumentObject, set[DocumentObject]] = {}
    for top, *inner in (body.chain for body in bodies):
        is_assembly = top.isDerivedFrom("Assembly::AssemblyObject") or getattr(top, "Type", "") == "Assembly"
        if is_assembly and top.Visibility:
            for linked in (linked for own in inner for linked in _links_from(own)):
                placed_by.setdefault(linked, set()).add(top)
    return [b for b in bodies if any(placed_by.get(own, set()) - {b.chain[0]} for own in b.chain)]


@dataclass(frozen=True)
class Taken:
    """The bodies to work on, and the labels of those that are left out."""

    bodies: Sequence[Body]
    unselected: Sequence[str]
    hidden: Sequence[str]
    hollow: Sequence[str]  # surfaces and meshes
    originals: Sequence[str]  # of an assembly's parts

    @classmethod
    def of(cls, document: Document, chosen: Sequence[Chain] = ()) -> "Taken":
        """The `chosen` objects, with all that they show or are part of. With none, all that is on show."""
        tops = [
            own for own in document.Objects
            if not (own.getParentGeoFeatureGroup() or _is_folder(own) or _is_ingredient(own))
        ]  # fmt: skip
        every = [(Body(chain), shown) for top in tops for chain, shown in _leaves((top,), top.Visibility)]
        every = [(body, shown) for body, shown in every if _has_metal(body)]
        chosen = [own for chain in chosen for own in _expanded(chain)]
        inside = {Body(leaf).key for chain in chosen for leaf, shown in _leaves(chain, True) if shown}
        picked = [b for b, _ in every if any(f"{key}.".startswith(f"{b.key}.") for key in inside)]
        on_show, originals = [body for body, shown in every if shown], _originals([body for body, _ in every])
        picked = picked or [body for body in on_show if body not in originals] or on_show
        left = [body for body in on_show if body not in picked]
        bodies = [body for body in picked if body.shape.Solids]
        if not bodies:
            raise BalanceError("Select the solid bodies, or show them. The document shows none.")
        return cls(
            bodies,
            [body.label for body in left if body not in originals],
            [body.label for body, shown in every if not shown and body not in picked],
            [body.label for body in picked if body not in bodies],
            [body.label for body in left if body in originals],
        )
