"""What each solid is made of, as the document says."""

from collections.abc import Iterator

import FreeCAD
import Part
from freecad.cadbal.bodies import DocumentObject

Material = tuple[str, float]  # its name, and its density in kg/m³
_LIGHTEST = 25  # kg/m³; FreeCAD gives a body with no material a density of 1


def _in_kg_m3(density: str) -> float:
    return float(FreeCAD.Units.Quantity(density).getValueAs("kg/m^3").Value)


def _card(item: DocumentObject) -> Material | None:
    """One that the FEM workbench, or a link, gives it."""
    users = [own for own in item.InList if any(item == pair[0] for pair in getattr(own, "References", ()))]
    for own in (getattr(item, "Material", None), *users):
        card = getattr(own, "Material", None)
        if isinstance(card, dict) and card.get("Density"):
            return card.get("Name") or card.get("CardName", ""), _in_kg_m3(card["Density"])
    return None


def material_of(item: DocumentObject) -> Material | None:
    """Of an object as a whole. With none of its own, it has that of its sources if they agree."""
    for own in (item, getattr(item, "Tip", None)):
        card = getattr(own, "ShapeMaterial", None)
        if card and (density := _in_kg_m3(card.PhysicalProperties.get("Density", "0 kg/m^3"))) >= _LIGHTEST:
            return card.Name, density
    if getattr(item, "BalancedDensity", 0):
        return item.BalancedMaterial, item.BalancedDensity
    if card := _card(item):
        return card
    inherited = {material_of(source) for source in _sources(item)}
    return inherited.pop() if len(inherited) == 1 else None


def _is_compound(item: DocumentObject) -> bool:
    return bool(item.isDerivedFrom("Part::Compound") and item.Links)


def materials_of(item: DocumentObject) -> list[Material | None]:
    """One for each solid. A compound's members keep their own, though FreeCAD shows it with the first's."""
    own, count = material_of(item), len(Part.getShape(item).Solids)
    if _is_compound(item):
        members = [(link.getLinkedObject(True), len(Part.getShape(link).Solids)) for link in item.Links]
        each = [found for member, solids in members for found in repeated(materials_of(member), solids)]
        if len(each) == count:
            return [found or (None if own in each else own) for found in each]
    return [own] * count


def repeated(each: list[Material | None], count: int) -> list[Material | None]:
    """For an array of links, which holds its original's solids several times over."""
    return each * (count // len(each)) if each else [None] * count


def _sources(item: DocumentObject) -> Iterator[DocumentObject]:
    """The objects whose metal a union, a cut, a mirror or an array has taken over."""
    names = ["Base", "Source", "Shapes", "Objects", "Links", *["Tool"] * item.isDerivedFrom("Part::Fuse")]
    for value in (getattr(item, name, None) for name in names):
        for own in value if isinstance(value, list) else [value]:
            if own is not None and hasattr(own, "getLinkedObject"):
                yield own.getLinkedObject(True)


def merged_materials(item: DocumentObject) -> Iterator[Material]:
    """Of all that it is made from, at any depth."""
    for source in _sources(item):
        yield from filter(None, [material_of(source)])
        yield from merged_materials(source)
