"""The shafts that are not the judged one: each as a rotor of its own, at its own speed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from cadbal.dynamics.moments import Moments
from cadbal.dynamics.periods import shafts
from cadbal.dynamics.tolerance import Status
from cadbal.job.rotor import RotorTable
from cadbal.notes import Notes
from cadbal.recognition.links import Linkwork, MachineLink
from cadbal.recognition.machine import BodyRole, Machine
from cadbal.rotor.alignment import align
from cadbal.rotor.assemble import assemble, target_moments
from cadbal.rotor.doubts import own_doubts
from cadbal.rotor.links import carried_masses, drawn_mechanism, further_links
from cadbal.rotor.rotor import Rotor
from cadbal.rotor.verdict import verdict


@dataclass(frozen=True, eq=False)
class OtherShaft:
    """`number` is its link's. With no `ratio` to the judged shaft, it has no speed and no `status`."""

    number: int
    link: MachineLink
    ratio: float | None
    rotor: Rotor
    status: Status | None


def _carried(rotor: Rotor, number: int, own: Rotor) -> list[Moments]:
    """What the loops on a driven shaft's pins amount to, in that shaft's own frame."""
    assert rotor.aligned
    work = rotor.aligned.machine.linkwork
    if work is None or number not in (links := further_links(work)):
        return []
    mechanism, shaft = drawn_mechanism(rotor.aligned, links), links.index(number) + 2
    move = own.axis.from_model @ rotor.axis.to_model
    move[:3, 3] *= [0, 0, 1]  # they are given from its pivot already
    return [mass.moments.moved(move) for mass in carried_masses(mechanism, shaft)]


def _as_rotor(rotor: Rotor, link: MachineLink, table: RotorTable, notes: Notes) -> Rotor:
    assert rotor.aligned
    roles = {
        n: BodyRole("rotor" if n in link.bodies else "stationary", "") for n in rotor.aligned.machine.roles
    }
    part, machine = (
        replace(rotor.aligned.part, chosen=tuple(sorted(link.bodies))),
        Machine(roles, link.axis, link.supports, Linkwork.alone(link.axis or rotor.axis)),
    )
    return assemble(align(part, machine, None, "", notes), table, (), None, notes)


def other_shafts(rotor: Rotor, table: RotorTable) -> Iterator[OtherShaft]:
    """Each is judged by the job's grade or standard. A `limit` is for the judged shaft alone."""
    if not (rotor.aligned and (work := rotor.aligned.machine.linkwork)):
        return
    links, steady = further_links(work), shafts(rotor.mechanism)
    ratios = {links[own - 2]: float(ratio) for own, ratio in steady.items() if own > 1}
    for number, link in ((n, own) for n, own in enumerate(work.links) if own in rotor.aligned.machine.others):
        ratio, notes = ratios.get(number, link.ratio), Notes()
        rpm = abs(ratio) * rotor.rpm if ratio and rotor.rpm else None
        judged: dict[str, Any] = {"rpm": rpm, "grade": table.grade, "standard": table.standard} if rpm else {}
        own = _as_rotor(
            rotor,
            link,
            RotorTable.model_construct(**judged, keys=table.keys, key_material=table.key_material),
            notes,
        )
        own = replace(own, carried=_carried(rotor, number, own), accepted=table.accept)
        if link.target:
            own = replace(own, target=target_moments(link.target, own.moments))
        findings = [*notes.findings, *own_doubts(own, own.bodies, own)] if own.tolerance.name else []
        status = verdict(own, findings).status if own.tolerance.name else None
        is_sure = link.is_sure and (number in ratios or not work.drives_links(number))
        yield OtherShaft(number, link, ratio, own, status if is_sure or not status else "inconclusive")
