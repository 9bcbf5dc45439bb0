"""The rotor as a beam with its unbalances, for a rotordynamics program."""

from contextlib import suppress

import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.errors import CadbalError
from cadbal.fea.model import ShaftLine
from cadbal.job.rotor import RotorTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.rotor.flexibility import NoBeam, flexing_of
from cadbal.rotor.rigidity import explain_flexing
from cadbal.rotor.rotor import Rotor
from cadbal.units import significant

_NOISE = 1e-9  # mm of eccentricity


def shaft_line(rotor: Rotor, table: RotorTable, permitted: bool, notes: Notes) -> ShaftLine:
    """Each slab's unbalance is shared between its two nodes, so that its couple is kept too.

    The `permitted` one is the whole rotor's, at its centre of mass.
    """
    try:
        flexing = flexing_of(rotor, table, notes)
    except NoBeam as reason:
        raise CadbalError(f"No rotordynamic model can be written, since {reason}.", code="no-beam") from None
    explain_flexing(flexing, rotor, table, notes)
    assert rotor.aligned
    beam = flexing.bending.beam
    nodes, slabs = beam.nodes, rotor.aligned.slabs(beam.nodes[1:-1].tolist())
    lumps = [*rotor.masses, *rotor.half_keys, *rotor.bobweights]
    if permitted:
        whole = rotor.judgement.static.permissible or 0.0
        slabs, lumps = [], [Moments.massless(whole, float(rotor.moments.centre[2]))]
    elements = np.searchsorted(nodes[1:-1], [lump.centre[2] for lump in lumps]).tolist()
    unbalances = np.zeros(len(nodes), complex)
    for index, mass in (*enumerate(slabs), *zip(elements, lumps)):
        low, high = nodes[index : index + 2]
        unbalances[index : index + 2] += mass.share(low, high), mass.share(high, low)
    unbalances[np.abs(unbalances) < _NOISE * rotor.moments.mass] = 0
    remarks = [f"A beam is a poor model of this rotor, since {flexing.poor}."] * bool(flexing.poor)
    if permitted:
        remarks.append("The unbalance is the whole that is permitted, at the centre of mass.")
    elif not unbalances.any():
        notes.warn(
            Phrase(
                "The model has no unbalance, so its beam has none to respond to. Give "
                "{loads.unbalance=permitted}."
            ),
            code="beam-has-no-unbalance",
        )
    return ShaftLine(beam, unbalances, remarks)


def warn_of_bending_in_sweep(rotor: Rotor, table: RotorTable, fastest: float, notes: Notes) -> None:
    """The sweep's forces are those of a rigid rotor."""
    with suppress(NoBeam):
        flexing = flexing_of(rotor, table, Notes())
        if not flexing.is_rigid(fastest):
            notes.warn(
                "The sweep runs up to {fastest:g} rpm, and the rotor first bends at about {first:,.0f} rpm. "
                "Its forces are those of a rigid rotor, and are too low near that speed.",
                code="sweep-near-critical",
                fastest=fastest,
                first=significant(flexing.bending.first, 3),
            )
