"""From the tables for a locomotive, a linkage and mounts to what `dynamics` works on."""

from collections.abc import Sequence

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.linkage import Linkage
from cadbal.dynamics.locomotive import Locomotive, on_cranks
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.mounts import MountedMachine, Pendulum, Stage, forces_along
from cadbal.dynamics.orders import Shaking
from cadbal.errors import CadbalError
from cadbal.job.machines import LinkageTable, LocomotiveTable, MountsTable, StageTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase, listed
from cadbal.units import NEWTON, rad_per_s

_DAMPING_RATIO = 0.05  # typical of rubber
_SPEED_RANGE = (0.05, 1.5)  # of the running speed: the run-up, and some overspeed
_NEAR_RESONANCE = 0.1  # of the running speed, which a real mount's stiffness can easily shift
_MOST_SWING = 30  # degrees, beyond which a pendulum's period is no longer that of small swings


def locomotive_of(table: LocomotiveTable, rpm: float | None, notes: Notes) -> tuple[Locomotive, float | None]:
    """The locomotive, and the rpm for its forces: the job's, or else that at which a wheel lifts."""
    cranks, coupled = (
        on_cranks(1.0, table.crank_radius, table.crank_angles, table.cylinder_spacing),
        Moments(),
    )
    if len(table.crank_angles) > 2:
        places = np.linspace(-0.5, 0.5, len(table.crank_angles)) * table.cylinder_spacing
        cranks_at = (
            Phrase("{angle:g}° at {position:g mm}", angle=angle, position=at)
            for angle, at in zip(table.crank_angles, places)
        )
        notes.assume(
            "The cranks stand evenly across the track, in the order of crank_angles: {cranks} from the "
            "centre line. So an inside crank goes in the middle of that list.",
            True,
            code="cranks-placed",
            cranks=listed(cranks_at),
        )
    if rods := table.coupling_rod:
        angles = [angle + rods.offset_angle for angle in table.crank_angles]
        coupled = on_cranks(rods.mass / table.axles, rods.pin_radius, angles, rods.spacing)
        if table.axles > 2:
            notes.assume(
                "The coupling rods' mass is shared equally among the axles.", code="coupling-rods-shared"
            )
    locomotive = Locomotive(
        cranks * table.reciprocating_mass,
        [coupled + cranks * table.rotating_mass, *[coupled] * (table.axles - 1)],
        table.balance_factor,
        table.reciprocating_shares or [1 / table.axles] * table.axles,
        table.wheel_spacing,
        table.balance_radius,
        table.wheel_diameter,
        table.wheel_load,
    )
    if table.speed:
        if rpm:
            raise CadbalError("Give either locomotive.speed or rotor.rpm.", code="rival-keys")
        rpm = table.speed / (locomotive.track_speed(1.0) or 1.0)
    if (lift := locomotive.lift_rpm) and rpm is None:
        notes.assume(
            "No speed was given, so the forces are those at the speed at which a wheel lifts.",
            code="speed-of-lift",
        )
    elif lift and rpm and rpm > lift:
        notes.warn(
            "A wheel lifts from the rail at {lift:.4g} rpm, below the running speed.",
            code="wheel-lifts",
            lift=lift,
        )
    return locomotive, rpm or lift


def linkage_of(table: LinkageTable, rpm: float, notes: Notes) -> Linkage:
    """Warns where the crank cannot turn fully."""
    masses: dict[str, list[tuple[float, complex, float]]] = {
        name: [(link.mass, complex(*link.centre), link.inertia)] for name, link in table.links.items()
    }
    coupler, rocker, ground = table.coupler or 0.0, table.rocker or 0.0, table.ground or 0.0
    linkage = Linkage(
        table.kind,
        table.crank,
        coupler,
        rocker,
        ground,
        table.offset,
        table.crossed,
        masses,
        rpm,
        table.angle,
    )
    if linkage.shaking is None:
        notes.warn(
            "The crank cannot turn fully without locking, so there are no shaking orders.",
            code="linkage-locks",
        )
    return linkage


def _stage(table: StageTable, notes: Notes) -> Stage:
    if table.damping is not None:
        return Stage(table.mass, table.stiffness, table.damping)
    if table.damping_ratio is not None:
        return Stage.with_ratio(table.mass, table.stiffness, table.damping_ratio)
    notes.assume(
        "The mounts have {damping_ratio:.0%} of critical damping. Set damping_ratio.",
        code="usual-damping",
        damping_ratio=_DAMPING_RATIO,
    )
    return Stage.with_ratio(table.mass, table.stiffness, _DAMPING_RATIO)


def mounted(
    table: MountsTable, shaking: Shaking | None, orders: Sequence[float], rpm: float, notes: Notes
) -> MountedMachine:
    """Driven by the ground's motion if the table gives one, and otherwise by these orders of `shaking`."""
    stages = [_stage(stage, notes) for stage in (table.base, table) if stage]
    index, absorbed = len(stages) - 1, None
    if (absorber := table.absorber) and absorber.kind == "spring":
        absorbed, stiffness = absorber.order, absorber.mass * NEWTON * (absorber.order * rad_per_s(rpm)) ** 2
        stages.append(Stage.with_ratio(absorber.mass, stiffness, absorber.damping_ratio))
    if table.ground_motion:
        notes.assume(
            "The ground moves once a revolution; the machine's own shaking is left out.",
            code="ground-motion-only",
        )
        forces: dict[float, float] = {1: 0.0}
    elif shaking:
        notes.assume(
            "The machine moves along {direction:g}° only; rocking under the couples is left out.",
            code="mounts-along-one-line",
            direction=table.direction,
        )
        forces = forces_along(shaking, table.direction, orders)
    else:
        raise CadbalError(
            "[mounts] needs something that shakes through a whole turn, or ground_motion.",
            code="nothing-shakes",
        )
    low, high = sorted(table.speeds or (share * rpm for share in _SPEED_RANGE))
    machine = MountedMachine(stages, index, forces, rpm, (low, high), table.ground_motion or 0.0, absorbed)
    for speed, order, _ in machine.resonances:
        if abs(speed / rpm - 1) < _NEAR_RESONANCE:
            near = f"within {_NEAR_RESONANCE:.0%} of the running speed"
            notes.warn(
                "Order {order:g} meets a resonance at {speed:.0f} rpm, {near}.",
                code="resonance",
                order=order,
                speed=speed,
                near=near,
            )
    return machine


def pendulum_of(table: MountsTable, torque: Array | None, rpm: float, notes: Notes) -> Pendulum | None:
    """Where the absorber is one. `torque` is the engine's, for each degree of its cycle."""
    if (absorber := table.absorber) is None or absorber.kind != "pendulum":
        return None
    if torque is None or absorber.pivot_radius is None:
        raise CadbalError(
            "mounts.absorber: a pendulum absorbs an order of an engine's torque, so it needs an [engine].",
            code="needs-engine",
        )
    pendulum = Pendulum.tuned(absorber.order, absorber.mass, absorber.pivot_radius, torque, rpm)
    if (swing := pendulum.swing) > _MOST_SWING:
        notes.warn(
            "The pendulum would swing {swing:.0f}°, far enough to lose its tuning. Make it heavier.",
            code="pendulum-swings",
            swing=swing,
        )
    return pendulum
