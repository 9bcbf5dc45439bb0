"""Bodies from the objects of CadQuery, build123d or OCP, with their names, places and materials."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from OCP.BinTools import BinTools
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from cadbal.errors import CadbalError
from cadbal.geometry.brep.bodies import cad_model
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import Location, OncePerShape, TopoShape, compound, members, solids
from cadbal.geometry.model import Body, Colour, Model
from cadbal.job.materials import known_material, plausible_density
from cadbal.notes import Notes
from cadbal.units import KG_M3

LiveObject = Any  # told apart by its attributes, so that neither library need be imported

_UNNAMED = "part"
_NO_DENSITY = 7.85, "g/cm^3"  # what CadQuery gives a material that has only a name


@dataclass(frozen=True)
class _Label:
    """All that is known of a part but its shape. The `density` is in kg/mm³."""

    name: str = _UNNAMED
    parents: tuple[tuple[int, str], ...] = ()
    colour: Colour | None = None
    material: str = ""
    density: float | None = None

    def made_of(self, item: LiveObject) -> "_Label":
        """With the object's own material, if it has one. That may have only a name."""
        if not (own := getattr(item, "material", None)):
            return self
        own = getattr(own, "material", own)  # build123d wraps it in its finish
        name = str(getattr(own, "name", own))
        stated = getattr(own, "density", None), getattr(own, "densityUnit", "kg/m^3")
        if stated[0] and stated != _NO_DENSITY:
            with suppress(ValueError):
                return replace(
                    self, material=name, density=plausible_density("{} {}".format(*stated)) / KG_M3
                )
        known = known_material(name)
        return replace(self, material=name, density=known.density if known else None)


Labelled = tuple[TopoShape, _Label]


def _of_assembly(item: LiveObject, place: Location, outer: _Label) -> Iterator[Labelled]:
    place = place * item.loc.wrapped
    if item.children:
        outer = replace(outer, parents=(*outer.parents, (id(item), item.name)))
    label = outer.made_of(item)
    # CadQuery names an unnamed assembly with a UUID.
    name = _UNNAMED if len(item.name) == 36 and item.name.count("-") == 4 else item.name
    for shape, own in () if item.obj is None else _parts(item.obj, place, label):
        yield shape, replace(own, name=name, colour=item.color.toTuple()[:3] if item.color else None)
    for child in item.children:  # the material is the part's, if there is one, and else the whole group's
        yield from _parts(child, place, label if item.obj is None else outer)


def _of_shape(item: LiveObject, shape: TopoShape, outer: _Label) -> Iterator[Labelled]:
    """A build123d compound holds its children's shapes in their order."""
    label = replace(outer.made_of(item), name=str(getattr(item, "label", "") or outer.name))
    children = getattr(item, "children", ())
    if isinstance(children, tuple) and children and len(children) == len(inner := members(shape)):
        label = replace(label, parents=(*label.parents, (id(item), label.name)))
        for child, member in zip(children, inner):
            yield from _of_shape(child, member, label)
    else:
        yield shape, label


def _on_stack(workplane: LiveObject) -> list[LiveObject]:
    shapes = [own for own in workplane.vals() if isinstance(getattr(own, "wrapped", None), TopoDS_Shape)]
    if any(solids(shape.wrapped) for shape in shapes):
        return shapes
    with suppress(ValueError):
        return [workplane.findSolid()]
    return []


def _parts(item: LiveObject, place: Location, label: _Label) -> Iterator[Labelled]:
    if isinstance(item, dict):
        for name, member in item.items():
            for shape, own in _parts(member, place, label):
                yield shape, replace(own, name=name) if own.name == _UNNAMED else own
    elif hasattr(item, "traverse"):  # a cq.Assembly
        yield from _of_assembly(item, place, label)
    elif hasattr(item, "vals") or isinstance(item, list | tuple):  # a cq.Workplane has `vals`
        for member in _on_stack(item) if hasattr(item, "vals") else item:
            yield from _parts(member, place, label)
    else:
        built = getattr(item, "part", item)  # a build123d builder's result
        if not isinstance(shape := getattr(built, "wrapped", item), TopoDS_Shape):
            raise CadbalError(
                f"a {type(item).__name__} is not a path, a job, or a CadQuery or build123d shape.",
                code="not-a-shape",
            )
        yield from _of_shape(built, shape.Moved(place), label)


def _copies(item: object) -> list[Labelled]:
    """Triangulating the caller's own shapes would change their bounding boxes."""
    copied = OncePerShape(lambda shape: BRepBuilderAPI_Copy(shape).Shape())
    return [
        (copied(own).Moved(own.Location()), label) for own, label in _parts(item, TopLoc_Location(), _Label())
    ]


@dataclass(frozen=True)
class StoredParts:
    """A live object on its way to another process. Its shapes are in one file, so that instances stay so."""

    file: Path
    labels: list[_Label]

    @classmethod
    def of(cls, item: object, file: Path) -> "StoredParts":
        """Nothing is rounded."""
        parts = _copies(item)
        if not BinTools.Write_s(compound(shape for shape, _ in parts), str(file)):
            raise CadbalError(f"{file} could not be written.", code="not-written")
        return cls(file, [label for _, label in parts])

    def read(self) -> "ReadParts":
        """For `live_model`. The file may then go."""
        BinTools.Read_s(whole := TopoDS_Shape(), str(self.file))
        return ReadParts(zip(members(whole), self.labels, strict=True))


class ReadParts(list[Labelled]):
    """Those of a live object in another process."""


def live_model(item: object, notes: Notes) -> Model:
    """A model from a CadQuery, build123d or OCP object, or a list of them. One that is made already stays."""
    if isinstance(item, Model):
        return item
    parts = item if isinstance(item, ReadParts) else _copies(item)
    return cad_model([Body(shape=BrepShape(shape), **vars(label)) for shape, label in parts], notes)


def has_solid(item: object) -> bool:
    """Whether it is a live CAD object that holds one."""
    try:
        parts = list(_parts(item, TopLoc_Location(), _Label()))
    except Exception:  # any of a script's variables may be asked, and their attributes may do anything
        return False
    return any(solids(shape) for shape, _ in parts)
