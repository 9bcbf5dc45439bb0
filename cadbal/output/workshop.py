"""What the workshop gets: the parts to be made, the list of operations, and the drawing."""

from pathlib import Path

from cadbal.correction.build.modeller import CORRECTION_COLOUR
from cadbal.correction.solve.search import Solution
from cadbal.geometry.axis import Axis
from cadbal.geometry.brep.profile import write_profile
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import moved
from cadbal.geometry.formats import write_model
from cadbal.geometry.mesh.shape import MeshShape
from cadbal.geometry.mesh.topology import knitted
from cadbal.geometry.model import Body, Model
from cadbal.output.csv_file import write_csv
from cadbal.output.drawing import write_drawing
from cadbal.results.document import Sections

_COLUMNS = (
    "name position_mm angle_deg radius_mm diameter_mm depth_mm mass_kg direction inner_radius_mm span_deg "
    "width_mm material added_kg removed_kg fastening_force_N note"
)


def draft_for_workshop(solution: Solution, axis: Axis, result: Sections, scratch: Path) -> dict[str, str]:
    """Draft them in `scratch`, and name the main files by their roles."""
    files, columns = {"operations": "operations.csv", "drawing": "drawing.pdf"}, _COLUMNS.split()
    for name, operation in solution.operations.items():
        if (material := operation.material) and operation.kind != "screw":
            piece = solution.modeller.piece(operation)
            shape = BrepShape(moved(piece, axis.to_model))
            body = Body(name, shape, material.density, "job", material.name, CORRECTION_COLOUR)
            meshed = Body(name, MeshShape(knitted(shape.fine_skin()), 0.0))
            write_model(Model((body,), "cad"), scratch / f"{name}.step")
            write_model(Model((meshed,), "surface-mesh"), scratch / f"{name}.stl")
            write_profile(piece, scratch / f"{name}.dxf")
            files[name] = f"{name}.step"
    rows = [
        [number, *map(operation.as_json().get, columns)]
        for number, correction in enumerate(result.corrections, 1)
        for operation in correction.operations
    ]
    write_csv(scratch / files["operations"], ["plane", *columns], rows)
    skins = [body.shape.skin.moved(axis.from_model) for body in solution.bodies]
    write_drawing(scratch / files["drawing"], result, skins, [body.correction for body in solution.bodies])
    return files
