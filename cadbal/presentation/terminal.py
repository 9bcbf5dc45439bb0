"""Results on the terminal. Text from users' files is never read as markup."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from cadbal.output.brief import brief
from cadbal.output.text import Table, printable
from cadbal.output.wording import Wording
from cadbal.presentation.view import View
from cadbal.results.document import Sections

_COLOURS = {"PASS": "green", "FAIL": "red", "ERROR": "red", "INCONCLUSIVE": "yellow", "DONE": "blue"}


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style=f"bold {_COLOURS[text]}" if text in _COLOURS else style)


def _show_long(console: Console, table: Table) -> None:
    """Rich takes a millisecond to lay out each row, which tells on hundreds of slabs."""
    rows = [*zip_longest(*(column.split("\n") for column in table.columns), fillvalue=""), *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = ["  " + "  ".join(text.rjust(width) for text, width in zip(row, widths)) for row in rows]
    console.out(printable("\n".join(lines)))


def show_table(console: Console, table: Table) -> None:
    """Columns of numbers are set to the right."""
    if table.title:
        console.print(_text(f"\n{table.title}", "bold"))
    if len(table.rows) > 40 and all(table.numeric):
        _show_long(console, table)
        return
    grid = RichTable(
        box=box.SIMPLE_HEAD if table.columns else None,
        show_header=bool(table.columns),
        show_edge=False,
        pad_edge=False,
        header_style="dim",
        collapse_padding=bool(table.columns),
    )
    for index, (column, numeric) in enumerate(zip(table.columns or ["", ""], table.numeric)):
        grid.add_column(
            _text(column),
            justify="right" if numeric else "left",
            overflow="fold",
            style="" if table.columns or index else "dim",
        )
    for row in table.rows:
        grid.add_row(*map(_text, row))
    console.print(Padding(grid, (0, 0, 0, 2), expand=False))


def _bullets(console: Console, title: str, lines: Sequence[str], style: str) -> None:
    if lines:
        grid = RichTable.grid(padding=(0, 1))
        grid.add_column()
        grid.add_column(overflow="fold")
        for line in lines:
            grid.add_row("  •", _text(line, style))
        console.print(_text(f"\n{title}", f"bold {style}"), grid, sep="\n")


def show(console: Console, result: Sections, folder: Path | None) -> None:
    """The brief, the tables, the other assumptions, and the files that went into `folder`."""
    view = View(result, Wording.of(result), result.command in ("inspect", "shake"))
    first = brief(result, view.wording)
    for own in first.verdicts:
        badge = (f" {own.word} ", f"bold reverse {_COLOURS[own.word]}")
        console.print(Text.assemble(badge, " ", _text(own.subject, "bold")))
        if own.line:
            console.print(Padding(_text(own.line), (0, 0, 0, len(own.word) + 3), expand=False))
    lead = {"Cause": first.cause, "Question" if result.question else "To do": first.action}
    if rows := [[label, text] for label, text in lead.items() if text]:
        console.print()
        show_table(console, Table("", [], rows))
    _bullets(console, "Warnings", first.warnings, "yellow")
    _bullets(console, "Assumed, and could change the answer", first.decisive, "")
    for table in view.tables:
        show_table(console, table)
    _bullets(console, "Also assumed" if first.decisive else "Assumed", first.other_assumptions, "")
    if folder and result.outputs:
        console.print(
            _text(f"\nWritten to {folder}", "bold"),
            Padding(_text(", ".join(result.outputs)), (0, 0, 0, 2), expand=False),
            sep="\n",
        )
