"""The bobweight card, as an engine shop writes it."""

from collections.abc import Iterator, Sequence

from cadbal.output.text import Table
from cadbal.output.wording import Wording, number
from cadbal.results.bobweights import Bobweight

_MOST_IN_GRAMS = 20  # kg
_FIGURES = 5  # a shop weighs a bobweight to a tenth of a gram


def _card(title: str, weight: Bobweight, wording: Wording) -> Table:
    unit, size = wording.mass_unit(
        weight.mass_kg, _MOST_IN_GRAMS if wording.display.mass == "g" else _MOST_IN_GRAMS / 4
    )

    def mass(kilograms: float) -> str:
        return number(kilograms / size, figures=_FIGURES)

    rows = [
        [
            part.name.replace("_", " "),
            mass(part.each_kg),
            str(part.count),
            f"{part.share * 100:.4g}%",
            mass(part.mass_kg),
        ]
        for part in weight.parts
    ]
    totals = {
        "all that rotates": weight.rotating_kg,
        "all that reciprocates": weight.reciprocating_kg,
    }
    rows += (len(weight.parts) > 2) * [
        [name, mass(whole), "", "", mass(counted)]
        for (name, whole), counted in zip(
            totals.items(), (weight.rotating_kg, weight.mass_kg - weight.rotating_kg)
        )
    ]
    rows += [
        ["BOBWEIGHT", "", "", "", mass(weight.mass_kg)],
        ["each half", "", "", "", mass(weight.mass_kg / 2)],
    ]
    if weight.hung_weight_kg is not None and weight.hung_weight_kg > 0:
        rows.append(
            ["or, hung from the bare rod" + "s" * (weight.rods > 1), "", "", "", mass(weight.hung_weight_kg)]
        )
    return Table(title, ["part", f"each\n{unit}", "count", "share", f"counted\n{unit}"], rows, "lead")


def bobweight_tables(weights: Sequence[Bobweight], wording: Wording) -> Iterator[Table]:
    """Where each crankpin is, and one card for each set of pins that carry like parts."""
    rows = [
        [
            str(pin),
            wording.size(own.position_mm, 2),
            f"{round(own.angle_deg, 2) % 360:g}",
            ", ".join(map(str, own.cylinders)),
        ]
        for pin, own in enumerate(weights, 1)
    ]
    yield Table(
        "Crankpins and their cylinders",
        ["pin", f"position\n{wording.unit('mm')}", "angle\n°", "cylinders"],
        rows,
    )
    alike: dict[str, list[int]] = {}
    for pin, own in enumerate(weights, 1):
        alike.setdefault(str(_card("", own, wording).rows), []).append(pin)
    for pins in alike.values():
        which = f", for pin{'s' * (len(pins) > 1)} {', '.join(map(str, pins))}" * (len(alike) > 1)
        yield _card(f"Bobweight card{which}", weights[pins[0] - 1], wording)
