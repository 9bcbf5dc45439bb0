"""report.html: one file that opens offline and prints well."""

import base64
from collections.abc import Sequence
from importlib.resources import files
from importlib.resources.abc import Traversable

from cadbal.geometry.model import Body
from cadbal.output.brief import brief
from cadbal.output.picture import Picture
from cadbal.output.plots import BASE_LAYOUT
from cadbal.output.wording import Wording
from cadbal.presentation.view import View
from cadbal.result import Result

STYLE = files("cadbal.presentation") / "look.css"


def plotly_script() -> Traversable:
    """Plotly's own JavaScript, from its Python package, so that nothing is fetched."""
    return files("plotly") / "package_data" / "plotly.min.js"


def render_report(result: Result, picture: Picture | None = None, machine: Sequence[Body] = ()) -> str:
    """The whole page, with Plotly inside it. `machine` has all the bodies of the model that was read."""
    from jinja2 import Environment

    view = View(result, Wording.of(result))
    plots, tables = view.plots, view.tables
    if result.bodies:
        from cadbal.output.links_scene import links_scene
        from cadbal.output.scene import scene

        scenes = [scene(result, result.bodies, picture or Picture()), links_scene(result, machine)]
        plots[:0] = filter(None, scenes[::-1] if result.command == "shake" else scenes)
    lead = [table for table in tables if table.place == "lead" or not plots]
    rest = [table for table in tables if table.place != "lead" and plots]
    template = Environment(autoescape=True).from_string(
        (files("cadbal.presentation") / "report.html.j2").read_text("utf-8")
    )
    return template.render(
        data=result,
        brief=brief(result, view.wording),
        style=STYLE.read_text("utf-8"),
        lead=lead,
        rest=rest,
        has_scene=bool(result.bodies),
        base=BASE_LAYOUT,
        plots=plots,
        stress=base64.b64encode(picture.stress).decode() if picture else "",
        plotly=plotly_script().read_text("utf-8") if plots else "",
    )
