"""Files that declare no unit."""

import numpy as np

from cadbal.sdk.formats import KG_M3, POUND, Array, CadbalError, Doubt, Model, Notes, Reading, Remedy

# Consistent systems for FE decks: the length's name and size in mm, and the mass's name and size in kg.
_SYSTEMS = (
    ("millimetres", 1.0, "tonnes", 1e3),
    ("metres", 1e3, "kilograms", 1.0),
    ("millimetres", 1.0, "kilograms", 1.0),
    ("inches", 25.4, "lbf·s²/in", POUND * 9806.65 / 25.4),
    ("inches", 25.4, "pounds", POUND),
    ("millimetres", 1.0, "grams", 1e-3),
    ("centimetres", 10.0, "grams", 1e-3),
)
# By the unit of length: the N in each usual unit of force.
_FORCES = {1.0: [1.0, 1e3, 1e-3, 1e-6], 10.0: [1e-5, 1e7], 25.4: [POUND * 9.80665]}
_LENGTHS = {"millimetres": ("mm", 1.0), "inches": ("in", 25.4), "metres": ("m", 1e3)}
_USUAL_SIZES = (5, 1500)  # mm: another unit is as likely if it gives the part such a size
_SOUND = (500, 15_000)  # m/s, from soft plastics to ceramics
_MODULI = (700, 700_000)  # MPa: a range of exactly a thousand, so that only one prefix fits


def scaling(scale: float) -> Array:
    """The 4×4 transform that enlarges about the origin."""
    return np.diag([scale, scale, scale, 1.0])


def say_assumed_unit(
    model: Model, name: str, notes: Notes, reason: str = "The file has no unit", is_shown: bool = False
) -> None:
    """With the size that the unit gives the part. Unless a density `is_shown` to fit it, others may too."""
    ends = [[(own.min(), own.max()) for own in body.shape.skin.vertices.T] for body in model.bodies]
    sides, (taken, size) = np.ptp(ends, axis=(0, 2)), _LENGTHS.get(name, ("mm", 1.0))
    others = {
        short: (full, own / size)
        for full, (short, own) in _LENGTHS.items()
        if short != taken and _USUAL_SIZES[0] < sides.max() * own / size < _USUAL_SIZES[1]
    }
    answers = [
        Remedy({"model.unit": short}, full.capitalize())
        for short, (full, _) in ({taken: (name, 1)} | others).items()
    ]
    doubt = Doubt("What is the file's unit?", [Reading(size=own) for _, own in others.values()], answers)
    notes.warn(
        "{reason}: {unit} were assumed, which makes the part's sides {size:.4g mm}. Give {model.unit} if "
        "that is wrong.",
        code="unit-assumed",
        doubt=doubt if others and not is_shown else None,
        reason=reason,
        unit=name,
        size=sides,
    )


def deck_units(densities: list[float], scale: float | None, notes: Notes) -> tuple[str, float, float | None]:
    """A deck's length unit, its size in mm, and the kg/mm³ in one unit of density.

    Decks declare none, but only one system makes their densities those of a solid.
    """
    if not densities:
        return "millimetres", scale or 1.0, None
    typical = max(densities)
    fitting = [
        (length, size, mass, kg / size**3)
        for length, size, mass, kg in _SYSTEMS
        if scale in (None, size) and 800 <= typical * kg / size**3 * KG_M3 <= 20_000
    ]
    if len(fitting) > 1 and 2000 <= typical * fitting[0][3] * KG_M3 <= 9000:
        fitting = fitting[:1]  # a common metal, against a rare plastic in a rare system
    if len(fitting) > 1:
        options = " or ".join(f"{length} and {mass}" for length, _, mass, _ in fitting)
        raise CadbalError(
            "its density of {typical:g} could be in {options}. Give {model.unit}.",
            code="ambiguous-unit",
            typical=typical,
            options=options,
        )
    if not fitting:
        notes.warn(
            "The deck's density of {typical:g} fits no usual system of units with this length, and was "
            "ignored.",
            code="density-ignored",
            typical=typical,
        )
        return "millimetres", scale or 1.0, None
    length, size, mass, density = fitting[0]
    notes.assume(
        "The deck's density of {typical:g} was read in {mass} and {length}: {density:.5g kg/m³}.",
        code="deck-density-unit",
        typical=typical,
        mass=mass,
        length=length,
        density=typical * density * KG_M3,
    )
    return length, size, density


def deck_force(size: float, density: float | None, stiffest: tuple[float, float] | None) -> float | None:
    """The N in a deck's unit of force, or None if nothing shows it.

    `size` and `density` are as `deck_units` gives them. `stiffest` is its greatest modulus and that
    material's density, as written. Decks in ms, and those that mix MPa with kg, differ only in the modulus.
    """
    in_seconds = density and density * size**4 / 1e3
    if stiffest is None:
        return in_seconds
    modulus, own = stiffest
    if in_seconds and own and _SOUND[0] < (modulus / own) ** 0.5 * size / 1e3 < _SOUND[1]:
        return in_seconds
    fitting = [
        force for force in _FORCES.get(size, [1.0]) if _MODULI[0] <= modulus * force / size**2 < _MODULI[1]
    ]
    return fitting[0] if fitting else in_seconds
