"""Changing the document, always as one step that Undo takes back."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import FreeCAD
import Part
from freecad.cadbal.bodies import GROUP, Body, Document, DocumentObject, Shape
from freecad.cadbal.process import Message

_ADDED = (1.0, 0.5, 0.05)


def recompute(document: Document) -> None:
    """Even under "Skip recomputes", where the shapes would not be those of the dimensions."""
    document.recompute(None, True)


@contextmanager
def one_step(document: Document, name: str, keep: bool = True) -> Iterator[None]:
    """It is taken back if the block fails, or unless it is to be kept."""
    for own in document.getDependentDocuments():
        own.UndoMode = 1
    # The application's own transaction reaches the documents that this one links to.
    FreeCAD.setActiveTransaction(name, True)
    try:
        yield
    except BaseException:
        keep = False
        raise
    finally:
        FreeCAD.closeActiveTransaction(not keep)


def _feature(document: Document, label: str, solid: Shape, sent: Message, role: str) -> DocumentObject:
    """It keeps what a later check must know of it."""
    feature = document.addObject("Part::Feature", "Balanced")
    feature.Shape, feature.Label = solid, label
    for kind, name, value in (
        ("String", "BalancedMaterial", sent["material"]),
        ("Float", "BalancedDensity", sent["density"] or 0.0),
        ("Bool", "BalancedAdded", sent["added"]),
        ("String", "BalancedRole", role),
    ):
        feature.addProperty(f"App::Property{kind}", name, GROUP)
        setattr(feature, name, value)
    return feature


def add_corrected(
    solids: Sequence[tuple[Body, Shape, Message]],
    corrected: Message,
    numbers: Sequence[int],
    roles: Mapping[str, str],
) -> None:
    """A group with all the `solids`, of which those with these `numbers` are replaced, and the weights."""
    document = solids[0][0].chain[0].Document
    new = list(zip(Part.read(corrected["file"]).Solids, corrected["bodies"]))
    replaced = dict(zip(numbers, new))
    with one_step(document, "Balance"):
        group = document.addObject("App::DocumentObjectGroup", "Balanced")
        for number, (body, solid, sent) in enumerate(solids, 1):
            label = f"{body.label} {'balanced' if number in replaced else 'copy'}"
            solid, sent = replaced.get(number, (solid, sent))
            group.addObject(feature := _feature(document, label, solid, sent, roles.get(str(number), "")))
            if FreeCAD.GuiUp and hasattr(view := body.source.ViewObject, "ShapeColor"):
                feature.ViewObject.ShapeColor, feature.ViewObject.Transparency = (
                    view.ShapeColor,
                    view.Transparency,
                )
            # Within a link, hiding the body would hide it in every other link too.
            next(
                (own for own in body.chain if own.getLinkedObject(True) != own), body.chain[-1]
            ).Visibility = False
        for solid, sent in new[len(numbers) :]:
            group.addObject(feature := _feature(document, sent["name"], solid, sent, ""))
            if FreeCAD.GuiUp:
                feature.ViewObject.ShapeColor = _ADDED
        recompute(document)
