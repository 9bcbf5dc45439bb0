"""How stiff each body's material is."""

from dataclasses import replace

from cadbal.geometry.model import Body, Model
from cadbal.job.materials import MATERIALS, STEEL, Material, known_material
from cadbal.notes import Notes
from cadbal.rotor import thresholds
from cadbal.units import KG_M3


def _in_deck(body: Body, model: Model) -> Material | None:
    sets = zip(model.mesh.sets, model.bodies) if model.mesh else ()
    own = next((elements for elements, same in sets if same.shape is body.shape and elements.modulus), None)
    return Material(body.material, body.density or 0.0, own.modulus, own.poisson) if own else None


def _as_dense_as(body: Body) -> Material:
    return min(MATERIALS.values(), key=lambda listed: abs(listed.density / (body.density or 1) - 1))


def is_stiffness_unknown(body: Body, model: Model) -> bool:
    """Whether neither its deck, its material nor its density shows it."""
    if _in_deck(body, model):
        return False
    is_like = abs(_as_dense_as(body).density / (body.density or 1) - 1) < thresholds.LIKE_DENSITY
    return bool(body.other_densities) or not (known_material(body.material) or is_like)


def elastic_material(body: Body, model: Model, modulus: float | None, notes: Notes) -> Material:
    """With the job's `modulus`, or an FE deck's, or its material's, or else that of one as dense as it is."""
    density, known = body.density or 0.0, known_material(body.material)
    if modulus:
        return replace(known or STEEL, density=density, modulus=modulus)
    if own := _in_deck(body, model):
        return own
    if known is None:
        known = _as_dense_as(body)
        notes.assume(
            "For the critical speeds, the material of {density:.5g kg/m³} is taken to be as stiff as "
            "{material}, {modulus:g MPa}. Name it, or give {rotor.modulus}.",
            code="stiffness-assumed",
            density=density * KG_M3,
            material=known.name,
            modulus=known.modulus,
        )
    return replace(known, density=density)
