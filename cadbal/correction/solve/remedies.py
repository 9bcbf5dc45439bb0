"""What would do it, where nothing sound is enough. Each is tried on the cheap model before it is offered."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cadbal.correction import thresholds
from cadbal.correction.solve.goal import Goal
from cadbal.correction.solve.search import Search
from cadbal.correction.solve.ways import ON_RIM, TUNGSTEN, Way
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.spec import CorrectionSpec
from cadbal.phrases import Phrase, Remedy, listed
from cadbal.units import G_MM, angle_of, significant

_GUESSED = (
    "outline",
    "arm",
    "lobes",
    "spokes",
    "slots",
    "mounting-face",
    "friction-face",
    "bore",
    "seat",
    "grooves",
    "passage",
)
_MOST_RELEASES = 3


def _keys(way: Way) -> Remedy:
    return Remedy(
        {f"correction.{key}": value for key, value in {"method": way.method, **way.choices}.items()}
    )


def _works(goal: Goal, spec: CorrectionSpec | None, workpiece: Workpiece) -> bool:
    return spec is not None and Search(goal, spec, workpiece).is_promising


def _larger_radius(goal: Goal, spec: CorrectionSpec, workpiece: Workpiece) -> Iterator[str]:
    """Only a crank's webs can grow outward: a weight on a face must lie on it."""
    in_the_way = ("body", "rod", "piston", "envelope")
    places = [place for place in workpiece.places if place.kind not in in_the_way]

    def works(radius: float) -> bool:
        return _works(goal, spec, replace(workpiece, places=places, radius_limit=radius, web_limit=radius))

    def within(radius: float) -> list[str]:
        return [
            place.what
            for place in workpiece.guarded
            if place.kind in in_the_way
            and any(
                zone.inner < radius and zone.overlaps(web.start, web.end)
                for zone in place.no_adding
                for web in workpiece.anatomy.webs
            )
        ]

    limit, own = workpiece.radius_limit, workpiece.features.radius
    low = min(limit, own) if within(limit) else limit
    high = thresholds.REMEDY_RADIUS * max(limit, own) if workpiece.anatomy.webs else own
    if high <= low or not works(high):
        return
    for _ in range(3):
        middle = (low + high) / 2
        low, high = (low, middle) if works(middle) else (middle, high)
    step = 10.0 ** math.floor(math.log10(high / 20))
    radius = math.ceil(thresholds.REMEDY_MARGIN * high / step) * step
    text = Phrase("a larger radius, R{radius:g (mm)}", radius=radius)
    if radius > limit:
        text += Phrase(" ({remedy})", remedy=Remedy({"correction.max_radius": radius}))
    if names := within(radius):
        moved = listed(names if len(names) <= 2 else [*names[:2], "others"])
        text += ", for which " + moved + " must make room, or the clearance be less"
    yield text


def _grinding(goal: Goal, workpiece: Workpiece) -> Iterator[str]:
    """As a mower's blade or a propeller is balanced, where there is nothing but blades."""
    is_bladed = any(place.kind == "blades" for place in workpiece.guarded)
    has_no_wheel = workpiece.anatomy.body_radius < thresholds.ARM_ROOT * workpiece.features.radius
    if is_bladed and has_no_wheel and not (goal.planes or goal.measured):
        heavy = goal.rotor.moments.unbalance
        grams = significant(abs(heavy) * G_MM / workpiece.features.radius, 2)
        yield Phrase(
            "grinding by hand: about {grams:g g} off the blades' tips, towards {angle:.0f}°",
            grams=grams,
            angle=angle_of(heavy),
        )


def remedies(
    goal: Goal,
    spec: CorrectionSpec,
    workpiece: Workpiece,
    ways: Sequence[Way],
    tried: Sequence[CorrectionSpec],
) -> list[str]:
    """`ways` are those that suit the part, and `tried` the specs that fell short."""
    found: list[str] = []
    if growing := next((own for own in tried if own.planes[0].method_name in ("reshape", "sector")), None):
        found += _larger_radius(goal, growing, workpiece)
    is_crank, untried = bool(workpiece.anatomy.webs), () if spec.planes[0].is_open else ways
    for way in [*untried, *ON_RIM * (not is_crank), TUNGSTEN]:
        if _works(goal, spec.using(way.method, way.choices, True), workpiece):
            found.append(
                way.what
                + (", if nothing runs on it" if way in ON_RIM else "")
                + Phrase(": {remedy}", remedy=_keys(way))
            )
            break
    guessed = [place for place in workpiece.guarded if place.kind in _GUESSED] * (not found and not is_crank)
    for place in guessed[:_MOST_RELEASES]:
        freed = replace(workpiece, places=[other for other in workpiece.places if other is not place])
        if any(_works(goal, own, freed) for own in tried):
            found.append(
                Phrase(
                    "work on {place}, if that does no harm: {remedy}",
                    place=place.what,
                    remedy=Remedy({"correction.release": place.name}),
                )
            )
            break
    return [*_grinding(goal, workpiece), *found]
