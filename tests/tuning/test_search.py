"""The search alone, on responses that are formulas, from seeded starts."""

import statistics

import numpy as np
import pytest

from cadbal.job.corrections import WorkshopTable
from cadbal.job.tuning import Parameter
from cadbal.tuning.search import Search
from cadbal.tuning.trials import Reading, Trials
from cadbal.tuning.variables import Variable
from tests.support import polar

# The ranges; the unbalance; and the mass that is added.
RESPONSES = {
    "a radius": ({"r": (40, 90)}, lambda r: r**3, lambda r: r**2),
    "a hole": ({"d": (4, 20), "angle": (0, 360)}, lambda d, a: polar(d**2, a), lambda d, a: d**2),
    "an unnamed angle": ({"d": (4, 20), "q": (0, 350)}, lambda d, a: polar(d**2, -a), lambda d, a: d**2),
    "radians": ({"d": (4, 20), "theta": (0, 6.283)}, lambda d, a: d**2 * np.exp(1j * a), lambda d, a: d**2),
    "two holes": (
        {"a": (2, 20), "b": (2, 20)},
        lambda a, b: a**2 + polar(b**2, 100),
        lambda a, b: a * a + b * b,
    ),
    "two rings": ({"a": (0, 360), "b": (0, 360)}, lambda a, b: polar(1, a) + polar(1, b), lambda a, b: 0),
    "a sector": (
        {"r": (50, 90), "arc": (10, 140)},
        lambda r, a: r**3 * (polar(1, a) - polar(1, -40)),
        lambda r, a: r**2 * (a + 40),
    ),
}


def searched(name, seed, fails=lambda way: False):
    """`fails` is given how far the first parameter has gone, from 0 at the start to 1 at the answer."""
    ranges, unbalance, mass = RESPONSES[name]
    low, high = np.array(list(ranges.values())).T
    shares = np.random.default_rng(seed).uniform(0.1, 0.9, (2, len(ranges)))
    start, answer = map(tuple, np.round(low + shares * (high - low), 2).tolist())
    limit = abs(unbalance(*answer)) / 100

    def rebuild(values):
        assert all(low <= values) and all(values <= high)
        if fails((values[0] - start[0]) / (answer[0] - start[0])):
            return "it fails"
        left = complex(unbalance(*values) - unbalance(*answer))
        return Reading(np.array([left / limit]), left, 1e3 + mass(*values), 1e3 + mass(*values), 0)

    variables = [Variable(Parameter(key, *ends), WorkshopTable()) for key, ends in ranges.items()]
    trials = Trials(variables, start, {start: rebuild(start)})
    return trials, Search(trials, rebuild).run()


@pytest.mark.parametrize("name", RESPONSES)
def test_it_balances_in_a_few_rebuilds_and_knows_each_effect(name):
    counts, unbalance = [], RESPONSES[name][1]
    for seed in range(8):
        trials, best = searched(name, seed)
        counts.append(len(trials.tried))
        assert trials.built[best].usage < 0.5
        for (effect, _, _), way in zip(trials.effects(best), 1e-5 * np.eye(len(best))):
            assert effect == pytest.approx((unbalance(*best + way) - unbalance(*best - way)) / 2e-5, rel=0.06)
    assert statistics.median(counts) < 10 and max(counts) <= 12


@pytest.mark.parametrize("name", ["a radius", "a hole", "two holes"])
@pytest.mark.parametrize(
    "fails", [lambda way: 0.3 < way < 0.85, lambda way: way > 1.05], ids=["band", "wall"]
)
def test_it_steps_round_values_that_fail(name, fails):
    runs = [searched(name, seed, fails) for seed in range(8)]
    assert any(trials.failed for trials, _ in runs)
    for trials, best in runs:
        assert trials.built[best].usage < 1 and len(trials.tried) <= 25


def _planes(*unbalances):
    """Each is given with its place between the two bearings."""
    return np.array([sum(own * (1 - at) for own, at in unbalances), sum(own * at for own, at in unbalances)])


def lightest(ranges, left, mass, seed):
    """`left` is given the values, and a seeded set of them that is in balance."""
    low, high = np.array(ranges).T
    shares = np.random.default_rng(seed).uniform(0.15, 0.85, (2, len(ranges)))
    start, balanced = map(tuple, np.round(low + shares * (high - low), 2).tolist())
    limit = np.abs(left(high, low)).max() / 3000

    def rebuild(values):
        planes = left(values, balanced) + 0j
        return Reading(planes / limit, planes.sum(), mass(*values), mass(*values), 0)

    variables = [Variable(Parameter(f"p{n}", *ends), WorkshopTable()) for n, ends in enumerate(ranges)]
    trials = Trials(variables, start, {start: rebuild(start)})
    best = Search(trials, rebuild, "mass").run()
    assert trials.built[best].usage < 0.5 and len(trials.tried) <= 25
    return best, balanced


@pytest.mark.parametrize("seed", range(6))
def test_a_thickness_is_spare_though_it_moves_the_throw_along_the_axis(seed):
    """Out of balance, that move looks like a couple which needs the second parameter."""

    def web(r, t):
        return (r**3 - 40**3) * t

    best, balanced = lightest(
        [(40, 90), (12, 22)],
        lambda values, wanted: _planes((web(*values) - web(*wanted), 0.3 + values[1] / 80)),
        lambda r, t: (r * r + 3000) * t,
        seed,
    )
    assert best == pytest.approx(((web(*balanced) / 12 + 40**3) ** (1 / 3), 12), abs=0.2)


@pytest.mark.parametrize("seed", range(4))
def test_two_webs_close_together_are_both_needed_for_the_couple(seed):
    best, balanced = lightest(
        [(40, 75), (40, 75)],
        lambda values, wanted: _planes(*zip(np.power(values, 3) - np.power(wanted, 3), (0.5, 0.51))),
        lambda a, b: a * a + b * b,
        seed,
    )
    assert best == pytest.approx(balanced, abs=0.5)
