"""What a reader is shown of a result. The terminal, the report and the page lay it out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from cadbal.analyses.catalogue import ANALYSES
from cadbal.output.text import Table, whole_section
from cadbal.output.wording import Wording
from cadbal.results.document import Sections
from cadbal.results.section import Json


@dataclass(frozen=True)
class View:
    """Unless it is `full`, it has only what matters at a glance."""

    result: Sections
    wording: Wording
    full: bool = True

    def _tables(self) -> Iterator[Table]:
        for own in ANALYSES:
            if tables := (self.full and own.details) or own.tables:
                yield from tables(self.result, self.wording)
            elif own.title:
                yield from whole_section(own.title, getattr(self.result, own.section), self.wording)

    @property
    def tables(self) -> list[Table]:
        """One with no title goes on from the one before it."""
        found: list[Table] = []
        for table in self._tables():
            found.append(table if table.title or not found else replace(table, place=found[-1].place))
        return found

    @property
    def plots(self) -> list[Json]:
        """As Plotly's figures, each with a title."""
        return [plot for own in ANALYSES if own.plots for plot in own.plots(self.result, self.wording)]
