"""The review of a correction, the places that it protects, and the other ways that were tried."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from cadbal.results.section import Section, Words

if TYPE_CHECKING:
    from cadbal.correction.datum import Datum
    from cadbal.correction.review.changes import Check
    from cadbal.correction.solve.choice import RunnerUp
    from cadbal.correction.space.places import Place
    from cadbal.recognition.features import Features


class ReviewCheck(Section):
    """One condition on the written model. There is no `pass` unless every one is `ok`."""

    check: str
    ok: bool
    detail: Words

    @classmethod
    def of(cls, check: Check) -> Self:
        """As the review found it."""
        return cls(check=check.check, ok=check.ok, detail=check.detail)


class ProtectedPlace(Section):
    """Where no metal may be added, or none cut. A job releases it by its `name`."""

    name: str
    what: Words
    from_mm: float
    to_mm: float
    no_adding: bool
    no_cutting: bool
    released: bool

    @classmethod
    def of(cls, place: Place, features: Features) -> Self:
        """Its stretch is given no farther than the part's ends."""
        start, end = min(zone.start for zone in place.zones), max(zone.end for zone in place.zones)
        start, end = (round(min(max(float(at), features.start), features.end), 3) for at in (start, end))
        return cls(
            name=place.name,
            what=place.what,
            from_mm=start,
            to_mm=end,
            no_adding=bool(place.no_adding),
            no_cutting=bool(place.no_cutting),
            released=place.released,
        )


class Alternative(Section):
    """Another way that `auto` weighed. `keys` choose it in a job. One that `suffices` was not built."""

    method: str
    keys: dict[str, str | bool]
    what: Words
    suffices: bool
    summary: Words

    @classmethod
    def of(cls, other: RunnerUp) -> Self:
        """In one line."""
        way = other.way
        return cls(
            method=way.method,
            keys=dict(way.choices),
            what=way.what,
            suffices=other.suffices,
            summary=other.summary,
        )


class DrawingDatum(Section):
    """What the drawing's angles are measured from. `angle_deg` is its own, in the model."""

    what: Words
    angle_deg: float
    to_be_marked: bool

    @classmethod
    def of(cls, datum: Datum) -> Self:
        """As it was found on the part."""
        return cls(what=datum.what, angle_deg=datum.angle, to_be_marked=datum.to_be_marked)
