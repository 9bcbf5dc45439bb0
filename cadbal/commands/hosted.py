"""Commands on the open document of a CAD program. That has its own kernel, so it sends its solids as BREP."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from OCP.BRep import BRep_Builder
from OCP.BRepTools import BRepTools
from OCP.TopoDS import TopoDS_Shape
from pydantic import BaseModel

from cadbal.commands.balance import balance
from cadbal.commands.check import check
from cadbal.commands.run import Run
from cadbal.commands.tune import Wanted, tune
from cadbal.errors import CadbalError, bad_value
from cadbal.findings import Doubt, Finding
from cadbal.geometry.brep.bodies import cad_model
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import compound, solids
from cadbal.geometry.model import Body, Model, refuse_too_many
from cadbal.geometry.part import first_few, matching
from cadbal.job.materials import Material, material
from cadbal.job.request import Live
from cadbal.job.tuning import least_of, parameters_of
from cadbal.notes import Notes
from cadbal.phrases import phrase_of
from cadbal.result import Result
from cadbal.results.section import Json
from cadbal.tuning.design import RebuildFailed, refusal_fails
from cadbal.units import KG_M3

# Sends the values to "rebuild" with or to "keep", and gives the reply.
Ask = Callable[[str, Mapping[str, object]], Json]


class HostBody(BaseModel):
    """A `density` in kg/m³ is the document's own. Without one, `material` is a name that was typed."""

    name: str
    material: str = ""
    density: float | None = None
    added: bool = False


class HostModel(BaseModel):
    """`file` holds one solid for each of the `bodies`, in their order."""

    file: Path
    bodies: list[HostBody]


class HostFinding(BaseModel):
    """How the program took the bodies. One with a `question` may have changed them by any amount."""

    code: str
    severity: Literal["warning", "assumption"]
    text: str
    question: str = ""
    subject: str = ""

    def finding(self) -> Finding:
        """As cadbal's own."""
        doubt = Doubt(self.question, as_taken="No", subject=self.subject) if self.question else None
        return Finding(self.code, self.severity, phrase_of(self.text), doubt=doubt)


class HostOrder(BaseModel):
    """`material` is for bodies that have none. `options` are the flags, and `tables` go over the job's.

    `fields` are the labels of the program's controls, by the job keys that they set.
    """

    command: Literal["check", "balance", "tune"]
    name: str
    folder: Path
    model: HostModel
    material: str = ""
    options: Any = {}
    tables: dict[str, Json] = {}
    findings: list[HostFinding] = []
    fields: dict[str, str] = {}
    vary: Json = {}
    step: Json = {}
    drawn: dict[str, float] = {}
    minimise: str = "change"


def _material(text: str, of: str) -> Material:
    try:
        return material(text)
    except ValueError as error:
        raise bad_value(f"The material of {of}", error) from None


def _body(own: HostBody, shape: BrepShape, usual: Material | None) -> Body:
    given = f"{own.density!r} kg/m^3" if own.density else own.material
    made_of = _material(given, f"'{own.name}'") if given else usual
    if made_of is None:
        return Body(own.name, shape, None)
    body = Body(own.name, shape, made_of.density, material=own.material, correction=own.added)
    return body if own.density else replace(body, density_source="job", material=made_of.name)


def _model(sent: HostModel, usual: str, notes: Notes) -> Model:
    refuse_too_many(len(sent.bodies))
    shape, fallback = TopoDS_Shape(), _material(usual, "bodies that have none") if usual else None
    BRepTools.Read_s(shape, str(sent.file), BRep_Builder())
    found = [] if shape.IsNull() else solids(shape)
    if len(found) != len(sent.bodies):
        raise CadbalError("The solids could not be read back from the CAD program.", code="solids-not-read")
    model = cad_model(
        [_body(own, BrepShape(solid), fallback) for own, solid in zip(sent.bodies, found)], notes
    )
    if model.sheets:  # the bodies' numbers would no longer be the document's
        raise CadbalError(
            f"'{model.sheets[0][0]}' is not a closed solid. Repair it, or hide it.", code="open-solid"
        )
    return model


class _HostDesign:
    """The document as a design. As it stands it came with the order, and needs no rebuild."""

    def __init__(self, order: HostOrder, first: Model, ask: Ask) -> None:
        self.name, self.drawn, self._order, self._first, self._ask = (
            order.name,
            order.drawn,
            order,
            first,
            ask,
        )

    def needs(self, names: Collection[str]) -> Collection[str]:
        return ()

    def build(self, values: Mapping[str, object]) -> object:
        return self._built("rebuild", values) if values else self._first

    def keep(self, values: Mapping[str, object]) -> object:
        """Set them for good, unless the command then ends in an error."""
        return self._built("keep", values)

    def _built(self, verb: str, values: Mapping[str, object]) -> Model:
        if "failure" in (reply := self._ask(verb, values)):
            raise RebuildFailed(reply["failure"])
        with refusal_fails():
            return _model(HostModel.model_validate(reply), self._order.material, Notes())


def _sent_back(bodies: Sequence[Body], file: Path) -> HostModel:
    BRepTools.Write_s(compound(b.shape.solid for b in bodies if isinstance(b.shape, BrepShape)), str(file))
    listed = [
        HostBody(name=b.name, material=b.material, density=(b.density or 0) * KG_M3, added=b.correction)
        for b in bodies
    ]
    return HostModel(file=file, bodies=listed)


def run_hosted(
    order: HostOrder, ask: Ask, notes: Notes, rebuilt: Callable[[str], None]
) -> tuple[Result, HostModel | None]:
    """The result and, after a correction, the bodies that turn: the document's own, then the added ones."""
    notes.add(*(own.finding() for own in order.findings))
    model = _model(order.model, order.material, notes)
    report = order.folder / "report.html" if order.command == "check" else None
    with Run(
        order.command, Live(model, order.name, order.tables), order.options, notes, order.folder, report
    ) as run:
        table = run.job.model
        given = {i for key in (*table.materials, *table.masses) for i in matching(model.bodies, key, "model")}
        bare = [
            f"'{own.name}'"
            for i, own in enumerate(order.model.bodies)
            if not (own.density or own.material or i in given)
        ]
        if bare and order.material and not table.substance:
            notes.assume(
                "The document gives {names} no material, so {material} was taken.",
                code="usual-material",
                decisive=True,
                names=first_few(bare),
                material=order.material,
            )
        elif table.substance and any(own.density or own.material for own in order.model.bodies):
            notes.warn(
                "The job's material replaces that of every body in the document.", code="material-replaced"
            )
        if order.command == "tune":
            wanted = Wanted(parameters_of(order.vary, order.step), least_of(order.minimise), progress=rebuilt)
            design = _HostDesign(order, model, ask)
            return tune(run, design, wanted, design.keep), None
        result = check(run) if order.command == "check" else balance(run)
    back = order.model.file.with_name("corrected.brep")
    return result, _sent_back(result.bodies, back) if result.corrections else None
