"""Bodies of an assembly that seem not to turn."""

import re
from collections.abc import Sequence

import numpy as np

from cadbal.geometry.axis import Axis, across
from cadbal.geometry.contact import Contacts
from cadbal.geometry.model import Body
from cadbal.geometry.part import Part
from cadbal.notes import Notes
from cadbal.recognition import thresholds

_STATIONARY_NAME = re.compile(
    r"stator|housing|casing|crankcase|bracket|support|pedestal|frame|geh(ä|ae)use", re.IGNORECASE
)


def _protruding(bodies: Sequence[Body], axis: Axis) -> list[int]:
    """Lopsided bodies that reach beyond all the centred ones, unless they cancel each other as blades do."""
    moments = [body.moments.moved(axis.from_model) for body in bodies]
    reach = np.array([np.abs(across(axis.local(body.shape.skin.vertices))).max() for body in bodies])
    centred = np.array([abs(m.unbalance) / m.mass for m in moments]) < thresholds.CENTRED * reach
    if not centred.any():
        return []
    beyond = [
        i
        for i in np.flatnonzero(~centred & (reach > thresholds.STANDS_OUT * reach[centred].max())).tolist()
        if not bodies[i].correction
    ]
    unbalances = [moments[i].unbalance for i in beyond]
    return beyond if abs(sum(unbalances)) > thresholds.UNCANCELLED * sum(map(abs, unbalances)) else []


def warn_of_stationary(part: Part, contacts: Contacts, axis: Axis, is_crank: bool, notes: Notes) -> None:
    """By their names, their contacts and their shapes. They are counted as turning all the same."""
    bodies = part.bodies
    reach = [np.abs(across(axis.local(body.shape.skin.vertices))).min() for body in bodies]
    core = contacts.cluster[int(np.argmin(reach))]
    reasons = dict.fromkeys([] if is_crank else _protruding(bodies, axis), "it stands out to one side")
    reasons |= {
        i: "it does not touch the shaft" for i, cluster in enumerate(contacts.cluster) if cluster != core
    }
    reasons |= {i: "by its name" for i, body in enumerate(bodies) if _STATIONARY_NAME.search(body.name)}
    for index, reason in sorted(reasons.items())[:10]:
        notes.warn(
            f"{part.label(index)}, {bodies[index].moments.mass * 1e3:.4g} g, looks stationary "
            f"({reason}) but is "
            "counted as turning. Choose the bodies that turn with --include."
        )
