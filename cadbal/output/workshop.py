"""What the workshop gets: the parts to be made, the list of operations, and the drawing."""

from pathlib import Path

from cadbal.correction.build.modeller import added_body
from cadbal.correction.solve.solution import Solution
from cadbal.geometry.axis import Axis
from cadbal.geometry.brep.profile import flat_face, section, write_profile
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import moved
from cadbal.geometry.formats import write_model
from cadbal.geometry.mesh.shape import MeshShape
from cadbal.geometry.mesh.topology import knitted
from cadbal.geometry.model import Body, Model, Skin
from cadbal.output.csv_file import write_csv
from cadbal.output.drawing import write_drawing
from cadbal.results.document import Sections

_COLUMNS = (
    "name position_mm angle_deg radius_mm diameter_mm depth_mm mass_kg direction inner_radius_mm span_deg "
    "width_mm material added_kg removed_kg fastening_force_N note fastening through angle_from_datum_deg"
)


def draft_for_workshop(solution: Solution, axis: Axis, result: Sections, scratch: Path) -> dict[str, str]:
    """Draft them in `scratch`, and name the main files by their roles."""
    files, columns = {"operations": "operations.csv", "drawing": "drawing.pdf"}, _COLUMNS.split()
    for name, operation in solution.operations.items():
        if operation.integral:
            files[name] = f"{name}.dxf"
            write_profile(section(solution.bodies, axis, operation.position), scratch / files[name])
        elif (material := operation.material) and operation.kind != "screw":
            piece = solution.modeller.piece(operation)
            shape = BrepShape(moved(piece, axis.to_model))
            body = added_body(name, shape, material)
            meshed = Body(name, MeshShape(knitted(shape.fine_skin()), 0.0))
            write_model(Model((body,), "cad"), scratch / f"{name}.step")
            write_model(Model((meshed,), "surface-mesh"), scratch / f"{name}.stl")
            write_profile(flat_face(piece), scratch / f"{name}.dxf")
            files[name] = f"{name}.step"
    rows = [
        [number, *map(operation.as_json().get, columns)]
        for number, correction in enumerate(result.corrections, 1)
        for operation in correction.operations
    ]
    write_csv(scratch / files["operations"], ["plane", *columns], rows)
    part = [body.shape.skin.moved(axis.from_model) for body in solution.bodies if not body.correction]
    changes = solution.review.changes
    added = [Skin.loose(change.added.corners) for change in changes if change.added.area]
    removed = [Skin.loose(own.removed.corners) for own in changes if own.removed.area and not own.added.area]
    write_drawing(scratch / files["drawing"], result, part, added, removed)
    return files
