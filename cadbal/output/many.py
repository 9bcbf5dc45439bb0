"""Many results at once: as a table, JUnit XML or Markdown."""

import re
from collections import Counter
from collections.abc import Sequence
from xml.etree import ElementTree

from cadbal.output.brief import verdict
from cadbal.output.text import Table, printable
from cadbal.output.wording import Wording
from cadbal.result import Result


def _remark(result: Result) -> str:
    worse = [result.baseline.message] if result.baseline and result.baseline.worse else []
    return " ".join(map(Wording.of(result).say, [result.error] if result.error else worse + result.warnings))


def summary_table(results: Sequence[Result]) -> Table:
    """A row for each, with its worst plane."""
    rows, units = [], {Wording.of(result) for result in results if result.before}
    wording = units.pop() if len(units) == 1 else Wording()  # a column has one unit
    for result in results:
        state = result.before
        worst = max(plane.unbalance_g_mm for plane in state.bearings or (state,)) if state else None
        used = "–" if state is None or state.utilisation is None else f"{state.utilisation:.0%}"
        rows.append(
            [
                (result.status or "no verdict").upper(),
                result.input,
                wording.figure(worst, "g·mm"),
                used,
                _remark(result),
            ]
        )
    return Table(
        "", ["status", "input", f"worst plane, {wording.unit('g·mm')}", "of the limit", "remarks"], rows
    )


def tally(results: Sequence[Result]) -> str:
    """One line that counts each status."""
    counts = Counter[str](result.status or "with no verdict" for result in results)
    counts["worse than before"] = sum(bool(result.baseline and result.baseline.worse) for result in results)
    counts["from the cache"] = sum(result.cached for result in results)
    return f"{len(results)} checked: " + ", ".join(
        f"{count} {word}" for word, count in counts.items() if count
    )


def _escaped(text: str) -> str:
    return re.sub(
        r"[\\`*_\[\]<>|&~@#$!]",
        lambda match: f"&#{ord(match[0])};" if match[0] in "<>&@|" else f"\\{match[0]}",
        " ".join(printable(text).split()),
    )


def markdown(results: Sequence[Result]) -> str:
    """The tally and the table. Names and messages cannot become markup or mentions."""
    table = summary_table(results)
    rows = [table.columns, ["---"] * len(table.columns), *(map(_escaped, row) for row in table.rows)]
    return "\n".join([f"**{tally(results)}**", "", *(f"| {' | '.join(row)} |" for row in rows), ""])


def junit(results: Sequence[Result]) -> str:
    """A test case for each. One with no verdict is skipped, and one that is worse than before fails."""
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name="cadbal", tests=str(len(results)))
    for result in results:
        case = ElementTree.SubElement(suite, "testcase", classname="cadbal", name=printable(result.input))
        worse = result.baseline and result.baseline.worse
        if result.status != "pass" or worse:
            kind = "error" if result.error else "failure" if worse or result.status else "skipped"
            message = (
                _remark(result) if result.error or worse else ": ".join(verdict(result, Wording.of(result)))
            )
            ElementTree.SubElement(case, kind, message=printable(message))
        if notes := [*result.warnings, *result.assumptions]:
            ElementTree.SubElement(case, "system-out").text = printable("\n".join(notes))
    for attribute, kind in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        suite.set(attribute, str(len(suite.findall(f"*/{kind}"))))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
