"""Shaking a drawn machine, and comparing its forces with those of its known motion."""

import functools

from pytest import approx

import cadbal
from tests.machines import drawn_mechanisms as drawn

RUN = {"material": "steel", "rpm": 3000}
FIVE = [drawn.scotch_yoke, drawn.four_bar, drawn.balance_shaft, drawn.scroll, drawn.vibrator]
single, vibrator, yoke = map(functools.cache, (drawn.balance_shaft, drawn.vibrator, drawn.scotch_yoke))


def shake(machine, degrees=37.0, **more):
    return cadbal.shake(drawn.assembly(machine, degrees), **RUN, **more)


def forces(result):
    return {own.order: own.force_max_N for own in result.orders}


def agrees(result, machine):
    true = drawn.shaking(machine, 3000, list(forces(result)))
    return forces(result) == approx(true, abs=1e-4 * max(true.values()))
