"""Load cases on a solid mesh, held at its bearings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadbal.errors import CadbalError
from cadbal.fea.equations import independent
from cadbal.fea.model import SolidMesh, SolidPart, Step
from cadbal.fea.reference import DeckFrame, PointLoad
from cadbal.fea.seats import Seat, SeatFinder, support_constraints
from cadbal.fea.spread import bearing_pressure, spread
from cadbal.fea.ties import Tie
from cadbal.geometry.element_mesh import ElementMesh, ElementSet, nodes_of
from cadbal.job.loads import LoadsTable
from cadbal.job.materials import STEEL, known_material
from cadbal.notes import Notes
from cadbal.recognition.features import Features


@dataclass(frozen=True, eq=False)
class MeshLoader:
    """Finds the bearings and pins on a mesh, and spreads point loads over their nodes."""

    mesh: ElementMesh
    ties: Sequence[Tie]
    frame: DeckFrame
    features: Features
    bearings: Sequence[float]
    table: LoadsTable
    notes: Notes

    @cached_property
    def _finder(self) -> SeatFinder:
        return SeatFinder(self.mesh, self.frame.axis)

    def _named(self, names: list[str], count: int, key: str) -> list[str]:
        if names and len(names) != count:
            raise CadbalError(
                f"loads.{key} names {len(names)} sets, but {count} are needed, in order of position.",
                code="wrong-count",
            )
        return names

    def _bearing_seats(self) -> list[tuple[float, Seat]]:
        features, axis, positions = self.features, self.frame.axis, list(self.bearings)
        seats = [*features.journals, *features.bores]
        if not positions:
            bore = min(seats, key=lambda seat: seat.radius, default=None)
            start, end = (bore.start, bore.end) if bore else (features.start, features.end)
            positions = [(start + end) / 2]
            self.notes.assume(
                "With no bearings, the deck is held at its hub, at {positions:.6g mm}.",
                code="held-at-hub",
                positions=positions[0],
            )
        names, found = self._named(self.table.bearing_sets, len(positions), "bearing_sets"), []
        for index, at in enumerate(positions):
            cylinder = next((seat for seat in seats if seat.start <= at <= seat.end), None)
            if names:
                found.append((at, self._finder.named(names[index], axis.place(0j, at))))
            elif cylinder:
                width = min(cylinder.length / 2, cylinder.radius)
                found.append(
                    (at, self._finder.on_cylinder(cylinder, 0j, at, width, f"the bearing at {at:g} mm"))
                )
            else:
                self.notes.warn(
                    "No journal lies at the support at {position:g mm}, so it holds the nearest surface.",
                    code="no-journal-at-support",
                    position=at,
                )
                found.append((at, self._finder.near(axis.place(0j, at))))
        return found

    def _part(self, element_set: ElementSet) -> SolidPart:
        units, material = self.frame.units, known_material(element_set.material)
        if element_set.modulus:
            material = replace(STEEL, modulus=element_set.modulus, poisson=element_set.poisson)
        elif material is None:
            self.notes.assume(
                "In the FE deck, '{name}' has the stiffness of steel.",
                code="stiffness-of-steel",
                name=element_set.name,
            )
        material = material or STEEL
        return SolidPart(
            element_set.name,
            (element_set.density or 0.0) * units.mass / units.length**3,
            (material.modulus or 0.0) * units.force / units.length**2,
            material.poisson,
            [(block.ids, self.mesh.node_ids[block.nodes]) for block in element_set.blocks],
        )

    @cached_property
    def solid(self) -> SolidMesh:
        """The mesh in the deck's units, held so that each bearing's reaction shows at one node."""
        frame, none = self.frame, np.zeros(3)
        x, y, z = frame.axis.to_model[:3, :3].T
        seats = self._bearing_seats()
        supports, constraints = [], []
        taken = {tie.node for tie in self.ties}
        for number, (at, seat) in enumerate(seats, 1):
            supports.append(node := frame.node(f"BEARING_{number}", 0j, at))
            motions = [(along, none, node.id, along) for along in ((x, y, z) if number == 1 else (x, y))]
            if number == 1:
                # A moment's reaction shows as a force on this node, at one unit of length.
                supports.append(drive := frame.node("DRIVE" if len(seats) > 1 else "HUB_MOMENT", 0j, at))
                turns = (z,) if len(seats) > 1 else (x, y, z)
                motions += [(none, about / frame.units.length, drive.id, about) for about in turns]
            constraints += support_constraints(self.mesh, seat, motions, taken)
        used = nodes_of(self.mesh.blocks)
        bonds = [own for tie in self.ties for own in tie.constraints(self.mesh.points, self.mesh.node_ids)]
        parts = [self._part(element_set) for element_set in self.mesh.sets]
        return SolidMesh(
            self.mesh.node_ids[used],
            self.mesh.points[used] * frame.units.length,
            parts,
            supports,
            independent(bonds, constraints, {node.id for node in supports}),
        )

    def pin_seats(self, pins: Sequence[PointLoad]) -> list[Seat]:
        """The nodes under each rod: the job's own set, or else those on the crankpin there."""
        names, found = self._named(self.table.pin_sets, len(pins), "pin_sets"), []
        for index, load in enumerate(pins):
            centre = self.frame.axis.place(load.across, load.position)
            pin = next(
                (p for p in self.features.pins if p.cylinder.start <= load.position <= p.cylinder.end), None
            )
            if names:
                found.append(self._finder.named(names[index], centre))
            elif pin is None:
                raise CadbalError(
                    "No crankpin lies at {position:g mm}. Name its nodes with loads.pin_sets.",
                    code="no-crankpin",
                    position=load.position,
                )
            else:
                width = 2 * min(load.position - pin.cylinder.start, pin.cylinder.end - load.position)
                seat = self._finder.on_cylinder(
                    pin.cylinder, pin.centre, load.position, width, f"the pin at {load.position:g} mm"
                )
                found.append(replace(seat, centre=centre))
        return found

    def step(
        self, name: str, masses: Sequence[PointLoad], pins: Sequence[PointLoad], seats: Sequence[Seat]
    ) -> Step:
        """The body's own spin, the pull of lumped masses, and the rods' forces on their pins."""
        forces, axis = np.zeros_like(self.mesh.points), self.frame.axis
        for load in masses:
            seat = self._finder.near(axis.place(load.across, load.position))
            arms = self.mesh.points[seat.nodes] - seat.centre
            forces[seat.nodes] += spread(arms, seat.areas, self.frame.vector(load.force), np.zeros(3))
        for load, seat in zip(pins, seats):
            arms = self.mesh.points[seat.nodes] - seat.centre
            forces[seat.nodes] += bearing_pressure(
                arms, seat.areas, axis.direction, self.frame.vector(load.force)
            )
        loaded = np.flatnonzero(forces.any(1))
        return Step(name, self.mesh.node_ids[loaded], forces[loaded], spin=True)
