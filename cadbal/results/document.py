"""A whole result: which sections there are. Its JSON Schema is made from these types."""

from collections.abc import Iterable, Sequence
from typing import Literal, Self, get_args

from pydantic import Field

from cadbal.errors import CadbalError
from cadbal.findings import Finding, Severity
from cadbal.results.corrections import PlaneCorrection, Shortfall, Workshop
from cadbal.results.display import DisplayUnits
from cadbal.results.engine import EngineCard
from cadbal.results.engine_options import BalanceShafts, CrankArrangement
from cadbal.results.field import FieldBalancing, TwoAnswers
from cadbal.results.findings import ReportedFinding
from cadbal.results.flexibility import Flexibility
from cadbal.results.linkage import LinkageMotion
from cadbal.results.links import JointForce, LinkShare
from cadbal.results.locomotive import LocomotiveBalance
from cadbal.results.machine import KeyedJoint, MachineRoles, UnbalanceCause
from cadbal.results.mesh import LoadedMesh, SolvedSpin
from cadbal.results.model import Crankpin, Journal, MassProperties, Slab, SpinAxis
from cadbal.results.mounts import MountsResponse
from cadbal.results.plane_limits import GradeLimit, NarrowLimits, PlaneLimit
from cadbal.results.review import Alternative, DrawingDatum, ProtectedPlace, ReviewCheck
from cadbal.results.scatter import Scatter
from cadbal.results.section import Section, Status, Words
from cadbal.results.shaking import ShakingCycle, ShakingOrder
from cadbal.results.tuning import Tuning
from cadbal.results.unbalance import Baseline, LumpedMass, PointMass, RotorState


class Sections:
    """The sections as attributes, which a `Document` and a `Result` share. An absent one is None or empty."""

    cadbal_version: str | None = None
    command: str = ""
    input: str = ""
    status: Status | None
    error: Words | None = None
    question: Words | None = None
    findings: Sequence[ReportedFinding] = ()
    warnings: list[Words]
    assumptions: Sequence[Words] = ()
    decisive_assumptions: Sequence[Words] = ()
    sha256: dict[str, str] | None = None
    rpm: float | None = None
    tolerance: Words | None = None
    display: DisplayUnits | None = None
    model: MassProperties | None = None
    machine: MachineRoles | None = None
    axis: SpinAxis | None = None
    bearings_mm: Sequence[float] = ()
    journals: Sequence[Journal] = ()
    crankpins: Sequence[Crankpin] = ()
    keyways: Sequence[KeyedJoint] = ()
    masses: Sequence[LumpedMass] = ()
    before: RotorState | None = None
    as_drawn: RotorState | None = None
    plane_limits: Sequence[PlaneLimit] = ()
    narrow_limits: NarrowLimits | None = None
    grade_limits: Sequence[GradeLimit] = ()
    whole_runout_mm: float | None = None
    scatter: Scatter | None = None
    flexibility: Flexibility | None = None
    causes: Sequence[UnbalanceCause] = ()
    slabs: Sequence[Slab] = ()
    webs: Sequence[Slab] = ()
    throws: Sequence[Slab] = ()
    corrections: Sequence[PlaneCorrection] = ()
    parameters: dict[str, float] | None = None
    evaluations: int | None = None
    tuning: Tuning | None = None
    after: RotorState | None = None
    shortfall: Shortfall | None = None
    workshop: Workshop | None = None
    datum: DrawingDatum | None = None
    review: Sequence[ReviewCheck] = ()
    alternatives: Sequence[Alternative] = ()
    protected: Sequence[ProtectedPlace] = ()
    engine: EngineCard | None = None
    orders: Sequence[ShakingOrder] = ()
    orders_without_counterweights: Sequence[ShakingOrder] = ()
    summary: Sequence[Words] = ()
    cycle: ShakingCycle | None = None
    link_shares: Sequence[LinkShare] = ()
    joint_forces: Sequence[JointForce] = ()
    balance_shafts: Sequence[BalanceShafts] = ()
    arrangements: Sequence[CrankArrangement] = ()
    mesh: LoadedMesh | None = None
    solved: SolvedSpin | None = None
    solutions: Sequence[Sequence[PointMass]] = ()
    solution_count: int | Literal["infinite"] | None = None
    field: FieldBalancing | None = None
    two_answers: TwoAnswers | None = None
    locomotive: LocomotiveBalance | None = None
    mounts: MountsResponse | None = None
    linkage: LinkageMotion | None = None
    baseline: Baseline | None = None
    cached: bool = False
    files: dict[str, str] | None = None
    outputs: Sequence[str] = ()


class _Versioned(Section):
    format_version: Literal[1] = Field(alias="schema")


class Document(Sections, _Versioned):
    """A cadbal result. Keys end in their unit, and later releases may add more."""

    @classmethod
    def begin(cls, command: str, source: str) -> Self:
        """With no sections yet: a command assigns those that apply."""
        return cls.model_construct(format_version=1, command=command, input=source, status=None, warnings=[])

    def report(self, findings: Iterable[Finding]) -> None:
        """Add these to its findings, and to the lists that hold the same in words."""
        every = [*self.findings, *map(ReportedFinding.of, findings)]
        self.findings = sorted(
            every, key=lambda own: (get_args(Severity).index(own.severity), not own.decisive)
        )

        def texts(*severities: Severity) -> list[str]:
            return [own.text for own in self.findings if own.severity in severities]

        self.warnings, self.assumptions = texts("question", "warning"), texts("assumption")
        self.decisive_assumptions = self.assumptions[
            : sum(own.decisive for own in self.findings if own.severity == "assumption")
        ]
        for text in texts("question"):
            self.status, self.question = "inconclusive", text
        for text in texts("error"):
            self.status, self.error = "error", text


class Documents(_Versioned):
    """What `cadbal check` gives for several inputs."""

    results: list[Document]


def error_document(command: str, source: str, error: CadbalError) -> Document:
    """What stands for a result where there is none."""
    document = Document.begin(command, source)
    document.report([error.finding])
    return document
