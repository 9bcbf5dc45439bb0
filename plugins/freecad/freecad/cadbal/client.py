"""Running cadbal on a document, and bringing its result back. It needs no GUI."""

import math
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import Part
from freecad.cadbal.bodies import Body, Chain, Document, DocumentObject, Shape, Taken, chain_to
from freecad.cadbal.bodies import global_shape as global_shape
from freecad.cadbal.changes import add_corrected, one_step, recompute
from freecad.cadbal.dimensions import Dimension, dimensions_of
from freecad.cadbal.errors import BalanceError as BalanceError
from freecad.cadbal.materials import materials_of, merged_materials, repeated
from freecad.cadbal.process import Message, Process
from freecad.cadbal.settings import Settings as Settings
from freecad.cadbal.settings import folder_for
from freecad.cadbal.words import FIELDS, listed
from freecad.cadbal.words import Answer as Answer
from freecad.cadbal.words import summary as summary

Solid = tuple[Body, Shape, Message]  # with what cadbal is told of it


def _fingerprint(solids: Sequence[Solid]) -> list[float]:
    return [value for _, solid, _ in solids for value in (solid.Volume, *solid.CenterOfMass)]


def _is_same(first: Sequence[float], second: Sequence[float]) -> bool:
    return len(first) == len(second) and all(
        math.isclose(a, b, rel_tol=1e-7, abs_tol=1e-6) for a, b in zip(first, second)
    )


class Run:
    """One `balance`. Poll `done`, then call `finish`.

    `objects` are bodies or containers, or chains that lead to them. A document stands for all that it shows.
    """

    command = "balance"

    def __init__(self, objects: Sequence[DocumentObject | Chain], settings: Settings) -> None:
        if not objects:
            raise BalanceError("Select the solid bodies that turn.")
        self.objects, self.settings = list(objects), settings
        chains = [
            own if isinstance(own, tuple) else chain_to(own)
            for own in objects
            if isinstance(own, tuple) or hasattr(own, "Document")
        ]
        first: DocumentObject = chains[0][0] if chains else objects[0]
        self.document: Document = first.Document if chains else first
        recompute(self.document)
        self.taken, self.progress = Taken.of(self.document, chains), ["Starting cadbal"]
        self.rebuilt: list[str] = []
        self.solids = self._solids()
        self._expected, self._reply = _fingerprint(self.solids), Message()
        self._scratch = tempfile.TemporaryDirectory(prefix="cadbal-")
        order = self._order()
        self._process = Process.for_order(settings.command)
        self.process, self.output = self._process.child, folder_for(self.document, self.command)
        self.folder = self.output.parent
        self._process.send(order | {"folder": str(self.output)})

    def _solids(self) -> list[Solid]:
        found = []
        for body in self.taken.bodies:
            if errors := body.errors:
                raise BalanceError(f"a feature has failed ({errors[0]})")
            solids, typed = body.shape.Solids, self.settings.materials.get(body.key)
            for solid, own in zip(solids, repeated(materials_of(body.source), len(solids)), strict=True):
                name, density = (
                    own
                    if own and not typed
                    else (typed or getattr(body.source, "BalancedMaterial", ""), None)
                )
                added = getattr(body.source, "BalancedAdded", False)
                found.append(
                    (body, solid, {"name": body.label, "material": name, "density": density, "added": added})
                )
        return found

    def _export(self, solids: Sequence[Solid]) -> Message:
        file = str(Path(self._scratch.name, "model.brep"))
        Part.makeCompound([solid for _, solid, _ in solids]).exportBrep(file)
        return {"file": file, "bodies": [sent for _, _, sent in solids]}

    @property
    def _roles(self) -> dict[str, str]:
        """By the solids' numbers."""
        roles = (
            self.settings.roles.get(b.key) or getattr(b.source, "BalancedRole", "") for b, _, _ in self.solids
        )
        return {str(number): role for number, role in enumerate(roles, 1) if role}

    def _findings(self) -> Iterator[Message]:
        """What was left out of the document. Whatever was not the user's own choice is a question."""

        def finding(
            code: str, text: str, question: str = "", subject: str = "", severity: str = "warning"
        ) -> Message:
            return {
                "code": code,
                "severity": severity,
                "text": text,
                "question": question,
                "subject": subject,
            }

        taken, lacks = self.taken, "Does the rotor lack anything?"
        if taken.unselected:
            yield finding(
                "only-selection", f"Only the selection was taken, and not {listed(taken.unselected)}."
            )
        if taken.hollow:
            yield finding("no-solid", f"{listed(taken.hollow)} was left out, since it is no solid.", lacks)
        for body in (body for body in taken.bodies if body.past_tip):
            text = f"'{body.label}' was taken up to its tip, and so without {listed(body.past_tip)}."
            yield finding("past-tip", text, lacks, body.label)
        for body in (body for body in taken.bodies if body.key not in self.settings.materials):
            used = {own[1] for own in materials_of(body.source) if own}
            if lost := [name for name, density in merged_materials(body.source) if density not in used]:
                text = (
                    f"'{body.label}' is made from {listed(sorted(set(lost)))}, which was not counted, "
                    "since it has only one material. Give it the right one, or keep its parts apart."
                )
                yield finding("merged-materials", text, "Has it more than one material?", body.label)
        if hidden := taken.hidden:
            yield finding(
                "hidden-left-out", f"What is hidden was left out: {listed(hidden)}.", severity="assumption"
            )
        if originals := taken.originals:
            text = f"The assembly was taken, and not the originals of its parts: {listed(originals)}."
            yield finding("originals-left-out", text, severity="assumption")

    def _order(self) -> Message:
        roles = self._roles
        model: Message = {"roles": {number: role for number, role in roles.items() if role != "excluded"}}
        model["exclude"] = [int(number) for number, role in roles.items() if role == "excluded"]
        tables = {
            "model": {key: own for key, own in model.items() if own},
            "engine": self.settings.engine_table(),
        }
        return {
            "command": self.command,
            "name": self.document.Label,
            "model": self._export(self.solids),
            "material": self.settings.material,
            "options": self.settings.options(self.document),
            "tables": {key: table for key, table in tables.items() if table},
            "findings": list(self._findings()),
            "fields": FIELDS,
        }

    def _hear(self, message: Message) -> None:
        if "progress" in message:
            self.progress.append(message["progress"])
        elif "rebuilt" in message:
            self.rebuilt.append(message["rebuilt"])
        else:
            self._reply = message

    def _listen(self, wait: bool) -> None:
        """Unless it may `wait`, it does one rebuild at most, so that the window is drawn between them."""
        try:
            while not self._reply and (message := self._process.receive(wait)):
                self._hear(message)
                if "rebuild" in message and not wait:
                    return
        except BalanceError as error:
            self._reply = {"result": {"status": "error", "error": str(error)}}

    @property
    def done(self) -> bool:
        """Whether there is an answer, good or bad. It does not wait."""
        self._listen(wait=False)
        return bool(self._reply)

    def cancel(self) -> None:
        """Stop cadbal. The document stays as it was."""
        self._process.stop()
        self._scratch.cleanup()

    def _answer(self) -> Answer:
        """It waits for one, and raises an error."""
        self._listen(wait=True)
        result: Answer = self._reply["result"]
        if result["status"] == "error":
            raise BalanceError(result["error"])
        return result

    def _refuse_if_changed(self) -> None:
        recompute(self.document)
        if not _is_same(self._expected, _fingerprint(self._solids())):
            raise BalanceError("The part was changed while cadbal worked. Run it again.")

    def finish(self) -> Answer:
        """Wait for the answer, and put it in the document as one step that can be undone."""
        with self._scratch:
            try:
                result = self._answer()
            except BalanceError as error:
                recompute(self.document)
                text = str(error).removeprefix(f"{self.document.Label}: ")
                raise BalanceError(
                    "\n".join(
                        [text, *(own["text"] for own in self._findings() if own["severity"] == "warning")]
                    )
                ) from None
            self._refuse_if_changed()
            if corrected := self._reply.get("corrected"):
                numbers = [own["number"] for own in result["model"]["bodies"]]
                add_corrected(self.solids, corrected, numbers, self._roles)
        return result


class Check(Run):
    """One `check`, which changes nothing."""

    command = "check"


class _Asked(Exception):
    """The tuned part raises a question, so its values must not stay."""


class Tune(Run):
    """One `tune` of the dimensions that have `ranges`. Each trial is taken back at once."""

    command = "tune"

    def _order(self) -> Message:
        every, ranges = dimensions_of(self.document), self.settings.ranges
        if not ranges:
            raise BalanceError("Add the dimensions that may vary.")
        for key in (key for key in ranges if key not in every):
            raise BalanceError(f"{key} can no longer be set: it is gone, or an expression drives it.")
        labels = [every[key].label for key in ranges]
        self._dimensions = {
            (own.label if labels.count(own.label) == 1 else own.key): own
            for own in map(every.__getitem__, ranges)
        }
        named = [(name, own, ranges[own.key]) for name, own in self._dimensions.items()]
        return super()._order() | {
            "vary": {name: [_amount(end, own) for end in ends[:2]] for name, own, ends in named},
            "step": {name: ends[2] for name, _, ends in named if any(ends[2:])},
            "drawn": {name: own.value for name, own, _ in named},
            "minimise": self.settings.minimise,
        }

    def _rebuild(self, values: Mapping[str, float]) -> Message:
        try:
            for name, own in self._dimensions.items():
                if values[name] != own.value:
                    own.set(values[name])
            recompute(self.document)
            return self._export(self._solids())
        except Exception as error:  # FreeCAD's solver and its kernel raise many kinds
            return {"failure": " ".join(str(error).split()).rstrip(".") or type(error).__name__}

    def _keep(self, values: Mapping[str, float]) -> None:
        """The step stays open until this very part has been judged, so that an error takes it back."""
        self._refuse_if_changed()
        with suppress(_Asked), one_step(self.document, "Tune"):
            self._process.send(self._rebuild(values))
            if self._answer().get("question"):
                raise _Asked
            self._expected = _fingerprint(self._solids())

    def _hear(self, message: Message) -> None:
        if "rebuild" in message:
            with one_step(self.document, "Try", keep=False):
                self._process.send(self._rebuild(message["rebuild"]))
        elif "keep" in message:
            self._keep(message["keep"])
        else:
            super()._hear(message)

    def cancel(self) -> None:
        super().cancel()
        recompute(self.document)


def _amount(value: float, dimension: Dimension) -> object:
    return f"{value:.9f} {dimension.unit}" if dimension.unit else value
