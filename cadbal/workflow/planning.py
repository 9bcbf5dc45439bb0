"""From the job to a workpiece, and to the plans that are worth building on it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cadbal.correction.build.modeller import Modeller
from cadbal.correction.solve.plan import CandidatePlane, Plan, automatic_plans, plans_for_planes
from cadbal.correction.space.cloud import sample
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.space.zones import Zone, no_adding, no_cutting, rod_paths, swept_envelope
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import BalanceTarget
from cadbal.errors import CadbalError
from cadbal.geometry.mesh.shape import MeshShape
from cadbal.job.request import Request
from cadbal.notes import Notes
from cadbal.units import G_MM
from cadbal.workflow.bodies import read_model
from cadbal.workflow.goal import balance_target, shapes_the_crank
from cadbal.workflow.methods import method_of, with_defaults
from cadbal.workflow.rotor import Rotor


def as_surface_mesh(rotor: Rotor, notes: Notes) -> Rotor:
    """An FE mesh is corrected through its outer surface."""
    aligned = rotor.aligned
    if aligned is None or aligned.part.model.kind != "fe-mesh":
        return rotor
    notes.assume("The FE mesh is corrected and written as a surface mesh.")
    model = aligned.part.model
    bodies = tuple(replace(b, shape=MeshShape(b.shape.skin, 0.0)) for b in model.bodies)
    part = replace(aligned.part, model=replace(model, bodies=bodies, kind="surface-mesh", mesh=None))
    return replace(
        rotor, aligned=replace(aligned, part=part, moments=part.moments.moved(rotor.axis.from_model))
    )


def make_workpiece(rotor: Rotor, notes: Notes) -> Workpiece:
    assert rotor.aligned
    job, axis, features, bodies = rotor.job, rotor.axis, rotor.aligned.features, rotor.aligned.part.bodies
    modeller: Modeller
    if rotor.aligned.part.model.kind == "cad":
        from cadbal.correction.build.cad import CadModeller

        modeller = CadModeller(bodies, axis)
    else:
        from cadbal.correction.build.mesh import MeshModeller

        modeller = MeshModeller(bodies, axis)
    own = [
        Zone(
            "a keep-out zone",
            z.start,
            z.end,
            z.inner_radius,
            z.outer_radius,
            arc=z.angles and (z.angles[0], (z.angles[1] - z.angles[0]) % 360 or 360),
        )
        for z in job.keep_out
    ]
    adding, limit = (
        own + no_adding(features, rotor.bearings, job.rotor.bearings is not None, rotor.setup is not None),
        job.correction.max_radius,
    )
    if rotor.setup and not features.pins:
        adding += [
            Zone("a rod's path", c.position - 0.15 * c.crank_radius, c.position + 0.15 * c.crank_radius)
            for c in rotor.setup.engine.cylinders
        ]
    if job.correction.envelope:
        skins = [
            body.shape.skin.moved(axis.from_model)
            for body in read_model(job.correction.envelope, None, notes).bodies
        ]
        reach = 0.6 * features.radius
        housing = swept_envelope(
            sample(skins, features.radius / 60),
            features.start - reach,
            features.end + reach,
            job.correction.clearance,
        )
        if not housing:
            raise CadbalError(
                f"{job.correction.envelope}: the envelope is nowhere near the part. Export both in the "
                "same coordinates."
            )
        adding += housing
        limit = limit or min(max(zone.inner for zone in housing), 3 * features.radius)
    return Workpiece(
        bodies,
        axis,
        features,
        modeller,
        limit or features.radius,
        adding,
        own + no_cutting(features, rotor.bearings),
    )


def _given_planes(request: Request, workpiece: Workpiece) -> list[list[CandidatePlane]]:
    choices = []
    for number, plane in enumerate(request.job.plane, 1):
        table, features = with_defaults(plane, request.job.correction), workpiece.features
        name, method, settings = method_of(table, f"plane {number}", request)
        for pin in rod_paths(features, request.job.engine is not None):
            if pin.start + 1e-3 < plane.position < pin.end - 1e-3:
                raise CadbalError(
                    f"The plane at {plane.position:g} mm lies on a crankpin, in the rod's path. Move "
                    "it into a web."
                )
        for bearing in (zone for zone in workpiece.no_adding if zone.is_bearing):
            if bearing.start < plane.position < bearing.end:
                raise CadbalError(
                    f"The plane at {plane.position:g} mm lies at {bearing.name}. Move the plane, or give "
                    "the true --bearings."
                )
        candidates = [
            CandidatePlane(site, name, table) for site in method.sites(workpiece, settings, plane.position)
        ]
        if not (usable := [candidate for candidate in candidates if candidate.capacity.any()]):
            zone = next(
                (z for z in workpiece.no_adding if z.start < plane.position < z.end and not z.inner), None
            )
            reason = (
                f"it lies at {zone.name}"
                if zone
                else f"it is held by {candidates[0].site.limit}"
                if candidates
                else f"the part, which spans {features.start:.6g} to {features.end:.6g} mm, has no face "
                "or rim for it there"
            )
            raise CadbalError(
                f"The method '{name}' can correct nothing in the plane at {plane.position:g} mm: "
                f"{reason}. Move the plane, or leave it to cadbal."
            )
        choices.append(usable)
    return choices


def plans(
    request: Request, rotor: Rotor, workpiece: Workpiece, wanted: list[complex] | None
) -> Iterator[tuple[BalanceTarget, Plan]]:
    table = request.job.correction
    if request.job.plane:
        choices = _given_planes(request, workpiece)
        positions = [options[0].site.position for options in choices]
        target = balance_target(rotor, positions, len(choices) > 1)
        if (
            wanted is not None
        ):  # a measured correction: cancel its opposite, whatever the model's own unbalance
            opposite = Moments.total(
                Moments.point(1.0, -c, plane.position) for c, plane in zip(wanted, request.job.plane)
            )
            response = (np.eye(len(wanted)), -np.array(wanted)) if len(wanted) > 2 else None
            target = replace(target, rotor=opposite, response=response, squares=True)
        yield from ((target, plan) for plan in plans_for_planes(target, choices))
        return
    name, method, settings = method_of(table, "correction", request)
    candidates = [CandidatePlane(site, name, table) for site in method.sites(workpiece, settings, None)]
    if shapes_the_crank(rotor):
        first = min((candidate.rank for candidate in candidates if candidate.capacity.any()), default=0)
        candidates = sorted(
            (p for p in candidates if p.rank == first and p.capacity.any()), key=lambda p: p.position
        )
    if candidates:
        target = balance_target(
            rotor,
            [candidate.position for candidate in candidates],
            bool(rotor.bearings) or shapes_the_crank(rotor),
        )
        yield from ((target, plan) for plan in automatic_plans(target, candidates, shapes_the_crank(rotor)))
    if not any(candidate.capacity.any() for candidate in candidates):
        reason = f" It is held by {candidates[0].site.limit}." if candidates else ""
        raise CadbalError(
            f"{request.name}: the method '{name}' finds no place on this part, so all "
            f"{sum(abs(r.unbalance) for r in rotor.judgement.decisive) * G_MM:.5g} g·mm "
            f"is missing.{reason} Try another --method, a larger --max-radius, or give --plane."
        )
