"""Filling in the sections that several commands share."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from cadbal.dynamics.moments import Moments
from cadbal.findings import Finding
from cadbal.notes import Notes
from cadbal.results.document import Document
from cadbal.results.engine import EngineCard
from cadbal.results.machine import KeyedJoint, MachineRoles, UnbalanceCause
from cadbal.results.mechanism import links_and_joints
from cadbal.results.model import Crankpin, Journal, MassProperties, Slab, SpinAxis
from cadbal.results.plane_limits import NarrowLimits, PlaneLimit
from cadbal.results.unbalance import LumpedMass, RotorState
from cadbal.rotor.rotor import Rotor
from cadbal.rotor.verdict import verdict

_ON_FACE = 0.01  # mm


def describe_rotor(document: Document, rotor: Rotor) -> None:
    """The model, its axis and features, and the lumped masses. The verdict is `describe_before`'s."""
    document.rpm, document.tolerance = rotor.rpm, rotor.tolerance.name
    document.bearings_mm = list(rotor.bearings)
    if aligned := rotor.aligned:
        axis, features = aligned.axis, aligned.features
        point, direction, zero = axis.point.tolist(), axis.direction.tolist(), axis.zero.tolist()
        document.model = MassProperties.of(aligned.part)
        document.machine = MachineRoles.of(aligned.machine, aligned.part, axis, rotor.held_by)
        document.machine.links, document.machine.joints = links_and_joints(aligned)
        document.keyways = KeyedJoint.listed(rotor)
        document.axis = SpinAxis(point_mm=point, direction=direction, zero=zero, source=aligned.evidence)
        document.journals = [
            Journal(
                kind="journal" if c.convex else "bore", from_mm=c.start, to_mm=c.end, diameter_mm=2 * c.radius
            )
            for c in (*features.journals, *features.bores)
        ]
        document.crankpins = [Crankpin.of(pin, aligned.part.model.kind == "cad") for pin in features.pins]
    masses = [LumpedMass.of(mass, "mass", name) for mass, name in zip(rotor.masses, rotor.mass_names)]
    if masses := masses + [LumpedMass.of(weight, "bobweight") for weight in rotor.bobweights]:
        document.masses = masses


def describe_before(document: Document, rotor: Rotor, findings: Sequence[Finding]) -> None:
    """The rotor with its unbalance as it stands, and its verdict across these findings' doubts."""
    describe_rotor(document, rotor)
    document.before = RotorState.of(rotor, verdict(rotor, findings).status if rotor.tolerance.name else None)
    if rotor.half_keys:
        drawn = replace(rotor, keys=None)
        document.as_drawn = RotorState.of(drawn, document.before.status and verdict(drawn, findings).status)
    if rotor.aligned:
        from cadbal.rotor.causes import causes_of

        document.causes = UnbalanceCause.listed(causes_of(rotor))


def describe_slabs(document: Document, rotor: Rotor) -> None:
    """The part slab by slab, and a crank's webs and throws."""
    if (aligned := rotor.aligned) is None:
        return
    edges, webs = rotor.slab_edges, aligned.features.webs
    document.slabs = [Slab.of(slab, *ends) for slab, ends in zip(aligned.slabs(edges[1:-1]), pairwise(edges))]
    ranges = [*webs, *aligned.features.throws]
    cuts = sorted({end for ends in ranges for end in ends})
    slabs = aligned.slabs(cuts)[1:] if cuts else []
    stretches = [Slab.of(Moments.total(slabs[cuts.index(a) : cuts.index(b)]), a, b) for a, b in ranges]
    document.webs, document.throws = stretches[: len(webs)], stretches[len(webs) :]


def _rim_at(rotor: Rotor, position: float) -> float | None:
    """The model's own radius in a plane, which may lie on a face."""
    pieces = rotor.aligned.pieces if rotor.aligned else ()
    reaches = (piece.sweep.reach_between(position - _ON_FACE, position + _ON_FACE) for piece in pieces)
    return round(max(reaches, default=0.0), 1) or None


def plane_limits_of(
    document: Document, rotor: Rotor, planes: Sequence[tuple[float, float | None]], notes: Notes
) -> list[PlaneLimit] | None:
    """Where there is a tolerance: in the job's `planes`, or else in those that were corrected.

    Each is a position with its radius. Of more than two, a balancing machine reads the outer two.
    """
    made = {
        own.position_mm: own.radius_mm or own.operations[0].radius_mm
        for own in document.corrections
        if own.operations
    }
    radii = {at: radius or made.get(at) for at, radius in planes} or made
    if not (radii and rotor.tolerance.name):
        return None
    outer = [
        (at, radius or _rim_at(rotor, at)) for at, radius in radii.items() if at in (min(radii), max(radii))
    ]
    if len(outer) < len(radii):
        notes.assume(
            "The permissible unbalance is given for the outer two correction planes.", code="outer-planes"
        )
    if narrow := NarrowLimits.of(rotor, outer):
        document.narrow_limits = narrow
    return PlaneLimit.listed(rotor, outer)


def describe_card(document: Document, rotor: Rotor) -> EngineCard | None:
    """What needs no speed, where there is an engine."""
    if rotor.engine:
        is_known = rotor.aligned or rotor.masses or rotor.counterweights
        # What is extra to the crank's own counterweights is no part of the factor that it has.
        crank = Moments.total(rotor.counterweights) if rotor.counterweights else rotor.crank
        document.engine = EngineCard.of(rotor.engine, crank if is_known else None)
    return document.engine
