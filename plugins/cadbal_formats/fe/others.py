"""The FE formats that meshio reads well."""

import contextlib
import importlib
import io
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from cadbal.sdk.formats import (
    FAMILY_OF_COUNT,
    Array,
    Block,
    CadbalError,
    ElementMesh,
    ElementSet,
    Model,
    Notes,
    SourceDeck,
    element_model,
    scratch_folder,
)
from cadbal_formats.fe.gmsh_entities import read_entities
from cadbal_formats.fe.left_out import Uncounted, say_uncounted
from cadbal_formats.fe.medit import read_medit
from cadbal_formats.units import deck_force, deck_units, say_assumed_unit

# meshio ships no type information.
MeshioMesh = Any
CellBlock = Any

_SOLIDS = ("tetra", "pyramid", "wedge", "hexahedron")
_VTK_PYRAMID = 14
_TAGS = ("gmsh:physical", "cell_tags", "netgen:index", "medit:ref", "gmsh:geometrical")


def _cell_values(mesh: MeshioMesh, key: str | None, block: int) -> Array:
    count = len(mesh.cells[block].data)
    return (
        np.zeros(count)
        if key is None
        else np.asarray(mesh.cell_data[key][block], float).reshape(count, -1)[:, 0]
    )


def _set_names(mesh: MeshioMesh) -> dict[int, str]:
    names = {int(v[0]): name for name, v in mesh.field_data.items() if np.shape(v) == (2,) and v[1] == 3}
    return names | {int(tag): " ".join(words) for tag, words in getattr(mesh, "cell_tags", {}).items()}


def _complete_tables() -> None:
    """meshio 5 can read these kinds, but has left them out of one table or another."""
    import meshio

    meshio._mesh.topological_dimension.update(wedge15=3, pyramid13=3)
    meshio.med._med.med_to_meshio_type.update(H27="hexahedron27", P18="wedge18", QU9="quad9")
    meshio.vtk._vtk_42.vtk_type_to_numnodes[27] = 13


@dataclass(frozen=True)
class MeshioFormat:
    """`module` names the reader within meshio. Nodes and elements are numbered from 1 in their order."""

    module: str
    description: str

    def _parsed(self, path: Path, notes: Notes) -> MeshioMesh:
        return importlib.import_module(f"meshio.{self.module}").read(str(path))

    def _mesh(self, path: Path, notes: Notes) -> MeshioMesh:
        _complete_tables()
        # Its per-format readers raise where meshio.read would exit, but they still print.
        with (
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()) as complaints,
        ):
            try:
                mesh = self._parsed(path, notes)
            except CadbalError:
                raise
            except (Exception, SystemExit) as error:  # meshio passes on whatever its parsers raise
                raise CadbalError(
                    f"it is damaged, or is not {self.description} ({type(error).__name__}: {error}). "
                    "Elements above second order cannot be read.",
                    code="damaged-file",
                ) from None
        if any(words in complaints.getvalue() for words in ("cannot handle", "not closed")):
            raise CadbalError(
                f"it cannot be read whole: {' '.join(complaints.getvalue().split())}", code="damaged-file"
            )
        return mesh

    def read(self, path: Path, scale: float | None, notes: Notes) -> Model:
        """A body for each tag and density. Refuses polyhedra, and elements above second order."""
        mesh = self._mesh(path, notes)
        tag_key = next((key for key in _TAGS if key in mesh.cell_data), None)
        density_key = next((key for key in mesh.cell_data if key.lower() in ("density", "rho")), None)
        groups: dict[tuple[float, float], list[Block]] = {}
        others: list[CellBlock] = []
        first = 1
        for index, block in enumerate(mesh.cells):
            if not block.type.startswith(_SOLIDS):
                others.append(block)
                continue
            nodes = np.asarray(block.data)
            if FAMILY_OF_COUNT.get(nodes.shape[1]) != block.type.rstrip("0123456789"):
                raise CadbalError(
                    f"{block.type} elements are not supported. Mesh in first or second order.",
                    code="unsupported",
                )
            if nodes.size and not 0 <= nodes.min() <= nodes.max() < len(mesh.points):
                raise CadbalError("some elements use nodes that are not defined.", code="undefined-node")
            keys = np.column_stack([_cell_values(mesh, key, index) for key in (tag_key, density_key)])
            for key in np.unique(keys, axis=0):
                members = np.flatnonzero((keys == key).all(1))
                groups.setdefault(tuple(key), []).append(Block(first + members, nodes[members]))
            first += len(nodes)
        if not groups or len(groups) > 5000 or mesh.points.shape[1] != 3:
            found = ", ".join(dict.fromkeys(block.type for block in others)) or "no elements"
            raise CadbalError(
                f"there are no solid elements in it, only {found}."
                if not groups
                else "it has over 5000 element sets.",
                code="no-solid",
            )
        used = np.zeros(len(mesh.points), bool)
        used[np.concatenate([block.nodes.ravel() for blocks in groups.values() for block in blocks])] = True
        # Faces and lines on the solids' own nodes only mark boundaries.
        loose = [
            Uncounted(f"{block.type} elements", nodes.tolist())
            for block in others
            if block.type != "vertex" and not block.type.startswith("poly")
            for nodes in block.data[~used[block.data].all(1)]
        ]
        if any(block.type.startswith("polyhedron") for block in others):
            raise CadbalError("polyhedral cells are not supported.", code="unsupported")
        unit, size, density = deck_units([key[1] for key in groups if key[1] > 0], scale, notes)
        names = _set_names(mesh)
        sets = [
            ElementSet(
                names.get(int(tag)) or (path.stem if len(groups) == 1 else f"set {number}"),
                blocks,
                density * own if density and own > 0 else None,
            )
            for number, ((tag, own), blocks) in enumerate(groups.items(), 1)
        ]
        node_sets = {name.upper(): np.asarray(members) for name, members in mesh.point_sets.items()}
        points = np.asarray(mesh.points, float) * size
        source = SourceDeck(force=deck_force(size, density, None), mass=density and density * size**3)
        model = element_model(
            ElementMesh(points, np.arange(1, len(points) + 1), sets, node_sets, size, source), notes
        )
        if scale is None:
            say_assumed_unit(model, unit, notes, is_shown=bool(density))
        if loose:
            say_uncounted(loose, [mesh.points[own.nodes] * size for own in loose], None, model, notes)
        return model


class _LegacyVtk(MeshioFormat):
    """Gmsh leaves off the last line break, and gives second-order pyramids the first order's type."""

    def _parsed(self, path: Path, notes: Notes) -> MeshioMesh:
        import meshio

        counts = meshio.vtk._vtk_42.vtk_type_to_numnodes
        with scratch_folder() as folder:
            with Path(shutil.copyfile(path, Path(folder, "mesh.vtk"))).open("ab") as copy:
                copy.write(b"\n")
            try:
                for counts[_VTK_PYRAMID] in (5, 13):
                    with contextlib.suppress(meshio.ReadError):
                        return super()._parsed(Path(copy.name), notes)
                counts[_VTK_PYRAMID] = 14
                return super()._parsed(Path(copy.name), notes)
            finally:
                counts[_VTK_PYRAMID] = 5


class _Gmsh(MeshioFormat):
    def _parsed(self, path: Path, notes: Notes) -> MeshioMesh:
        from meshio.gmsh import _gmsh41 as reader

        with path.open("rb") as file:
            is_newer = re.search(rb"\$MeshFormat\s+4\.2\s", file.read(4096))
        usual = reader._read_entities
        try:
            reader._read_entities = read_entities if is_newer else usual
            return super()._parsed(path, notes)
        finally:
            reader._read_entities = usual


def _record_linked(path: Path, notes: Notes) -> None:
    """An HDF5 file, and those that it keeps any of its data in."""
    import h5py

    notes.record(path)
    others: list[str] = []
    with h5py.File(path) as file:

        def collect(name: str, link: object) -> None:
            if isinstance(link, h5py.ExternalLink):
                others.append(link.filename)
            elif isinstance(link, h5py.HardLink) and isinstance(data := file[name], h5py.Dataset):
                others.extend(own[0] for own in data.external or ())
                others.extend(own.file_name for own in (data.virtual_sources() if data.is_virtual else ()))

        file.visititems_links(collect)
    for other in others:
        notes.record(path.parent / other)


class _Med(MeshioFormat):
    """meshio takes every table to be stored by columns. Since MED 6, one whose ILC is 0 is stored by rows."""

    def _parsed(self, path: Path, notes: Notes) -> MeshioMesh:
        import h5py

        _record_linked(path, notes)
        mesh = super()._parsed(path, notes)
        with h5py.File(path) as file:
            (step,) = file["ENS_MAA"].values()
            if "NOE" not in step:
                (step,) = step.values()
            stored = [step["NOE/COO"], *(kind["NOD"] for kind in step["MAI"].values())]
            for table, own in zip([mesh.points, *(block.data for block in mesh.cells)], stored, strict=True):
                if own.attrs.get("ILC") == 0:
                    table[:] = table.flatten("F").reshape(table.shape)
        return mesh


class _Xdmf(MeshioFormat):
    """Its numbers are in other files, whose digests belong to the result as much as its own."""

    def _parsed(self, path: Path, notes: Notes) -> MeshioMesh:
        for item in ElementTree.parse(path).iter("DataItem"):
            if item.get("Format") == "HDF":
                _record_linked(path.parent / (item.text or "").strip().partition(":")[0], notes)
            elif item.get("Format") == "Binary":  # meshio looks for it in the working folder
                notes.record(Path((item.text or "").strip()))
        return super()._parsed(path, notes)


class _Medit(MeshioFormat):
    def _parsed(self, path: Path, notes: Notes) -> MeshioMesh:
        return read_medit(path, notes)


VTU = MeshioFormat("vtu", "a VTU mesh")
VTK = _LegacyVtk("vtk", "a legacy VTK mesh")
GMSH = _Gmsh("gmsh", "a Gmsh mesh")
MED = _Med("med", "a MED mesh")
NETGEN = MeshioFormat("netgen", "a Netgen mesh")
MEDIT = _Medit("medit", "a Medit mesh")
XDMF = _Xdmf("xdmf", "an XDMF mesh")
