"""The counterweights of a crank that has no model: typed as masses, or taken to be there."""

from collections.abc import Sequence

import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.engine.setup import EngineSetup
from cadbal.errors import CadbalError
from cadbal.notes import Notes
from cadbal.phrases import Remedy

_WEB_REACH = (0.6, 1.5)  # of the pitch, or of the throw: how far from its cylinder a counterweight may lie
_BALANCES = (
    0.2  # masses that leave less of the bobweights' unbalance are their counterweights, wherever they lie
)
_LEAST_ON_WEBS = 0.2  # of the bobweights' own unbalances; less than that is no set of counterweights


def _are_counterweights(setup: EngineSetup, masses: Sequence[Moments]) -> bool:
    cylinders = setup.engine.cylinders
    throws, radius = np.unique([cylinder.position for cylinder in cylinders]), cylinders[0].crank_radius
    reach = max(_WEB_REACH[0] * np.diff(throws).max(initial=0), _WEB_REACH[1] * radius)
    on_webs = [mass for mass in masses if mass.unbalance and np.abs(throws - mass.centre[2]).min() <= reach]

    def size(parts: Sequence[Moments]) -> float:
        total = Moments.total(parts)
        return abs(total.unbalance) + abs(total.couple(float(throws.mean()))) / max(
            np.ptp(throws), 4 * radius
        )

    def opposes(mass: Moments) -> bool:
        near = [w.unbalance for w in setup.bobweights if abs(w.centre[2] - mass.centre[2]) <= reach]
        return any((mass.unbalance * own.conjugate()).real < 0 for own in near)

    bare = size(setup.bobweights)
    opposing = sum(abs(mass.unbalance) for mass in on_webs if opposes(mass))
    is_enough = opposing > _LEAST_ON_WEBS * sum(abs(weight.unbalance) for weight in setup.bobweights)
    return is_enough or size([*setup.bobweights, *masses]) < _BALANCES * bare - 1e-9


def taken_counterweights(
    setup: EngineSetup, masses: Sequence[Moments], has_model: bool, to_be_designed: bool, notes: Notes
) -> list[Moments]:
    """Those that the job states or implies, and does not list. Any `to_be_designed` are not implied."""
    table, factor = setup.table, setup.hung_factor
    if has_model:
        if factor is not None or table.counterweighted:
            raise CadbalError(
                "engine: hung_weight and counterweighted are for a crank that has no model.",
                code="needs-no-model",
            )
        return []
    is_open = table.counterweighted is None and factor is None and masses and table.balance_factor is not None
    if is_open:
        are_all = _are_counterweights(setup, masses)
        if (are_all or to_be_designed) and any(mass.unbalance for mass in masses):
            notes.assume(
                "The [[mass]] entries are taken as the crank's only counterweights. If it is balanced for "
                "its bobweights and they are extra, give {remedy}.",
                code="masses-are-counterweights",
                remedy=Remedy({"engine.counterweighted": True}),
            )
        elif not to_be_designed:
            notes.assume(
                "The crank is taken to be counterweighted at each throw to the balance factor, and each "
                "[[mass]] to be extra, as in a flywheel or a damper. If they are its only counterweights, "
                "give {remedy}.",
                code="masses-are-extra",
                remedy=Remedy({"engine.counterweighted": False}),
            )
        factor = None if are_all or to_be_designed else setup.balance_factor
    elif table.counterweighted:
        factor = setup.balance_factor
    return (
        []
        if factor is None
        else [Moments.massless(u, at) for at, u in setup.engine.ideal_counterweights(factor)]
    )
