"""balanced.toml: the job that checks a written model, with all that was recognised written out."""

import json
from collections.abc import Mapping
from pathlib import Path

from cadbal.correction.build.written import WrittenModel
from cadbal.job.fields import Tables
from cadbal.job.text import relative
from cadbal.output.link_lines import link_tables
from cadbal.rotor.rotor import Rotor
from cadbal.units import G_MM, angle_of


def _plain(value: object) -> object:
    """A job that was given as a mapping may hold paths and NumPy's numbers."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def checking_job(
    written: WrittenModel, rotor: Rotor, given: Mapping[str, object], folder: Path | None
) -> Tables:
    """`given` are the first job's tables. Paths are relative to `folder` or, with None, absolute."""
    kept = {key: given[key] for key in ("rotor", "mass", "engine", "display") if key in given}
    tables: Tables = json.loads(json.dumps({"rotor": {}} | kept, default=_plain))
    tables["rotor"]["axis"] = rotor.axis.as_table()
    if not rotor.bearings_given:  # the job's own order goes with its bearing_stiffness
        tables["rotor"]["bearings"] = list(rotor.bearings)
    tables["rotor"].pop("shaft", None)
    if size := abs(rotor.target.unbalance):
        angle, position = angle_of(rotor.target.unbalance), float(rotor.target.centre[2])
        tables["rotor"]["target"] = {"unbalance": size * G_MM, "angle": angle, "position": position}
    if rotor.aligned and {"link", "joint"} & set(given):
        tables |= link_tables(rotor.aligned, written.numbers)
    if setup := rotor.engine:
        engine, cylinders = tables.setdefault("engine", {}), setup.engine.cylinders
        keys = ["position", "crank_angle", "bank_angle", "crank_radius"]
        if setup.from_assembly:
            keys += ["rod_length", "offset"]
        for settled in ("cylinders", "pitch", "bank_angles", "numbering"):
            engine.pop(settled, None)
        engine["balance_factor"] = setup.balance_factor
        engine["cylinder"] = [
            own | {key: float(vars(c)[key]) for key in keys}
            for own, c in zip(engine.get("cylinder") or [{}] * len(cylinders), cylinders)
        ]
        for written_table, source in zip((engine, *engine["cylinder"]), (setup.table, *setup.table.cylinder)):
            for key in ("piston", "rod", "gas"):
                if (table := getattr(source, key)) and (file := table.file) and key in written_table:
                    written_table[key]["file"] = relative(file, folder) if folder else str(file.resolve())
    return {"model": {"file": written.path.name if folder else str(written.path), **written.keys}} | tables
