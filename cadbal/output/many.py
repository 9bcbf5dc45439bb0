"""Many results at once: as a table, JUnit XML or Markdown."""

import re
from collections import Counter
from collections.abc import Sequence
from xml.etree import ElementTree

from cadbal.output.tables import Data, Table, number, printable, verdict


def _remark(result: Data) -> str:
    if result["status"] == "error":
        return str(result["error"])
    remarks = [result["baseline"]["message"]] if result.get("baseline", {}).get("worse") else []
    return " ".join(remarks + result["warnings"])


def summary_table(results: Sequence[Data]) -> Table:
    rows = []
    for result in results:
        state = result.get("before", {})
        used = state.get("utilisation")
        worst = max(
            (at.get("unbalance_g_mm") for at in state.get("bearings") or [state]), key=lambda u: u or 0
        )
        word = (result["status"] or "no verdict").upper()
        rows.append(
            [
                word,
                result["input"],
                number(worst),
                "–" if used is None else f"{used:.0%}",
                _remark(result),
            ]
        )
    return Table("", ["status", "input", "worst plane, g·mm", "of the limit", "remarks"], rows)


def tally(results: Sequence[Data]) -> str:
    counts = Counter(result["status"] or "with no verdict" for result in results)
    counts["worse than before"] = sum(bool(result.get("baseline", {}).get("worse")) for result in results)
    counts["from the cache"] = sum(bool(result.get("cached")) for result in results)
    return f"{len(results)} checked: " + ", ".join(
        f"{count} {word}" for word, count in counts.items() if count
    )


def markdown(results: Sequence[Data]) -> str:
    def escaped(text: str) -> str:
        return re.sub(
            r"[\\`*_\[\]<>|&~@#$!]",
            lambda match: f"&#{ord(match[0])};" if match[0] in "<>&@|" else f"\\{match[0]}",
            " ".join(printable(text).split()),
        )

    table = summary_table(results)
    rows = [
        table.columns,
        ["---"] * len(table.columns),
        *([escaped(text) for text in row] for row in table.rows),
    ]
    return "\n".join([f"**{tally(results)}**", "", *(f"| {' | '.join(row)} |" for row in rows), ""])


def junit(results: Sequence[Data]) -> str:
    suite = ElementTree.Element("testsuite", name="cadbal", tests=str(len(results)))
    for result in results:
        case = ElementTree.SubElement(suite, "testcase", classname="cadbal", name=printable(result["input"]))
        status, worse = result["status"], result.get("baseline", {}).get("worse")
        kind = (
            "error"
            if status == "error"
            else "failure"
            if worse or status in ("fail", "inconclusive")
            else None
            if status
            else "skipped"
        )
        if kind:
            message = _remark(result) if status == "error" or worse else ": ".join(verdict(result))
            ElementTree.SubElement(case, kind, message=printable(message))
        if notes := result["warnings"] + result.get("assumptions", []):
            ElementTree.SubElement(case, "system-out").text = printable("\n".join(notes))
    for attribute, kind in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        suite.set(attribute, str(len(suite.findall(f"*/{kind}"))))
    root = ElementTree.Element("testsuites")
    root.append(suite)
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
