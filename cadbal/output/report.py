"""report.html: one file that opens offline and prints well."""

import base64
from importlib.resources import files

from cadbal.output.picture import Picture
from cadbal.output.plots import figures
from cadbal.output.rotor_tables import verdict
from cadbal.output.shown import Shown
from cadbal.output.tables import tables
from cadbal.result import Result

_FIRST = (
    "Parameters",
    "Tuned",
    "Unbalance, ",
    "What to do",
    "Review",
    "Unknowns",
    "In words",
    "Rod loads",
    "Bobweight card",
)


def render_report(result: Result, picture: Picture | None = None) -> str:
    """The whole page, with Plotly inside it."""
    from jinja2 import Environment

    plots = list(figures(result))
    if result.bodies:
        from cadbal.output.scene import scene

        plots.insert(0, scene(result, result.bodies, picture or Picture()))
    every = list(tables(result, True))
    lead = [table for table in every if table.title.startswith(_FIRST)] if plots else every
    template = Environment(autoescape=True).from_string(
        (files("cadbal.output") / "report.html.j2").read_text("utf-8")
    )
    return template.render(
        data=result,
        prose=Shown.of(result).prose,
        verdict=verdict(result),
        lead=lead,
        rest=[table for table in every if table not in lead],
        plots=plots,
        stress=base64.b64encode(picture.stress).decode() if picture else "",
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8") if plots else "",
    )
