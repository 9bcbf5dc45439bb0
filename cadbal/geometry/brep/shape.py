"""A B-rep solid as a body's shape."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from cadbal.arrays import cross, unit
from cadbal.dynamics.moments import Moments
from cadbal.errors import Untriangulated
from cadbal.geometry.brep.face import Face, faces_of
from cadbal.geometry.brep.integrate import solid_moments
from cadbal.geometry.brep.sewing import area
from cadbal.geometry.brep.tessellate import Facets, midpoints, tessellate
from cadbal.geometry.brep.topology import TopoShape, matrix_of
from cadbal.geometry.fitting import fit_revolution
from cadbal.geometry.flux import enclosed_moments, shift_errors
from cadbal.geometry.model import RoundFace, Skin

_QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])
_FEWEST_FACETS = 24  # a solid with more faces than this, all flat, may be a mesh in disguise
_DAMAGED = 5e-3  # of the volume; a sound solid's extrapolated triangles come far nearer than this


class BrepShape:
    """A solid in mm. What is measured is kept, so the solid must not change afterwards."""

    def __init__(self, solid: TopoShape, gap: float = 0.0) -> None:
        """`gap` is how far out of place its faces may be, where they were sewn together."""
        self.solid, self.gap = solid, gap

    @cached_property
    def _faces(self) -> list[Face]:
        return faces_of(self.solid)

    @cached_property
    def moments(self) -> Moments:
        """For unit density, on the true faces. The mass is negative if the solid is inside out."""
        exact = solid_moments(self._faces) if self._faces else Moments()
        return exact + Moments(errors=shift_errors(exact, self.gap)) if self.gap else exact

    def _tessellated(self, fineness: float) -> list[Facets]:
        # The mean of the smaller two radii of gyration: a long shaft gets facets to suit its girth.
        spreads = np.linalg.eigvalsh(self.moments.inertia / self.moments.mass)
        deflection = 4e-3 * np.sqrt(abs(spreads[0])) / fineness**2
        return tessellate(self.solid, self._faces, float(deflection), 0.4 / fineness)

    @cached_property
    def facets(self) -> list[Facets]:
        """Face by face, turning about 11° at a fold. A face that OCCT cannot triangulate is left out."""
        return self._tessellated(1)

    @cached_property
    def skin(self) -> Skin:
        """All the facets together. Neighbouring faces do not share their vertices."""
        return Skin.joined([facets.skin for facets in self.facets])

    def fine_skin(self) -> Skin:
        """Facets of about 3°, for a mesh that is to be written."""
        return Skin.joined([facets.skin for facets in self._tessellated(4)])

    @cached_property
    def slab_skins(self) -> list[tuple[float, Skin]]:
        """Two skins, weighted to cancel their faceting. Refuses a volume that they miss by over 0.5%."""
        # Flat triangles err as the square of their size, so halving them and extrapolating cancels it.
        coarse = self.skin
        middles = midpoints(self.facets)
        numbers = len(coarse.vertices) + np.arange(middles.size // 3).reshape(-1, 3)
        fine = Skin(
            np.concatenate([coarse.vertices, middles.reshape(-1, 3)]),
            np.hstack([coarse.triangles, numbers])[:, _QUARTERS].reshape(-1, 3),
        )
        skins = [(4 / 3, fine), (-1 / 3, coarse)]
        centre = self.moments.centre
        volume = sum(w * enclosed_moments(s.vertices - centre, s.triangles)[3, 3] for w, s in skins)
        if abs(volume / self.moments.mass - 1) > _DAMAGED:
            raise Untriangulated(
                "A solid's faces enclose {mass:.6g mm³} but its triangles {volume:.6g mm³}, so it may be "
                "damaged. Heal the model and export it again.",
                mass=self.moments.mass,
                volume=volume,
            )
        return skins

    @cached_property
    def round_faces(self) -> list[RoundFace]:
        """Cylinders, cones and tori as declared, and any other face that fits a surface of revolution."""
        if len(self._faces) > _FEWEST_FACETS and all(face.surface.kind == "Plane" for face in self._faces):
            from cadbal.geometry.mesh.shape import MeshShape
            from cadbal.geometry.mesh.topology import knitted

            # A mesh that was saved as a solid often began in single precision.
            return MeshShape(knitted(self.skin), 1e-7 * float(np.abs(self.skin.vertices).max())).round_faces
        found = []
        for facets in self.facets:
            surface = facets.face.surface
            if surface.kind in ("Cylinder", "Cone", "Torus") and surface.axis:
                found.append(RoundFace(*surface.axis, surface.radius, facets.skin.corners))
            elif surface.kind not in ("Plane", "Sphere"):
                # Inner points too: a face's vertices alone may all lie on two circles.
                uv = np.concatenate([facets.uv, facets.uv[facets.skin.triangles].mean(1)])
                uv = uv[:: 1 + len(uv) // 300]
                points, d_u, d_v = surface.at(uv[:, 0], uv[:, 1])
                if fit := fit_revolution(points, unit(cross(d_u, d_v))):
                    point, direction, radius, error = fit
                    found.append(RoundFace(point, direction, radius, facets.skin.corners, error))
        # Faces that had to be sewn are coaxial only to within their gaps.
        return [replace(face, error=face.error + self.gap) for face in found] if self.gap else found


class Instance(BrepShape):
    """A solid that is another one moved, and so is neither measured nor triangulated again."""

    def __init__(self, solid: TopoShape, original: BrepShape) -> None:
        super().__init__(solid)
        self.original, self.placement = original, matrix_of(solid.Location().Transformation())

    @cached_property
    def moments(self) -> Moments:
        """For unit density, where it is placed."""
        return self.original.moments.moved(self.placement)

    @cached_property
    def skin(self) -> Skin:
        """The original's, where it is placed."""
        return self.original.skin.moved(self.placement)

    def fine_skin(self) -> Skin:
        """The original's, where it is placed."""
        return self.original.fine_skin().moved(self.placement)

    @property
    def slab_skins(self) -> list[tuple[float, Skin]]:
        """Not kept, since a thousand copies would fill the memory."""
        return [(weight, skin.moved(self.placement)) for weight, skin in self.original.slab_skins]

    @cached_property
    def round_faces(self) -> list[RoundFace]:
        """The original's, where it is placed."""
        return [face.moved(self.placement) for face in self.original.round_faces]


class Sheet(BrepShape):
    """An open surface, which has a skin but no volume by which to size its facets."""

    def _tessellated(self, fineness: float) -> list[Facets]:
        return tessellate(self.solid, self._faces, 1e-3 * abs(area(self.solid)) ** 0.5, 0.2)
