"""From a rotor and the job's limits to the workpiece that the methods see."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cadbal.correction import thresholds
from cadbal.correction.build.cad import CadModeller
from cadbal.correction.build.modeller import Modeller
from cadbal.correction.space.anatomy import Anatomy
from cadbal.correction.space.cloud import sample
from cadbal.correction.space.fixings import fixings, hole_circles
from cadbal.correction.space.load_path import load_path
from cadbal.correction.space.neighbours import (
    Reach,
    case_radius,
    other_links,
    running_gear,
    standing,
    swept_envelope,
)
from cadbal.correction.space.places import Place, named
from cadbal.correction.space.seats import seats
from cadbal.correction.space.working_faces import working_faces
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.space.zones import Zone
from cadbal.correction.spec import CorrectionSpec
from cadbal.errors import CadbalError
from cadbal.geometry.formats import read_model
from cadbal.geometry.model import Skin
from cadbal.notes import Notes
from cadbal.rotor.rotor import Rotor


def _modeller(rotor: Rotor) -> Modeller:
    if rotor.aligned and rotor.aligned.part.model.kind == "cad":
        return CadModeller(rotor.bodies, rotor.axis)
    from cadbal.correction.build.mesh import MeshModeller

    return MeshModeller(rotor.bodies, rotor.axis)


def read_envelope(rotor: Rotor, spec: CorrectionSpec, notes: Notes) -> list[Skin]:
    """The job's housing in the axis's frame, or nothing."""
    bodies = read_model(spec.table.envelope, None, notes).bodies if spec.table.envelope else ()
    return [body.shape.skin.moved(rotor.axis.from_model) for body in bodies]


def _from_job(
    rotor: Rotor, spec: CorrectionSpec, anatomy: Anatomy, reach: Reach, envelope: list[Skin]
) -> Iterator[Place]:
    for z in spec.keep_out:
        zone = Zone("a keep-out zone", z.start, z.end, z.inner_radius, z.outer_radius, arc=z.arc)
        yield Place("keep-out", zone.name, "working faces", [zone], [zone], name=z.name)
    for cylinder in rotor.engine.engine.cylinders if rotor.engine and not anatomy.features.pins else ():
        half = thresholds.ROD_HALF_WIDTH * cylinder.crank_radius
        zone = Zone("a rod's path", cylinder.position - half, cylinder.position + half)
        yield Place("rod", zone.name, "clearance", [zone])
    if path := spec.table.envelope:
        cloud = sample(envelope, anatomy.features.radius / thresholds.ENVELOPE_POINTS)
        if not (housing := swept_envelope(cloud, reach)):
            raise CadbalError(
                f"{path}: the envelope is nowhere near the part. Export both in the same coordinates.",
                code="envelope-misplaced",
            )
        yield Place("envelope", "the envelope", "clearance", housing)


def _radius_limit(rotor: Rotor, spec: CorrectionSpec, places: list[Place]) -> tuple[float, str | None]:
    """The greatest radius of what is added, and what sets it."""
    assert rotor.aligned
    features = rotor.aligned.features
    most = thresholds.ENVELOPE_MOST_RADIUS * features.radius
    if spec.table.max_radius:
        return spec.table.max_radius, "max_radius"
    for envelope in (place for place in places if place.kind == "envelope"):
        return min(max(zone.inner for zone in envelope.no_adding), most), "the envelope"
    still = [
        zone for place in places if place.kind == "body" and not place.released for zone in place.no_adding
    ]
    if rotor.aligned.machine.gear and (room := case_radius(still, features.webs, features.radius)):
        return min(room, most), "the crankcase"
    return features.radius, None


def under_pistons(rotor: Rotor) -> float:
    """The radius to which usual pistons come down, or infinity with no engine."""
    cylinders = rotor.engine.engine.cylinders if rotor.engine else ()
    return min((c.rod_length - (1 + thresholds.SKIRT) * c.crank_radius for c in cylinders), default=math.inf)


def _web_limit(rotor: Rotor, radius: float) -> float:
    """With no crankcase known, a counterweight must at least stay under the pistons."""
    return max(radius, min(thresholds.WEB_GROWTH * radius, under_pistons(rotor)))


def surroundings(
    rotor: Rotor, anatomy: Anatomy, spec: CorrectionSpec, clearance: float, envelope: list[Skin]
) -> list[Place]:
    """The places that the rest of the machine and the job keep free."""
    assert rotor.aligned
    features, machine, bodies = rotor.aligned.features, rotor.aligned.machine, rotor.aligned.part.model.bodies
    beyond = thresholds.ENVELOPE_REACH * features.radius
    most = spec.table.max_radius or thresholds.ENVELOPE_MOST_RADIUS * features.radius
    reach = Reach(features.start - beyond, features.end + beyond, max(most, features.radius), clearance)
    return [
        *standing(machine, bodies, rotor.axis, reach),
        *running_gear(machine, bodies, rotor.axis, reach),
        *other_links(rotor.aligned, reach),
        *_from_job(rotor, spec, anatomy, reach, envelope),
    ]


def survey(rotor: Rotor, anatomy: Anatomy, spec: CorrectionSpec, notes: Notes) -> Workpiece:
    """Find where nothing may be added and where nothing may be cut."""
    features, circles = anatomy.features, hole_circles(anatomy)
    found = [
        *seats(anatomy, rotor.bearings),
        *fixings(circles, anatomy),
        *working_faces(anatomy, circles, rotor.bearings),
        *load_path(anatomy),
        *surroundings(rotor, anatomy, spec, spec.table.clearance, read_envelope(rotor, spec, notes)),
    ]
    if anatomy.webs:  # a web may be trimmed however near the crankcase stands
        found = [replace(place, no_cutting=()) if place.kind == "body" else place for place in found]
    if spec.seats_on_blades:
        found = [replace(place, no_adding=()) if place.kind == "blades" else place for place in found]
    places = named(found, spec.table.release)
    limit, limited_by = _radius_limit(rotor, spec, places)
    web_limit = limit if limited_by else _web_limit(rotor, limit)
    places = [own for place in places if (own := place.within(max(web_limit, features.radius))).zones]
    return Workpiece(
        anatomy, _modeller(rotor), places, limit, web_limit, limited_by, spec.positions, spec.inch
    )
