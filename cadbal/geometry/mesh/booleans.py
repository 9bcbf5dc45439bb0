"""Booleans on triangle meshes, by manifold3d."""

from typing import Any

import manifold3d
import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.geometry.mesh.shape import MeshShape
from cadbal.geometry.mesh.topology import knitted
from cadbal.geometry.model import Skin

Manifold = Any  # manifold3d's solid


def manifold_of(skin: Skin) -> Manifold | None:
    """None where the triangles do not close into a manifold."""
    merged = knitted(skin)
    triangles = np.ascontiguousarray(merged.triangles, np.uint64)
    mesh = manifold3d.Mesh64(merged.vertices, triangles)
    try:
        solid = manifold3d.Manifold(mesh)
    except getattr(manifold3d, "ManifoldError", ValueError):  # before version 4 it gives an empty solid
        return None
    return None if solid.is_empty() else solid


def skin_of(solid: Manifold) -> Skin:
    """In double precision, with shared vertices and outward triangles."""
    mesh = solid.to_mesh64()
    return Skin(np.array(mesh.vert_properties)[:, :3], np.array(mesh.tri_verts, np.int64))


def manifold_moments(solid: Manifold) -> Moments:
    """For unit density, of the triangles as they are and so with no error. Zero if it is empty."""
    return Moments() if solid.is_empty() else MeshShape(skin_of(solid), 0.0).faceted
