"""The cranks of an assembly, each with the loops that it drives.

Any body with a pin off its own line could be a crank. Each such reading is grown, dyad by dyad, and scored:
the cues count for it, and whatever would lock it or collide counts against it. The best one stands.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from cadbal.dynamics.mechanism import FRAME, MAIN
from cadbal.geometry.axis import Axis
from cadbal.recognition import thresholds, weights
from cadbal.recognition.couplings import NOTHING, Coupling, Couplings, Unit
from cadbal.recognition.dyads import Dyad, Dyads
from cadbal.recognition.hinges import Hinges
from cadbal.recognition.trains import Stage, Train


@dataclass(frozen=True, eq=False)
class Reading:
    """A train with its score, and the best reading of the same links that has another frame."""

    train: Train
    score: float
    rival: "Reading | None" = None


def _evidence(found: Couplings, crank: Unit, at: complex, pin: complex) -> float:
    """For turning about one line and not the other: its round faces, and how central it is."""
    barrels, shares = found.barrels, np.full(len(found.places), thresholds.OTHERS_IN_LINE)
    shares[found.rows(crank)] = 1
    areas = barrels.length * barrels.radius * barrels.cover * shares
    area = areas[found.on_line(at) & (barrels.cover > thresholds.LEAST_EYE)].sum()
    # An eccentric sheave has its centre on its pin, which goes round both lines.
    own = found.rows(crank)
    is_sheave = (
        any(found.tread(crank, end) is not None for end in (at, pin))
        and barrels.radius[own].max() > abs(pin - at)
        and len(own) < thresholds.MOST_EYES
    )
    return float(
        area / (weights.CRANK_OFFSET + (not is_sheave) * abs((found.centre(crank) - at) / (pin - at)))
    )


def _lines(found: Couplings, crank: Unit) -> list[tuple[complex, float]]:
    """The centre and the radius of its largest round faces and hinges, one on each line."""
    barrels, lines = found.barrels, list[tuple[complex, float]]()
    rows = np.union1d(found.rows(crank), [hinge.pin for hinge in found.hinges_of(crank)]).astype(int)
    rows = rows[(found.is_parallel & (barrels.cover > thresholds.LEAST_EYE))[rows]]
    for row in rows[np.argsort(-(barrels.length * barrels.radius)[rows], kind="stable")]:
        slack = thresholds.IN_LINE * barrels.radius[row]
        if len(lines) < thresholds.MOST_AXES and all(abs(found.places[row] - at) > slack for at, _ in lines):
            lines.append((found.places[row], barrels.radius[row]))
    return lines


def _lead(train: Train, dyad: Dyad) -> float:
    """By how many doublings the crank's own line is likelier than that of a dyad's pin."""
    own, other = (
        _evidence(train.found, train.bodies[MAIN], *ends) for ends in permutations([train.pivot, dyad.pin.at])
    )
    return float(np.clip(np.log2(own / max(other, 1e-9)), -2, 2))


def _runs_in_frame(train: Train, dyad: Dyad) -> bool:
    """Whether what holds the crank is larger than all that lies on this pin."""
    found = train.found
    touched = dyad.first.union(*(found.touching.of(number) for number in dyad.first))
    return found.volume(train.on_pivot) > found.volume(touched - train.bodies[MAIN] - train.on_pivot)


def _is_eccentric(train: Train, dyad: Dyad) -> bool:
    """Only a link that lies over the crank's axis orbits. Anything else is a washer, a tool or an idler."""
    found, arm, hinge = train.found, dyad.pin.at - train.pivot, dyad.pin.hinge
    if not (hinge and hinge.is_drawn and (_lead(train, dyad) > 0 or _runs_in_frame(train, dyad))):
        return False
    barrels, rows, outline = found.barrels, found.rows(train.bodies[MAIN]), found.outline(dyad.first)
    if barrels.body[hinge.pin] in dyad.first:
        is_carried = np.abs(outline - dyad.pin.at).max() > thresholds.WIDEST_SEAT * barrels.radius[hinge.pin]
    else:
        is_carried = True
    is_carried &= (
        abs(found.centre(dyad.first) - dyad.pin.at)
        < thresholds.ORBITS_OFF_CENTRE * np.abs(outline - dyad.pin.at).max()
    )
    on_pin, on_axis = (rows[found.on_line(at)[rows]] for at in (dyad.pin.at, train.pivot))
    is_shaft = barrels.convex[on_pin].any() and barrels.convex[on_axis].any()
    is_carried &= is_shaft or abs(arm) < barrels.radius[on_pin].max(initial=0)
    return bool(is_carried and ((outline - train.pivot) / arm).real.min() < 0)


def _is_possible(train: Train, dyad: Dyad, carrier: int) -> bool:
    found, moving = train.found, train.floating | train.bodies[MAIN]
    if any(own and max(own, key=found.solids.volume) in train.barred for own in (dyad.first, dyad.second)):
        return False
    if dyad.bodies & (moving | train.on_pivot | train.bodies[FRAME]) or (
        dyad.outer and dyad.outer.other & moving
    ):
        return False
    rows = found.rows(dyad.first)
    if (found.on_line(train.pivot)[rows] & (found.barrels.cover[rows] > thresholds.CLOSED_EYE)).any():
        return False  # the other half of a built-up crank
    if not dyad.reaches(train.path(carrier, dyad.pin.at)):
        return False
    throw = abs(dyad.pin.at - train.pivot)
    if dyad.cue == "bare rod" and dyad.middle:
        if abs(found.centre(train.bodies[MAIN]) - train.pivot) > throw:
            return False
        return (
            carrier == MAIN
            and _lead(train, dyad) > 0
            and throw < abs(dyad.middle.at - dyad.pin.at) / thresholds.LEAST_ROD_RATIO
        )
    return dyad.cue != "orbit" or (carrier == MAIN and _is_eccentric(train, dyad))


def _aimed_at_crank(train: Train, dyad: Dyad) -> Dyad:
    """Where nothing holds a rod's far end, it is taken to run towards the crank."""
    assert dyad.middle
    arm = dyad.middle.at - train.pivot
    return replace(
        dyad,
        outer=Coupling(
            NOTHING,
            dyad.middle.at,
            dyad.middle.position,
            arm / abs(arm),
        ),
    )


def _offers(train: Train, carrier: int) -> list[Dyad]:
    """From each pin of one link, and from each round cam of the crank. The likeliest come first."""
    found, own, barrels = train.found, train.bodies[carrier], train.found.barrels
    taken, off_axis = train.floating | train.bodies[MAIN], ~found.on_line(train.pivot)
    pins = (pin for pin in found.pins(own) if pin.hinge and off_axis[pin.hinge.pin] and not pin.other & taken)
    offers = [dyad for pin in pins if pin.hinge for dyad in train.dyads.hanging(pin.hinge, pin.other)]
    if carrier == MAIN:
        rows = found.rows(own)
        cams = rows[
            (off_axis & found.is_parallel & barrels.convex & (barrels.cover > thresholds.CLOSED_EYE))[rows]
        ]
        offers += [dyad for row in cams.tolist() for dyad in train.dyads.following(row)]
    ranks = {
        own: (-own.weight, len(own.bodies) * bool(own.middle), -found.volume(own.first))
        for own in offers
        if own.weight > 0 and _is_possible(train, own, carrier) and _prior(train, own, carrier) > 0
    }
    return sorted(ranks, key=ranks.__getitem__)


def _prior(train: Train, dyad: Dyad, carrier: int) -> float:
    """Its weight, less a penalty where the crank would sooner turn about this pin."""
    return dyad.weight + weights.UNLIKELY_LINE * min(_lead(train, dyad), 0) * (carrier == MAIN)


def _against(train: Train, stage: Stage, free: Unit) -> Iterator[float]:
    """What speaks against a dyad, the cheapest test first."""
    if stage.dyad.cue == "bare rod" and any(own.dyad.cue != "bare rod" for own in train.stages):
        return  # the crank is proven, and where this rod's far end goes is not known
    yield weights.UNGUIDED * (not train.is_guided(stage))
    yield from (weights.LOCKED * train.locked(link, free) for link in (*stage.links, MAIN))
    yield weights.COLLIDING * train.collision((MAIN, *stage.links))


def _proof(train: Train, stage: Stage, free: Unit = NOTHING) -> float:
    score = _prior(train, stage.dyad, stage.carrier)
    for penalty in _against(train, stage, free):
        if (score := score - penalty) <= 0:
            break
    return score


def _tried(train: Train, dyad: Dyad, carrier: int) -> tuple[float, Dyad]:
    """Its score, with the dyads that lead to it. What it may drive in its turn is not yet in its way."""
    before = train.leading_to(carrier)
    carrier = train.renumbered(carrier, before)
    if dyad.cue == "bare rod" or (dyad.cue == "free piston" and not before.extended(dyad, carrier).turns):
        dyad = _aimed_at_crank(train, dyad)
    if not (trial := before.extended(dyad, carrier)).turns:
        return 0.0, dyad
    if dyad.cue == "bare rod" and train.stages:
        return dyad.weight, dyad
    further = (own for link in (MAIN, *trial.stages[-1].links) for own in _offers(trial, link) if own.outer)
    free = NOTHING.union(train.floating - trial.floating, *(own.first for own in further))
    return _proof(trial, trial.stages[-1], free), dyad


def _grown(train: Train) -> Train:
    carrier = MAIN
    while carrier < len(train.bodies):
        offers = _offers(train, carrier)
        while offers:
            same = [own for own in offers if own.first & offers[0].first or own.second & offers[0].second]
            offers = [own for own in offers if own not in same]
            best: tuple[float, Dyad | None] = (0.0, None)
            for own in same[: thresholds.MOST_TRIALS]:
                if own.weight > best[0] + weights.CLEAR_SCORE and _is_possible(train, own, carrier):
                    best = max(best, _tried(train, own, carrier), key=lambda pair: pair[0])
            if dyad := best[1]:
                train = train.extended(dyad, carrier).with_riders(())
        carrier += 1
    return train


def _proven(train: Train) -> Reading | None:
    """Without the dyads that do not stand, now that all its links are known."""
    while train.stages:
        scores = [_proof(train, stage) for stage in train.stages]
        if min(scores) > 0:
            whole = train.with_riders(range(MAIN + 1, len(train.bodies)))
            return Reading(train, sum(scores) + _as_frame(whole))
        train = train.without(max(n for n, score in enumerate(scores) if score <= 0))
    return None


def _as_frame(train: Train) -> float:
    """The signs of a frame: it reaches farther than its links, is larger, and stands square."""
    found = train.found
    frame = NOTHING.union(*(found.unit_of[number] for number in train.bodies[FRAME]))
    crank = np.abs(found.outline(train.bodies[MAIN]) - train.pivot).max()
    score = -weights.LOPSIDED_CRANK * abs(found.centre(train.bodies[MAIN]) - train.pivot) / crank
    score += weights.LIKELIER_LINE * _lead(train, train.stages[0].dyad)
    if frame:
        score -= weights.UNHELD_CRANK * (not train.on_pivot)
        score += np.clip(np.log2(np.abs(found.outline(frame) - train.pivot).max() / crank), -3, 1)
        score += weights.LARGER_FRAME * np.clip(
            np.log2(found.volume(frame) / max(map(found.volume, train.bodies[MAIN:]))), -2, 2
        )
    pivots = [
        own.dyad.outer.at - train.pivot for own in train.stages if own.dyad.outer and not own.dyad.outer.along
    ]
    ways = [found.axis.to_model[:3, :2] @ [at.real, at.imag] / abs(at) for at in pivots if at]
    return float(
        score + weights.SQUARE_FRAME * any(np.abs(way).max() > 1 - thresholds.PARALLEL**2 for way in ways)
    )


def _cranks(found: Couplings) -> Iterator[Train]:
    dyads = Dyads(found)
    for unit in (unit for unit in found.units if found.pins(unit)):
        lines = _lines(found, unit)
        pins = [at for at, _ in lines]
        for pivot in dict.fromkeys(
            max((at for at in pins if at != pin), key=lambda at: _evidence(found, unit, at, pin))
            for pin in pins
            if pins[1:]
        ):
            hinges = [own for own in found.hinges_of(unit) if found.on_line(pivot)[own.pin]]
            yield Train(
                dyads,
                pivot,
                (NOTHING, unit),
                NOTHING.union(*(own.fitted | own.rollers for own in hinges)) - unit,
            )


def _promise(train: Train) -> float:
    """What it would score by its likeliest dyad alone, if nothing were in the way."""
    return max(
        (
            _prior(train, own, MAIN) + _as_frame(train.extended(own, MAIN))
            for own in _offers(train, MAIN)[: thresholds.MOST_TRIALS]
        ),
        default=0.0,
    )


def _directions(hinges: Hinges) -> Iterator[Axis]:
    left = sorted(
        hinges.every, key=lambda own: -hinges.barrels.radius[own.pin] * hinges.barrels.length[own.pin]
    )
    while left:
        yield (axis := Axis.standard(np.zeros(3), hinges.direction(left[0])))
        left = [own for own in left if not hinges.is_along(own, axis.direction)]


def find_trains(hinges: Hinges, stated: Mapping[int, str]) -> list[Reading]:
    """The best first. No body moves in two. `stated` are the job's roles."""
    barred = frozenset(n for n, role in stated.items() if role in ("stationary", "rotor", "bearing"))
    still = frozenset(n for n, role in stated.items() if role not in ("rotor", "other-shaft"))
    cranks = (train for axis in _directions(hinges) for train in _cranks(Couplings(hinges, axis)))
    trains = [replace(train, barred=barred) for train in cranks if not train.bodies[MAIN] <= still]
    promises = {train: _promise(train) for train in trains}
    likeliest = sorted((own for own in trains if promises[own] > 0), key=lambda own: -promises[own])
    readings: list[Reading] = []
    for train in likeliest[: thresholds.MOST_TRIALS]:
        # What is a link of a reading that is better by a whole dyad is not tried as a crank.
        far_better = (own for own in readings if own.score > promises[train] + max(weights.DYADS.values()))
        is_beaten = any(train.bodies[MAIN] & own.train.floating for own in far_better)
        if not is_beaten and (reading := _proven(_grown(train))):
            readings.append(reading)
    kept: list[Reading] = []
    for own in sorted(readings, key=lambda own: -own.score):
        moving = own.train.floating | own.train.bodies[MAIN]
        clashing = [
            n
            for n, other in enumerate(kept)
            if moving & (other.train.floating | other.train.bodies[FRAME])
            or own.train.bodies[FRAME] & (other.train.floating | other.train.bodies[MAIN])
            or (own.train.floating | own.train.bodies[MAIN]) & other.train.bodies[MAIN]
        ]
        if own.score > 0 and not clashing:
            kept.append(own)
        elif (
            own.score > 0
            and not kept[clashing[0]].rival
            and own.train.bodies[FRAME] & kept[clashing[0]].train.floating
        ):
            kept[clashing[0]] = replace(kept[clashing[0]], rival=own)
    taken = NOTHING.union(*(body for own in kept for body in own.train.bodies))
    for index, own in enumerate(kept):
        train = own.train.with_riders(range(MAIN + 1, len(own.train.bodies)), taken)
        kept[index], taken = replace(own, train=train), taken | train.floating
    return kept
