"""Figures in the reader's units, and advice for the reader's controls. A result itself is metric."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

from cadbal.job.display import Display
from cadbal.output.controls import Controls, Flags
from cadbal.output.noise import noise_floors
from cadbal.phrases import PlainWording, Quantity, Remedy, listed
from cadbal.results.document import Sections
from cadbal.units import INCH, OUNCE, POUND, POUND_FORCE

NOISE = 5e-7  # less than this is rounding, and is shown as 0
MOST_IN_GRAMS = 10  # kg; a correction or a bobweight is in grams or ounces up to this
_FOOT = 12 * INCH / 1e3
# A metric unit, the one that stands for it in an inch shop, and the size of that.
_IN_INCHES = {
    "mm": ("in", INCH),
    "mm²": ("in²", INCH**2),
    "mm³": ("in³", INCH**3),
    "µm": ("mil", INCH),
    "kg·mm²": ("lb·in²", POUND * INCH**2),
    "kg/m³": ("lb/in³", POUND / INCH**3 * 1e9),
    "m/s": ("ft/s", _FOOT),
    "m/s²": ("ft/s²", _FOOT),
    "km/h": ("mph", 1.609344),
    "N": ("lbf", POUND_FORCE),
    "N·m": ("lbf·ft", POUND_FORCE * _FOOT),
    "J": ("ft·lbf", POUND_FORCE * _FOOT),
    "N/mm": ("lbf/in", POUND_FORCE / INCH),
    "MPa": ("psi", POUND_FORCE / INCH**2),
}
_LOADS = ("g·mm", "g·mm²", "N", "N·m")
_UNBALANCES = {"g·in": INCH, "oz·in": OUNCE * 1e3 * INCH}
_MASSES = {"g": (("g", 1e-3), ("kg", 1.0)), "oz": (("oz", OUNCE), ("lb", POUND))}


def number(value: float | None, exact: bool = False, figures: int = 4) -> str:
    """Four figures, or all of a dimension's, with no exponent at everyday sizes."""
    if value is None or not math.isfinite(value):
        return "–"
    if exact:
        return f"{round(value, 4) + 0.0:.10g}"
    if abs(value) < NOISE:
        return "0"
    text = f"{value:,.{max(figures - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


@dataclass(frozen=True)
class Wording(PlainWording):
    """Takes figures in a result's own units."""

    display: Display = field(default_factory=Display)
    floors: Mapping[str, float] = field(default_factory=dict, compare=False)  # of noise, by metric unit
    controls: Controls = field(default_factory=Flags, compare=False)

    @classmethod
    def of(cls, result: Sections, controls: Controls | None = None) -> Self:
        """In the units that the result names, and no more finely than it is known."""
        own = result.display
        display = Display(own.length == "in", own.mass, own.unbalance) if own else Display()
        return cls(display, noise_floors(result), controls or Flags())

    @cached_property
    def _units(self) -> dict[str, tuple[str, float]]:
        units, name = dict(_IN_INCHES if self.display.inch else {}), self.display.unbalance
        if name in _UNBALANCES:
            units |= {"g·mm": (name, _UNBALANCES[name]), "g·mm²": (f"{name}²", _UNBALANCES[name] * INCH)}
        return units

    def unit(self, metric: str) -> str:
        """The name of the reader's unit."""
        return self._units.get(metric, (metric, 1.0))[0]

    def value(self, value: float, metric: str) -> float:
        """In the reader's unit."""
        return value / self._units.get(metric, (metric, 1.0))[1]

    def is_noise(self, value: float, metric: str) -> bool:
        """Whether it is shown as 0, and with no angle."""
        return abs(value) < max(self.floors.get(metric, 0.0), NOISE)

    def cleaned(self, value: float, metric: str) -> float:
        """In the reader's unit, and 0 if it is noise."""
        return 0.0 if self.is_noise(value, metric) else self.value(value, metric)

    def figure(self, value: float | None, metric: str) -> str:
        """To four figures, or as many as stand above the noise, for under a heading that has the unit."""
        if value is None or not math.isfinite(value):
            return number(value)
        floor = self.floors.get(metric) or NOISE / 1e3
        known = 1 + math.floor(math.log10(max(abs(value), floor))) - math.floor(math.log10(floor))
        return number(self.cleaned(value, metric), figures=min(known, 4))

    def amount(self, value: float | None, metric: str) -> str:
        """With its unit."""
        return f"{self.figure(value, metric)} {self.unit(metric)}"

    def vector(self, size: float, angle: float, metric: str = "g·mm") -> str:
        """For under a heading that has the unit. Noise has no angle."""
        if self.is_noise(size, metric):
            return "0"
        return f"{self.figure(size, metric)} at {round(angle, 1) % 360:.1f}°"

    def size(self, millimetres: float | None, decimals: int = 4) -> str:
        """A dimension, to so many decimals of a millimetre or about as finely in inches."""
        if millimetres is None or not self.display.inch:
            return number(millimetres and round(millimetres, decimals), exact=True)
        return f"{round(millimetres / INCH, 4 if decimals > 2 else 3) + 0.0:.10g}"

    def mass_unit(self, kilograms: float, most_small: float = 1.0) -> tuple[str, float]:
        """The unit that suits such a mass, and its size in kg."""
        return _MASSES[self.display.mass][abs(kilograms) >= most_small]

    def mass(self, kilograms: float, most_small: float = 1.0) -> str:
        """With its unit: grams or ounces below `most_small`, which is in kg."""
        name, size = self.mass_unit(kilograms, most_small)
        return f"{number(kilograms / size)} {name}"

    def quantity(self, quantity: Quantity) -> str:
        """In the reader's unit. A load loses the decimals that a table would not give it."""
        metric, values, name = quantity.unit, quantity.values, self.unit(quantity.unit)
        if metric in ("g", "kg"):
            kilograms = [value / (1e3 if metric == "g" else 1) for value in values]
            name, size = self.mass_unit(max(map(abs, kilograms)), MOST_IN_GRAMS if metric == "g" else 1)
            figures = [number(value / size) for value in kilograms]
        elif metric == "mm":
            figures = [
                number(value / INCH, figures=2) if abs(value) < 0.1 else self.size(value) for value in values
            ]
        else:
            figures = [self.figure(value, metric) for value in values]
        if name == metric and metric not in _LOADS:
            return super().quantity(quantity)
        return ", ".join(figures) + ("" if quantity.is_bare else f" {name}")

    def remedy(self, remedy: Remedy) -> str:
        """By the front end's own controls, where it has one for every key."""
        controls = self.controls
        if not all(controls.has(key, value) for key, value in remedy.keys.items()):
            line = super().remedy(remedy)
            return line if isinstance(controls, Flags) else f"{line} in a job file"
        return listed(controls.name(key, value) for key, value in remedy.keys.items())

    def written_out(self, answers: Iterable[Remedy]) -> Iterable[Remedy]:
        """Less those that the front end offers as buttons."""
        return [own for own in answers if not self.controls.is_button(own)]
