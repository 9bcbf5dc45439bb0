"""The metal that carries the load: through a crank's webs, and along a shaft."""

from collections.abc import Iterator
from itertools import pairwise

from cadbal.correction import thresholds
from cadbal.correction.space.anatomy import Anatomy, Web
from cadbal.correction.space.places import Place
from cadbal.correction.space.zones import Zone
from cadbal.phrases import Phrase
from cadbal.units import angle_of


def _through(web: Web) -> Place:
    discs = [(pin.centre, thresholds.SHOULDER * pin.cylinder.radius) for pin in web.pins]
    discs.append((0j, thresholds.SHOULDER * (web.main or web.pins[0].cylinder).radius))
    (centre, radius), other = discs[:2]
    what = f"the web's section from pin to {'pin' if len(web.pins) > 1 else 'journal'}"
    what += Phrase(" at {start:mm}", start=(web.start + web.end) / 2)
    joins = other if abs(other[0] - centre) > thresholds.SAME_POSITION else None
    zone = Zone(what, *web.stretch, 0.0, radius, centre, joins=joins)
    return Place("load-path", what, "load path", no_cutting=[zone])


def _pin_sides(anatomy: Anatomy) -> Place:
    """Metal there only cancels a counterweight, and loads the bearings and the webs twice over."""
    what, half = "the pins' side of the webs", thresholds.PIN_SIDE
    zones = [
        Zone(what, *web.stretch, abs(pin.centre) / 2, arc=((angle_of(pin.centre) - half) % 360, 2 * half))
        for web in anatomy.webs
        for pin in web.pins
    ]
    return Place("pin-side", what, "load path", no_adding=zones)


def load_path(anatomy: Anatomy) -> Iterator[Place]:
    """A shaft runs on, through whatever it carries, from one journal to the next."""
    yield from map(_through, anatomy.webs)
    if anatomy.webs:
        yield _pin_sides(anatomy)
    what, pins = "the shaft between its journals", [pin.cylinder for pin in anatomy.features.pins]
    zones = [
        Zone(what, first.end, second.start, 0.0, min(first.radius, second.radius))
        for first, second in pairwise(anatomy.features.journals)
        if first.end < second.start and not any(first.end < pin.middle < second.start for pin in pins)
    ]
    if zones:
        yield Place("shaft", what, "load path", no_cutting=zones)
