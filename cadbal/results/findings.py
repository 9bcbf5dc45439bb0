"""A result's findings."""

from typing import Any, Self

from cadbal.findings import Finding, Severity
from cadbal.results.section import Section, Words


class JobChange(Section):
    """`keys` are in the shape of a job, and a null is a value to fill in. An answer has a label."""

    label: str
    keys: dict[str, Any]


class ReportedFinding(Section):
    """Programs should go by `code` and `values`, whose keys end in their unit. The `text` may change.

    A `decisive` assumption is one to check once for each new model.
    """

    code: str
    severity: Severity
    text: Words
    values: dict[str, Any]
    bodies: list[int]
    remedies: list[JobChange]
    decisive: bool

    @classmethod
    def of(cls, finding: Finding) -> Self:
        """Its doubt has been judged by now, and is left out."""
        return cls(
            code=finding.code,
            severity=finding.severity,
            text=finding.text,
            values=finding.text.values,
            bodies=list(finding.bodies),
            remedies=[JobChange(label=own.label, keys=own.tables) for own in finding.text.remedies],
            decisive=finding.decisive,
        )
