"""How often cadbal reads other people's models rightly, with only the speed and the material typed.

python -m tests.benchmarks.public_models FOLDER

tests/data/public_models.json gives each file's address, and the name that it must have in FOLDER.
"""

import hashlib
import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np

import cadbal

LIST = Path(__file__).parents[1] / "data" / "public_models.json"
OUTCOMES = ("right", "asked", "refused", "wrong bearings", "wrong")


def numbers(ranges):
    """Those in a text such as "1-3,7"."""
    ends = [[int(end) for end in part.split("-")] for part in ranges.split(",")]
    return {number for pair in ends for number in range(pair[0], pair[-1] + 1)}


def is_right(result, model):
    """The bodies that are counted are those of one of its rotors, and the axis is that rotor's."""
    counted = {body["number"] for body in result["machine"]["bodies"] if body["role"] == "rotor"}
    either_way = numbers(model["either_way"]) if "either_way" in model else set()
    if counted - either_way not in [numbers(rotor) for rotor in model["rotors"]]:
        return False
    if "axis" not in model:
        return True
    point, direction = np.array(model["axis"])
    errors = result["axis"]["direction"], result["axis"]["point_mm"] - point
    return all(np.linalg.norm(np.cross(error, direction)) < 0.02 for error in errors)


def outcome(path, model):
    if hashlib.sha256(path.read_bytes()).hexdigest() != model["sha256"]:
        sys.exit(f"{path} is not the file that was labelled.")
    try:
        result = cadbal.check(path, material="steel", rpm=3000, grade=6.3)
    except cadbal.CadbalError:
        return "refused"
    if result.question or not is_right(result, model):
        return "asked" if result.question else "wrong"
    found, seats = [own.position_mm for own in result.before.bearings or ()], model.get("bearings")
    is_seated = not seats or (len(found) == 2 and all(a <= at <= b for at, (a, b) in zip(found, seats)))
    return "right" if is_seated else "wrong bearings"


def main(folder):
    counts = {}
    for model in json.loads(LIST.read_text())["models"]:
        found = outcome(folder / model["file"], model)
        counts.setdefault(model["set"], Counter())[found] += 1
        print(f"{found:14} {model['file']}", flush=True)
    for name, count in counts.items():
        print(f"| {name} | {count.total()} | {' | '.join(str(count[own]) for own in OUTCOMES)} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
