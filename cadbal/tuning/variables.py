"""The parameters as the search sees them: each scaled to its range, and set only to values that are drawn."""

import math
from dataclasses import dataclass
from typing import Literal

from cadbal.job.corrections import WorkshopTable
from cadbal.job.tuning import Parameter, Unit, finer, on_step
from cadbal.tuning import thresholds


@dataclass(eq=False)
class Variable:
    """A place on it is 0 at the range's low end, and 1 at its high end. The search learns the rest."""

    parameter: Parameter
    workshop: WorkshopTable
    turns: bool = False  # it only carries metal round the axis
    refined: int = 0  # how many decimals its step has gained
    is_idle: bool = False  # it changes nothing that is sought
    stuck: str | None = None  # why no value but the first can be built

    @property
    def is_free(self) -> bool:
        """Whether the search moves it."""
        return self.stuck is None and not self.is_idle

    @property
    def span(self) -> float:
        """Of its range."""
        return self.parameter.high - self.parameter.low

    @property
    def unit(self) -> Unit:
        """What turns metal is an angle, whatever its name."""
        likely = self.parameter.likely_unit
        return "deg" if self.turns and likely == "mm" else likely

    @property
    def degrees(self) -> float:
        """Its range, if it is an angle."""
        return math.degrees(self.span) if self.unit == "rad" else self.span

    @property
    def may_turn(self) -> bool:
        """Whether it could be an angle that is wide enough to be treated as one."""
        is_named = self.unit != "mm"
        return self.parameter.unit != "mm" and self.degrees >= thresholds.LEAST_TURN * (1 if is_named else 2)

    @property
    def goes_far_round(self) -> bool:
        """Whether its range is too wide for any angle but a place round the axis."""
        return self.may_turn and self.degrees >= thresholds.WIDE_TURN

    @property
    def wraps(self) -> bool:
        """Whether it goes right round, and so has no ends."""
        return self.turns and self.degrees > 359.8

    @property
    def step(self) -> float:
        """To which its values are rounded."""
        step = self.parameter.usual_step(self.workshop, self.unit)[0]
        for _ in range(self.refined):
            step = finer(step)
        return step

    @property
    def may_be_finer(self) -> bool:
        """Only a default step may."""
        is_default = self.parameter.usual_step(self.workshop, self.unit)[1]
        return is_default and 10.0**-self.refined > 2 * thresholds.FINEST

    def place(self, value: float) -> float:
        """Of a value."""
        return (value - self.parameter.low) / self.span

    def within(self, place: float, reach: float) -> tuple[float, float]:
        """How far a step may go from a place. A turn is known so well that it may go twice as far."""
        if not self.is_free:
            return place, place
        if self.wraps:
            half = 180 / self.degrees * min(2 * reach, 1)
            return place - half, place + half
        reach *= 1 + self.turns
        return max(place - reach, 0.0), min(place + reach, 1.0)

    def around(self, place: float) -> list[float]:
        """The one or two values on either side of a place that can be drawn, the nearer first."""
        low, high, step = self.parameter.low, self.parameter.high, self.step
        value = low + place * self.span
        if self.wraps and not 0 <= place <= 1:
            value = low + (value - low) % (360 * self.span / self.degrees)
        first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
        counts = {min(max(way(round(value / step, 6)), first), last) for way in (math.floor, math.ceil)}
        return sorted((on_step(count, step) for count in counts), key=lambda own: abs(own - value))

    def near(self, value: float, steps: int) -> list[float]:
        """The values that can be drawn within so many steps of this one."""
        places = (self.place(value + count * self.step) for count in range(-steps, steps + 1))
        return list(dict.fromkeys(self.around(place)[0] for place in places))

    def bound_at(self, value: float) -> Literal["lower", "upper"] | None:
        """Where the value is the last that can be drawn at one end."""
        if self.wraps or self.around(0)[0] < value < self.around(1)[0]:
            return None
        return "lower" if self.place(value) < 0.5 else "upper"
