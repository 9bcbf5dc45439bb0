"""A crank that comes without its rods and pistons."""

import numpy as np

from cadbal.notes import Notes
from cadbal.rotor.assemble import NO_ENGINE
from cadbal.rotor.rotor import Rotor

_CANCELLED = 0.1  # of one pin's share; like bobweights that leave less are meant to balance each other


def ask_for_bobweights(rotor: Rotor, carries_rods: bool, notes: Notes) -> None:
    """Where its correction depends on them. A stub may carry no rod, unless the web is counterweighted."""
    if rotor.engine or rotor.masses or not rotor.features:
        return
    pins = rotor.features.pins
    centres, at = np.array([pin.centre for pin in pins]), np.array([pin.cylinder.middle for pin in pins])
    force, couple = centres.sum(), centres @ (at - at.mean()) / (np.ptp(at) or 1)
    if max(abs(force), abs(couple)) < _CANCELLED * np.abs(centres).max():
        return
    if carries_rods or (rotor.moments.unbalance * force.conjugate()).real < 0:
        notes.warnings = [warning for warning in notes.warnings if warning != NO_ENGINE]
        notes.ask(
            "What is the bobweight? A crank's counterweights also balance its rods and pistons, and none is "
            "given. Under [engine] in a job, write rotating_mass, reciprocating_mass and rod_length; "
            "`cadbal init` writes one to fill in. To balance the crank alone, make both masses 0."
        )
