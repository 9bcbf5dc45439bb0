"""A thin part is judged on its static unbalance alone, so its correction must not make it wobble."""

from dataclasses import dataclass

from cadbal.correction import thresholds
from cadbal.correction.review.changes import Check
from cadbal.correction.space.workpiece import Workpiece
from cadbal.dynamics.moments import Moments
from cadbal.phrases import Phrase
from cadbal.rotor.rotor import Rotor
from cadbal.units import G_MM


@dataclass(frozen=True, eq=False)
class ThinPart:
    """Its plate lies between `start` and `end`. `permissible` is its static unbalance's, in kg·mm."""

    start: float
    end: float
    before: Moments
    permissible: float

    @classmethod
    def of(
        cls, rotor: Rotor, workpiece: Workpiece, thickest: float = thresholds.THIN_PART
    ) -> "ThinPart | None":
        """None where the couple is judged at bearings, or the part is no plate that can be worked through."""
        kinds, radius = [place.kind for place in workpiece.places], workpiece.features.radius
        plate = workpiece.anatomy.plate_at(thresholds.SLIM_BORE * radius)
        if rotor.bearings or plate is None or "passage" in kinds or kinds.count("friction-face") == 1:
            return None
        blades = [zone for place in workpiece.places if place.kind == "blades" for zone in place.no_cutting]
        ends = [*plate, *(end for zone in blades for end in (zone.start, zone.end))]
        if max(ends) - min(ends) > thickest * radius:
            return None
        return cls(*plate, rotor.moments, rotor.judgement.static.permissible or 0.0)

    @property
    def middle(self) -> float:
        """Of the plate."""
        return (self.start + self.end) / 2

    @property
    def allowed(self) -> float:
        """The couple that it had, and a little more."""
        slight = max(self.permissible, thresholds.SLIGHT_COUPLE * abs(self.before.unbalance))
        return abs(self.before.couple(self.middle)) + slight * (self.end - self.start)

    def may_be_corrected_at(self, position: float) -> bool:
        """Whether one correction there leaves no more couple than is allowed."""
        return abs(self.before.couple(position)) <= self.allowed

    def check(self, after: Moments) -> Check:
        """Of the corrected rotor."""
        was, now = (round(abs(own.couple(self.middle)) * G_MM, 1) for own in (self.before, after))
        found = Phrase(
            "About the plate's middle, the couple was {was:,.5g g·mm²} and is {now:,.5g g·mm²}.",
            was=was,
            now=now,
        )
        ok = abs(after.couple(self.middle)) <= self.allowed
        return Check("couple", ok, found + " Work through a thin part, or on both its faces." * (not ok))
