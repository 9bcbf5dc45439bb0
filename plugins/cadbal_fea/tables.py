"""CSV: every load case, and the tables of shaking loads and rotordynamic stations."""

from pathlib import Path

import numpy as np

from cadbal.sdk.exporters import DataTable, LoadCase, LoadModel, write_csv


def _case_table(loads: LoadModel, case: LoadCase) -> DataTable:
    force, length = loads.units.force_name, loads.units.length_name
    if (times := case.steps[0].times) is not None:
        columns = ["time_s", *(f"{node.name}_F{letter}_{force}" for node in case.nodes for letter in "xyz")]
        values = np.column_stack([times, case.steps[0].forces.reshape(-1, len(times)).T])
        return DataTable(case.name, case.title, columns, values.tolist())
    names = {node.id: node.name for node in case.nodes}
    points = {node.id: node.point for node in case.nodes}
    if case.mesh:
        points = dict(zip(case.mesh.node_ids.tolist(), case.mesh.points))
    columns = [
        "step",
        "node",
        "name",
        *(f"{letter}_{length}" for letter in "xyz"),
        *(f"F{letter}_{force}" for letter in "xyz"),
    ]
    if case.kind == "harmonic":
        columns += [*(f"phase_{letter}_deg" for letter in "xyz"), "frequency_Hz"]
    rows = []
    for step in case.steps:
        for node, forces in zip(step.nodes.tolist(), step.forces):
            numbers = (
                [*np.abs(forces), *np.angle(forces, deg=True) % 360, step.frequency]
                if step.frequency
                else forces
            )
            rows.append([step.name, node, names.get(node, ""), *points[node], *numbers])
    return DataTable(case.name, case.title, columns, rows)


class CsvExporter:
    """Harmonic forces are amplitudes, and phases in degrees. The centrifugal body load is not listed."""

    description = "CSV tables of the loads, and of stations for rotordynamics"

    def write(self, loads: LoadModel, folder: Path) -> list[Path]:
        """The data tables first, then a file for each case that has its own nodes and forces on them."""
        loaded = [case for case in loads.cases if case.nodes or (case.mesh and len(case.steps[0].nodes))]
        return [
            write_csv(
                folder / f"{table.name}.csv",
                table.columns,
                table.rows,
                [*table.title.splitlines(), *loads.header],
            )
            for table in (*loads.tables, *(_case_table(loads, case) for case in loaded))
        ]


CSV = CsvExporter()
