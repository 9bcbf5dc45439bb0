"""Whether a rotor is rigid at its speed: its critical speeds as a beam, and how far to trust them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap

import numpy as np

from cadbal.arrays import runs
from cadbal.dynamics.beam import Beam, Whirl
from cadbal.errors import CadbalError
from cadbal.job.rotor import RotorTable
from cadbal.notes import Notes
from cadbal.rotor import thresholds
from cadbal.rotor.beam_model import Outline, SlicedRotor
from cadbal.rotor.bending_path import DENSITY, BendingPath
from cadbal.rotor.elasticity import elastic_material, is_stiffness_unknown
from cadbal.rotor.rotor import Rotor
from cadbal.units import NEWTON, rad_per_s


class NoBeam(CadbalError):
    """Why a rotor cannot be taken as a beam, as a clause."""

    code = "no-beam"


class UnlikeBeam(NoBeam):
    """A rotor on its bearings that may well bend, though not as a beam does."""


def _first_bending(whirls: Sequence[Whirl]) -> float:
    return next((whirl for whirl in whirls if whirl.bending >= thresholds.LEAST_BENDING), whirls[-1]).rpm


@dataclass(frozen=True, eq=False)
class Bending:
    """One way of taking the rotor as a beam."""

    path: BendingPath
    beam: Beam

    @cached_property
    def whirls(self) -> list[Whirl]:
        """Up to the last bending speed that is worth giving."""
        found = self.beam.whirls(thresholds.MODES + len(self.beam.bearings))
        bends = np.cumsum([whirl.bending >= thresholds.LEAST_BENDING for whirl in found])
        return found[: int(np.searchsorted(bends, thresholds.MODES)) + 1]

    @cached_property
    def at_rest(self) -> list[Whirl]:
        """As many natural frequencies, of the standing rotor."""
        return self.beam.whirls(len(self.whirls), spinning=False)

    @property
    def first(self) -> float:
        """The lowest speed at which the shaft itself bends."""
        return _first_bending(self.whirls)

    @property
    def first_at_rest(self) -> float:
        """The same with no gyroscopic moments."""
        return _first_bending(self.at_rest)


@dataclass(frozen=True, eq=False)
class Flexing:
    """`if_solid` is the first bending speed if fitted parts were one with the shaft, where that matters.

    `poor` says why a beam is a poor model, if it is.
    """

    bending: Bending
    if_solid: float | None
    poor: str | None

    def is_rigid(self, rpm: float) -> bool | None:
        """None where the estimate is too rough to tell."""
        if rpm >= thresholds.RIGID_BELOW * self.bending.first:
            return False
        if not self.poor:
            return True
        # A poor beam's gyroscopic stiffening is not to be relied on either.
        return True if rpm < thresholds.SURELY_RIGID_BELOW * self.bending.first_at_rest else None


def _stiffness(rotor: Rotor, table: RotorTable) -> list[float]:
    """For the bearings in rising order. The job's list follows its own order of them."""
    given, count = table.bearing_stiffness or [np.inf], len(rotor.bearings)
    if len(given) == 1:
        return given * count
    if len(given) != count:
        raise CadbalError(
            f"rotor.bearing_stiffness has {len(given)} values, but there are {count} bearings. Give one for "
            "each, or one for all.",
            code="wrong-count",
        )
    return [own for _, own in sorted(zip(table.bearings or rotor.bearings, given))]


def _has_loose_mass(sliced: SlicedRotor, solid: BendingPath) -> bool:
    """Whether a long stretch of the rotor is mostly metal that air parts from the shaft."""
    mass, spread = sliced.slabs[:, 3, 3], sliced.slabs[:, 0, 0] + sliced.slabs[:, 1, 1]
    loose = mass - sliced.by_element(solid.bands.areas[DENSITY, solid.chosen] * np.diff(solid.edges))
    return any(
        loose[run].sum() > thresholds.LOOSE_MASS * mass.sum()
        and np.diff(sliced.nodes)[run].sum()
        > thresholds.LOOSE_LENGTH * np.sqrt(spread[run].sum() / mass[run].sum())
        for run in starmap(slice, runs(loose > mass / 2))
    )


def _has_thin_disc(bending: Bending) -> bool:
    """Each heavy run of discs is taken as one plain plate, of the shaft's own material."""
    beam = bending.beam
    mass, polar, tubes = beam.discs.mass, beam.discs.polar, beam.tubes
    whole = mass.sum() + tubes.density * tubes.area @ np.diff(beam.nodes)
    density, modulus = np.median(tubes.density), np.median(tubes.modulus)
    for run in starmap(slice, runs(polar > 0)):
        if mass[run].sum() > thresholds.LOOSE_MASS * whole:
            squared = 2 * polar[run].sum() / mass[run].sum()  # its radius
            thickness = mass[run].sum() / (density * np.pi * squared)
            omega = (
                thresholds.THIN_DISC_MODE * thickness / squared * np.sqrt(modulus / (11 * density * NEWTON))
            )
            if thickness < thresholds.THIN_DISC * np.sqrt(squared) and omega < rad_per_s(
                bending.first_at_rest
            ):
                return True
    return False


def _weaknesses(sliced: SlicedRotor, table: RotorTable, own: Bending, solid: Bending) -> Iterator[str]:
    rotor, path, features = sliced.rotor, own.path, sliced.aligned.features
    if (rotor.engine and features.pins) or any(pin.cylinder.shoulders == 2 for pin in features.pins):
        yield "it is a crank, whose webs twist and open as a shaft does not"
    if path.share_of_span(path.off_axis, rotor.bearings) > thresholds.MUCH_OF_SPAN:
        yield "its metal leaves the axis between the bearings, and so twists as well as bends"
    if rotor.is_on_bore:
        yield "it is held by its bore, and the shaft that it sits on is not in the model"
    if solid.first > thresholds.JOINTS_DECIDE * own.first:
        yield "its stiffness depends on how firmly its parts are joined"
    if path.plates_share > thresholds.THIN_PLATES:
        yield "it bends mostly in thin plates that join its shaft to a drum or a rim"
    if path.share_of_span(path.twinned, rotor.bearings) > thresholds.MUCH_OF_SPAN:
        yield "it has a shaft inside a drum, and each can bend by itself"
    if _has_loose_mass(sliced, solid.path):
        yield "much of its mass is in blades, a cage or a bell that can move against the shaft"
    if _has_thin_disc(own):
        yield "it carries a thin disc, or blades, that may bend before the shaft does"
    if not table.modulus and any(
        is_stiffness_unknown(body, sliced.aligned.part.model)
        for body in rotor.bodies
        if body.moments.mass > thresholds.LOOSE_MASS * rotor.crank.mass
    ):
        yield "the stiffness of its material is not known"
    overhang = max(rotor.bearings[0] - features.start, features.end - rotor.bearings[-1])
    free = max(*np.diff(rotor.bearings), 2 * overhang)
    if free < thresholds.STUBBY * 2 * np.average(path.radius, weights=path.flexibility):
        yield "it is short for its diameter"


def flexing_of(rotor: Rotor, table: RotorTable, notes: Notes) -> Flexing:
    """Raises `NoBeam` where the model does not hold a shaft on its bearings."""
    if (aligned := rotor.aligned) is None:
        raise NoBeam("there is no model of the shaft")
    if not rotor.bearings:
        raise NoBeam("the model shows no shaft on two bearings")
    sliced, model, stiffness = SlicedRotor(rotor, aligned), aligned.part.model, _stiffness(rotor, table)
    start, end = aligned.features.start, aligned.features.end
    slack = thresholds.SHORTEST_ELEMENT * (end - start)
    if rotor.bearings[0] < start - slack or rotor.bearings[-1] > end + slack:
        raise NoBeam("a bearing lies beyond the model")
    if np.ptp(rotor.bearings) < 4 * slack:
        raise NoBeam("its bearings are too close together")

    def stiffest(outlines: Sequence[Outline], notes: Notes) -> Bending:
        """No one path is stiffer than all the metal together, so the stiffest is nearest the truth."""
        materials = [elastic_material(model.bodies[o.number], model, table.modulus, notes) for o in outlines]
        ways = [Bending(path, sliced.beam(path, stiffness)) for path in sliced.paths(outlines, materials)]
        if not ways:
            raise UnlikeBeam("no shaft or drum runs from one end of the model to the other")
        return max(ways, key=lambda way: way.first)

    bare = sliced.without_fitted_parts() if len(sliced.outlines) > 1 else None
    own = stiffest(bare or sliced.outlines, notes)
    if own.path.share_of_span(own.path.barred, rotor.bearings) > thresholds.LONGEST_CAGE:
        raise UnlikeBeam("between its bearings it is a cage of bars, which is far softer than a beam")
    solid = stiffest(sliced.outlines, Notes()) if bare else own
    if len(sliced.outlines) > 1 and not bare:
        notes.assume(
            "No one body runs from bearing to bearing, so its joints are taken to bend as if solid.",
            code="joints-solid",
        )
    matters = solid.first > thresholds.JOINTS_MATTER * own.first
    return Flexing(own, solid.first if matters else None, next(_weaknesses(sliced, table, own, solid), None))
