"""`cadbal shake`: a whole machine, a typed linkage or a plain rotor, and what it does to its mounts."""

from collections.abc import Sequence

import numpy as np

from cadbal.commands.exporting import draft_loads, require_exporters
from cadbal.commands.judging import judge_as_drawn
from cadbal.commands.run import Run
from cadbal.dynamics.engine import Cycle
from cadbal.dynamics.linkage import Linkage
from cadbal.dynamics.running import LINKAGE_ORDERS
from cadbal.errors import CadbalError
from cadbal.geometry.axis import NAMED_AXES
from cadbal.job.machines import LinkageTable
from cadbal.job.mechanisms import linkage_of, mounted, pendulum_of
from cadbal.result import Result
from cadbal.results.describe_running import describe_running
from cadbal.results.engine_options import CrankArrangement
from cadbal.results.linkage import LinkageMotion
from cadbal.results.links import JointForce
from cadbal.results.mounts import MountsResponse
from cadbal.results.shaking import ShakingCycle, ShakingOrder
from cadbal.rotor.assemble import given_axis
from cadbal.rotor.balance_shafts import with_balance_shafts
from cadbal.units import NM


def describe_linkage(run: Run, table: LinkageTable) -> Linkage:
    """Its motion and, if it has masses and turns fully, its shaking and counterweights."""
    document = run.document
    document.rpm = run.job.rotor.speed("A linkage's rates")
    linkage = linkage_of(table, document.rpm, run.notes)
    document.linkage = LinkageMotion.of(linkage, table)
    if linkage.masses and linkage.shaking and (kinetics := linkage.kinetics):
        document.orders, document.cycle = (
            ShakingOrder.table(linkage.shaking, LINKAGE_ORDERS),
            ShakingCycle.of(linkage.shaking),
        )
        document.cycle.torque_Nm = (kinetics.torque * NM).tolist()
        document.joint_forces = JointForce.listed(kinetics)
    return linkage


def shaking_by_factor(run: Run, factors: Sequence[float], step: float) -> list[ShakingCycle]:
    """The engine's shaking every `step` degrees, were each throw counterweighted exactly to each factor."""
    rpm, setup = run.job.rotor.speed("Shaking forces"), run.rotor().engine
    if setup is None:
        raise CadbalError(
            "A balance factor needs an [engine], or an assembly with its rods and pistons.",
            code="needs-engine",
        )
    cycle = Cycle(setup.engine, rpm, np.arange(0.0, 360.0, step))
    return [ShakingCycle.of(cycle.shaking(setup.engine.ideal_counterweights(own))) for own in factors]


def shake(run: Run, rank: bool = False) -> Result:
    """It judges nothing. `rank` compares the crank's possible arrangements."""
    job, document, notes = run.job, run.document, run.notes
    if job.rotor.rpm is None and job.engine and job.engine.hung_weight is not None and not run.folder:
        describe_running(document, run.rotor(), notes)  # the balance factor needs no speed
        return run.finish()
    document.rpm = rpm = job.rotor.speed("Shaking forces")
    rotor, shaking, torque, orders = None, None, None, list[float]()
    require_exporters(run)
    if rank and not (job.engine or run.request.has_model):
        raise CadbalError("--rank needs an [engine].", code="needs-engine")
    if job.linkage:
        linkage = describe_linkage(run, job.linkage)
        shaking, orders = linkage.shaking, list(LINKAGE_ORDERS)
        if run.folder:
            from cadbal.fea.exporters import export
            from cadbal.fea.load_cases import linkage_loads

            loads = linkage_loads(linkage, given_axis(job.rotor) or NAMED_AXES["z"], job.loads)
            run.files |= export(loads, job.loads.formats, run.scratch)
    elif run.request.has_model or job.mass or job.engine or not (job.mounts and job.mounts.ground_motion):
        rotor = run.rotor()
        notes.withdraw("no-bearings")  # shaking needs none
        judge_as_drawn(run, rotor, "loads")
        running = describe_running(document, rotor, notes, each_link=True)
        assert running
        document.tolerance, running = None, with_balance_shafts(running)
        shaking, orders = running.machine.shaking, running.orders
        if setup := rotor.engine:
            torque = Cycle(setup.engine, rpm).kinetics.torque
            if rank:
                document.arrangements = CrankArrangement.ranked(setup.engine, rpm, setup.table.strokes)
        elif rank:
            raise CadbalError(
                "--rank needs an [engine], or an assembly with its rods and pistons.", code="needs-engine"
            )
        draft_loads(run, rotor)
    elif run.folder:
        raise CadbalError(
            "Motion of the ground makes no loads to export. Leave out -o.", code="nothing-to-export"
        )
    if job.mounts:
        machine = mounted(job.mounts, shaking, orders, rpm, notes)
        document.mounts = MountsResponse.of(machine, pendulum_of(job.mounts, torque, rpm, notes))
    return run.finish(rotor.bodies if rotor else ())
