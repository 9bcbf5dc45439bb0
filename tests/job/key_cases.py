"""For every job key and method option, a job in which it matters and another value for it."""

import copy
import tomllib

from tests.corrections.rotors import LIGHT
from tests.support import ROOT, SAMPLES, stated


def sample(name):
    return tomllib.loads((SAMPLES / f"{name}.toml").read_text())


def changed(job, changes):
    """A copy with each dotted path set, or removed for None. In a list of tables it means the first."""
    job = copy.deepcopy(job)
    for path, value in changes.items():
        table, (*names, key) = job, path.split(".")
        for name in names:
            table = table.setdefault(name, {})
            table = table[0] if isinstance(table, list) else table
        table.pop(key) if value is None else table.update({key: value})
    return job


def on_disc(**correction):
    return {"model": {"file": "disc.step", "material": "steel"}, "correction": correction}


LUMPED, FIELD, MOUNTS, FOUR_BAR, LOCOMOTIVE = map(
    sample, ("lumped", "field", "mounts", "four-bar", "locomotive")
)
SLIDER = {"crank_radius": 40, "rod_length": 140, "reciprocating_mass": 0.5, "rotating_mass": 0.3}
ENGINE = {"rotor": {"rpm": 3000}, "engine": SLIDER | {"cylinders": 3, "pitch": 90, "firing_order": "1-2-3"}}
GAS = changed(
    ENGINE, {"engine.bore": 80, "engine.gas": {"file": "pressure.csv", "unit": "bar", "column": "a"}}
)
TWIN = changed(
    GAS,
    {
        "engine.cylinders": None,
        "engine.gas": {"pressure": 1},
        "engine.firing_order": None,
        "engine.cylinder": [{"crank_angle": 0}, {"crank_angle": 90}],
    },
)
WEIGHED = changed(
    ENGINE,
    {
        "engine.reciprocating_mass": None,
        "engine.piston.mass": 0.4,
        "engine.rod": {"big_end": 0.3, "small_end": 0.1},
    },
)
CRANK = changed(
    ENGINE,
    {
        "rotor.bearings": [-45, 45, 135, 225],
        "plane": [{"position": z, "radius": 50} for z in (-20, 20, 70, 110, 160, 200)],
    },
)
RADIAL = changed(
    ENGINE, {"engine.pitch": None, "engine.master_rod": {"knuckle_radius": 30, "link_length": 110}}
)
PUMPING = changed(ENGINE, {"engine.bore": 80, "engine.gas": {"suction": 1, "discharge": 2}})


def in_a_cylinder(row):
    """The same case with the tables of [engine] repeated in its first cylinder."""
    command, job, others = row
    own = {name: job["engine"][name] for name in ("piston", "rod", "gas") if name in job["engine"]}
    moved = {"engine.cylinders": None, "engine.cylinder": [own, {}, {}]}
    keys = {key.replace("engine.", "engine.cylinder."): value for key, value in others.items()}
    return command, changed(job, moved), keys


ZONE = changed(LUMPED, {"keep_out": [{"angles": [0, 180]}]})
CARD = {"reciprocating_mass": "?", "crank_angle": "?"}
UNKNOWN = {
    "engine": {
        "crank_radius": 40,
        "rod_length": 140,
        "cylinder": [
            {"position": 0, "reciprocating_mass": 1, "crank_angle": 0},
            *(CARD | {"position": z} for z in (1, 2)),
        ],
    }
}
MESHED = {
    "model": {"file": "disc.step"},
    "rotor": {"rpm": 3000},
    "loads": {"mesh": "disc.inp", "formats": "calculix"},
}
SHAFT = {"model": {"file": "pair.step"}, "rotor": {"rpm": 3000}}
BODIES = {
    "material": "brass",
    "density": 4000,
    "mass": 0.25,
    "include": [1],
    "exclude": [1],
    "materials": {"1": "lead"},
    "masses": {"1": 0.06},
}
THREE_TRIALS = [
    {"plane": 1, "weight": "1 g@90", "radius": 60, "readings": ["6@200", "12@300"]},
    *(trial | {"plane": number} for number, trial in enumerate(FIELD["field"]["trial"], 1)),
]
BORED = {"model": {"file": "bolted.step", "material": "steel"}, "correction": {"method": "weights"}}

# The command and a job; then each key, with another value for it.
ERRORS = {
    "runout": 0.02,
    "face_runout": 0.1,
    "fit": "20 H7/g6",
    "mass_scatter": "1 g",
    "count": 9,
    "radius": 50,
}
SERIES = {
    "model": {"file": str(SAMPLES / "pump-rotor.step")},
    "mass": [{"mass": 1, "radius": 1}],
    "scatter": {"room": False, "samples": 1000, "source": [ERRORS | {"core_shift": 1, "core_volume": 900}]},
}
SOURCE = {"name": "a", "bodies": 1, "runout": 1, "face_runout": 1, "fit": "20 H8/f7", "diameter": 9}
SOURCE |= {"mass_scatter": "2 g", "count": 5, "radius": 9, "position": 9, "density": "1%"}
SOURCE |= {"density_gradient": "1%", "core_shift": 2, "core_volume": 9}
EFFECTS = [
    ("inspect", SHAFT, {f"model.{key}": value for key, value in BODIES.items()}),
    ("inspect", SHAFT, {"model.file": "disc.step", "rotor.slabs": 3, "rotor.axis": "x"}),
    ("check", {"model": {"file": str(SAMPLES / "fan.step")}}, {"model.roles": {"wheel": "stationary"}}),
    (
        "check",
        {"model": {"file": str(SAMPLES / "pump-rotor.step")}},
        {"rotor.keys": "none", "rotor.key_material": "brass"},
    ),
    (
        "check",
        {
            "model": {"file": str(SAMPLES / "inline-4.step")},
            "rotor": {"rpm": 40_000, "grade": 6.3, "bearings": [13, 365]},
        },
        {"rotor.accept": ["not-rigid"]},
    ),
    ("check", {"model": {"file": "shafts.step"}}, {"rotor.shaft": 2}),
    ("inspect", {"model": {"file": "disc.stl"}}, {"model.unit": "in"}),
    (
        "check",
        changed(LUMPED, {"rotor.axis.direction": [0, 0, 1], "model.file": "disc.step"}),
        {"rotor.axis.point": [1, 0, 0], "rotor.axis.direction": [0, 1, 9], "rotor.axis.zero": [0, 1, 0]},
    ),
    (
        "check",
        LUMPED,
        {
            "rotor.rpm": 9,
            "rotor.grade": 1,
            "rotor.limit": 5,
            "rotor.standard": "api",
            "rotor.bearings": [0, 9],
        },
    ),
    (
        "check",
        LUMPED,
        {"mass.name": "a", "mass.mass": 2, "mass.radius": 9, "mass.angle": 9, "mass.position": 9},
    ),
    *(
        (
            "balance",
            LUMPED,
            {f"{table}.max_mass": 0.01, f"{table}.max_unbalance": 9, f"{table}.angles": [[1, 2]]},
        )
        for table in ("plane", "correction")
    ),
    (
        "balance",
        LUMPED,
        {"plane.position": 9, "plane.radius": 9, "correction.max_radius": 9, "correction.mass_limit": 0.01},
    ),
    (
        "balance",
        ZONE,
        {
            "keep_out.from": 400,
            "keep_out.to": 400,
            "keep_out.inner_radius": 90,
            "keep_out.outer_radius": 70,
            "keep_out.angles": [1, 2],
        },
    ),
    (
        "balance",
        on_disc() | {"keep_out": [{"from": 12}]},
        {"correction.release": "bore", "keep_out.name": "seal"},
    ),
    ("balance", CRANK, {"correction.aim": "bearing-load", "correction.counterweight_rate": 0.5}),
    (
        "balance",
        on_disc(),
        {
            "correction.method": "mill",
            "correction.radius": 30,
            "correction.envelope": "housing.step",
            "correction.max_radius": 30,
        },
    ),
    ("balance", on_disc(envelope="housing.step"), {"correction.clearance": 5}),
    ("balance", on_disc() | {"plane": [{"position": 0}]}, {"plane.method": "mill"}),
    (
        "balance",
        on_disc(),
        {
            "workshop.length_step": 1,
            "workshop.angle_step": 7,
            "workshop.depth_tolerance": 1,
            "workshop.angle_tolerance": 5,
            "workshop.density_tolerance": 0.2,
        },
    ),
    (
        "shake",
        ENGINE,
        {
            f"engine.{key}": value
            for key, value in {
                "crank_radius": 30,
                "rod_length": 99,
                "reciprocating_mass": 1,
                "rotating_mass": 1,
                "offset": 9,
                "balance_factor": 0.2,
                "oil": 0.01,
                "gravity_angle": 180,
                "bank_angles": 30,
                "pitch": 50,
                "firing_order": "1-3-2",
                "strokes": 2,
                "kinematics": "series",
                "orders": [3],
                "couples_about": 999,
            }.items()
        },
    ),
    (
        "shake",
        changed(ENGINE, {"engine.firing_order": None, "engine.bank_angles": [0, 90], "engine.cylinders": 1}),
        {"engine.cylinders": 2},
    ),
    ("shake", changed(ENGINE, {"engine.balance_factor": "best"}), {"engine.direction_weights": [9, 1]}),
    (
        "shake",
        changed(ENGINE, {"engine.balance_shaft": [{"order": 1}]}),
        {
            "engine.balance_shaft.order": 2,
            "engine.balance_shaft.positions": [0, 9],
            "engine.balance_shaft.centres": [[0, 50], [9, -70]],
        },
    ),
    (
        "shake",
        GAS,
        {
            "engine.bore": 50,
            "engine.gas.file": "other.csv",
            "engine.gas.unit": "psi",
            "engine.gas.column": "b",
            "engine.gas.firing_tdc": 360,
            "engine.gas.crankcase": 1,
        },
    ),
    ("shake", changed(GAS, {"engine.gas": {"pressure": 1}}), {"engine.gas.pressure": 2}),
    (
        "shake",
        TWIN,
        {
            f"engine.cylinder.{key}": value
            for key, value in (
                dict.fromkeys(("position", "crank_angle", "bank_angle", "offset", "bore"), 9)
                | {k: v * 1.1 for k, v in SLIDER.items()}
            ).items()
        },
    ),
    (
        "shake",
        WEIGHED,
        {
            f"engine.{key}": 0.05
            for key in (
                "piston.mass",
                "piston.pin",
                "piston.rings",
                "piston.clips",
                "rod.big_end",
                "rod.small_end",
                "rod.bearing",
            )
        },
    ),
    (
        "shake",
        changed(WEIGHED, {"engine.rod": {"mass": 0.4, "centre_from_big_end": 40}}),
        {"engine.rod.mass": 1, "engine.rod.centre_from_big_end": 9, "engine.rod.inertia": 900},
    ),
    (
        "shake",
        changed(WEIGHED, {"engine.piston": {"file": "pair.step"}}),
        {f"engine.piston.{key}": value for key, value in (BODIES | {"file": "disc.step"}).items()},
    ),
    ("shake", changed(WEIGHED, {"engine.piston": {"file": "disc.stl"}}), {"engine.piston.unit": "cm"}),
    (
        "shake",
        changed(WEIGHED, {"engine.rod_length": None, "engine.rod": {"file": "rod.step"}}),
        {f"engine.rod.{key}": value for key, value in (BODIES | {"file": "rod.stl", "exclude": [2]}).items()},
    ),
    (
        "shake",
        changed(WEIGHED, {"engine.rod_length": None, "engine.rod": {"file": "rod.stl"}}),
        {"engine.rod.unit": "cm"},
    ),
    ("balance", UNKNOWN, {"engine.balance_secondary": True}),
    ("shake", changed(ENGINE, {"engine.crank_radius": None, "engine.stroke": 80}), {"engine.stroke": 70}),
    (
        "shake",
        changed(TWIN, {"engine.gas": {"suction": 1, "discharge": 2}}),
        {"engine.cylinder.stroke": 70, "engine.cylinder.piston_rod_diameter": 20},
    ),
    ("shake", PUMPING, {"engine.piston_rod_diameter": 20}),
    (
        "shake",
        PUMPING,
        {
            f"engine.gas.{key}": value
            for key, value in {
                "suction": 1.5,
                "discharge": 3,
                "acting": "double",
                "clearance": 0.3,
                "exponent": 1.1,
            }.items()
        },
    ),
    (
        "shake",
        changed(PUMPING, {"engine.gas": {"head_end": 2, "crank_end": 1}}),
        {"engine.gas.head_end": 3, "engine.gas.crank_end": 0},
    ),
    ("shake", changed(GAS, {"engine.strokes": 4}), {"engine.gas.crank_end_column": "b"}),
    ("shake", ENGINE, {"engine.counterweighted": True}),
    ("shake", stated("grams-as-gr"), {"engine.hung_weight": 0.05}),
    ("shake", stated("v8-ford-numbering"), {"engine.numbering": "alternate"}),
    (
        "shake",
        changed(RADIAL, {"engine.master_rod.big_end": 1, "engine.master_rod.small_end": 0.2}),
        {
            f"engine.master_rod.{key}": value
            for key, value in (
                dict.fromkeys(("knuckle_radius", "big_end", "small_end", "inertia", "bearing"), 9)
                | {"link_length": 99, "cylinders": 2, "knuckle_angles": [110, 250]}
            ).items()
        },
    ),
    (
        "shake",
        changed(ENGINE, {"engine.bank_angles": 9, "engine.balance_shaft": [{"order": 1}]}),
        {"engine.balance_shaft.shafts": 1},
    ),
    ("loads", changed(LUMPED, {"rotor.grade": 1}), {"loads.unbalance": "permitted"}),
    ("check", SERIES, {"rotor.bearing_stiffness": 900, "rotor.modulus": "99 GPa"}),
    (
        "check",
        SERIES,
        {"scatter.samples": 2000, "scatter.seed": 1, "scatter.coverage": 0.9, "scatter.room": True},
    ),
    ("check", SERIES, {f"scatter.source.{key}": value for key, value in SOURCE.items()}),
    ("check", changed(SERIES, {"scatter.source.bodies": 1}), {"scatter.source.masses": 1}),
    ("check", changed(SERIES, {"scatter.source.fit": None}), {"scatter.source.clearance": 0.1}),
    ("check", {"mass": [{"unbalance": 9}]}, {"mass.unbalance": 8}),
    ("check", LUMPED, {"display.units": "inch", "display.mass": "oz", "display.unbalance": "g-in"}),
    ("loads", changed(LUMPED, {"loads.speeds": [0, 900]}), {"loads.speeds": [9, 99], "loads.speed_steps": 3}),
    (
        "balance",
        changed(LOCOMOTIVE, {"locomotive.crank_radius": None, "locomotive.stroke": 600}),
        {"locomotive.stroke": 500},
    ),
    (
        "field",
        FIELD,
        {
            "field.initial": ["7@200", "9@9"],
            "field.sensors": ["a", "b"],
            "field.trials_left_on": True,
            "field.runout": ["1@0", "1@0"],
            "field.phase": "against-rotation",
            "field.max_mass": "1 g",
            "field.trial.weight": "1 g@9",
            "field.trial.readings": ["1@0", "2@9"],
            "field.trial.radius": 9,
        },
    ),
    ("field", changed(FIELD, {"field.trial": THREE_TRIALS}), {"field.trial.plane": 2}),
    (
        "field",
        {"field": {"initial": ["7@0", "9@90", "2@9"], "influence": [["1@0"], ["2@9"], ["3@70"]]}},
        {
            "field.influence": [["2@0"], ["2@9"], ["3@70"]],
            "field.influence_per": 2,
            "field.objective": "min-max",
            "field.importance": [1, 2, 3],
        },
    ),
    (
        "field",
        {"field": {"initial": ["7@0", "9@90"], "coefficients": str(ROOT / "tests/data/coefficients-1.json")}},
        {"field.coefficients": "other.json"},
    ),
    (
        "balance",
        LOCOMOTIVE,
        {
            f"locomotive.{key}": value * 0.9
            for key, value in LOCOMOTIVE["locomotive"].items()
            if isinstance(value, int | float) and key != "axles"
        },
    ),
    (
        "balance",
        LOCOMOTIVE,
        {
            f"locomotive.{key}": value
            for key, value in {
                "wheel_load": 9e4,
                "speed": 9,
                "axles": 3,
                "crank_angles": [0, 120],
                "reciprocating_shares": [1, 0],
                "coupling_rod.mass": 9,
                "coupling_rod.pin_radius": 9,
                "coupling_rod.spacing": 999,
                "coupling_rod.offset_angle": 9,
            }.items()
        },
    ),
    (
        "shake",
        MOUNTS,
        {
            f"mounts.{key}": value
            for key, value in {
                "mass": 9,
                "stiffness": 9,
                "damping_ratio": 0.5,
                "direction": 90,
                "speeds": [9, 99],
                "ground_motion": 1,
                "absorber.order": 1,
                "absorber.mass": 9,
                "absorber.damping_ratio": 0.5,
            }.items()
        },
    ),
    (
        "shake",
        changed(MOUNTS, {"mounts.damping_ratio": None, "mounts.base": {"mass": 99, "stiffness": 99}}),
        {
            f"mounts.{key}": 0.5
            for key in ("damping", "base.mass", "base.stiffness", "base.damping", "base.damping_ratio")
        },
    ),
    (
        "shake",
        changed(MOUNTS, {"mounts.absorber": {"kind": "pendulum", "order": 2, "mass": 1, "pivot_radius": 90}}),
        {"mounts.absorber.kind": "spring", "mounts.absorber.pivot_radius": 50},
    ),
    (
        "shake",
        FOUR_BAR,
        {
            f"linkage.{key}": value
            for key, value in {
                "crank": 39,
                "coupler": 149,
                "rocker": 89,
                "ground": 139,
                "crossed": True,
                "angle": 9,
                "pin_diameter": 9,
                "counterweight_radius": 9,
                "links.crank.mass": 1,
                "links.crank.centre": [9, 9],
                "links.coupler.inertia": 9,
                "point.name": "a",
                "point.link": "rocker",
                "point.at": [9, 9],
            }.items()
        },
    ),
    (
        "shake",
        {"rotor": {"rpm": 600}, "linkage": {"kind": "slider-crank", "crank": 40, "coupler": 150}},
        {"linkage.offset": 9},
    ),
    ("loads", ENGINE, {"loads.formats": "nastran", "loads.units": "si", "loads.id_offset": 9}),
    ("loads", CRANK, {"loads.angles": [9]}),
    (
        "loads",
        changed(
            MESHED,
            {"engine": SLIDER | {"cylinder": [{"position": 6, "crank_angle": 0}]}, "loads.pin_sets": ["few"]},
        ),
        {"loads.pin_sets": ["more"]},
    ),
    ("loads", MESHED, {"loads.mesh": "auto", "loads.bearing_sets": ["few"]}),
    ("loads", changed(MESHED, {"loads.mesh": "auto"}), {"loads.element_size": 6, "loads.solve": True}),
    ("loads", changed(MESHED, {"loads.solve": True}), {"loads.yield_strength": 600}),
]
VIBRATOR = {"model": {"file": "vibrator.step", "material": "steel"}, "rotor": {"rpm": 3000, "grade": 6.3}}
GEARED = VIBRATOR | {"joint": [{"kind": "gear", "links": ["rotor", 3], "ratio": -2}]}
SLIDE = {"kind": "slide", "links": ["frame", 4], "point": [0, 0, 0], "direction": [1, 0, 0]}
EFFECTS += [
    (
        "check",
        VIBRATOR | {"link": [{"bodies": [3], "target": {"unbalance": 900}}]},
        {"link.name": "idler", "link.bodies": [1], "link.ratio": 2}
        | {f"link.target.{key}": 50 for key in ("unbalance", "angle", "position")},
    ),
    (
        "check",
        changed(VIBRATOR, {"rotor.target.unbalance": 900}),
        {f"rotor.target.{key}": 50 for key in ("unbalance", "angle", "position")},
    ),
    ("shake", GEARED, {"joint.ratio": -3, "joint.kind": "belt", "joint.links": [3, "rotor"]}),
    (
        "shake",
        changed(VIBRATOR, {"model.file": "yoke.step", "joint": [SLIDE]}),
        {"joint.point": [9, 9, 9], "joint.direction": [1, 0.2, 0]},
    ),
]
EFFECTS += [
    in_a_cylinder(row)
    for row in EFFECTS
    if any(key.startswith(("engine.piston.", "engine.rod.", "engine.gas.")) for key in row[2])
]
# In a given job these have one possible value, and any other is refused.
FIXED = [
    ("balance", LUMPED, "schema", 2),
    ("shake", FOUR_BAR, "linkage.kind", "slider-crank"),
    ("loads", MESHED, "loads.mesh_unit", "cm"),
]
HOLES = {"radius": 30, "diameter": 4, "max_depth": 2, "min_wall": 5}
WEBS = changed(on_disc(method="reshape"), {"model.file": "light-crank.step", "engine": LIGHT})
OPTIONS = [
    (
        on_disc(method="sector"),
        {"radius": 30, "material": "lead", "thickness": 3, "max_thickness": 1, "max_span": 10, "bolts": 2},
    ),
    (on_disc(method="sector", max_radius=60), {"seat": "flank"}),
    (on_disc(method="sector", bolts=2), {"bolt": "M4"}),
    (on_disc(method="drill"), HOLES | {"direction": "radial", "drills": "inch", "point_angle": 90}),
    (on_disc(method="drill", through=False), {"through": True}),
    (WEBS, {"radius": 62, "fillet": 2}),
    (changed(WEBS, {"model.file": "heavy-crank.step"}), {"max_depth": 3, "min_wall": 48}),
    (on_disc(method="plug"), HOLES | {"material": "lead"}),
    *(
        (
            on_disc(method=method, diameter=5) | {"plane": [{"position": 0}]},
            {"min_spacing": 9, "max_holes": 1},
        )
        for method in ("drill", "plug")
    ),
    (on_disc(method="mill"), {"radius": 30, "form": "flat", "width": 6, "max_span": 10}),
    (on_disc(method="mill", max_span=20), {"max_depth": 1}),
    (on_disc(method="mill", form="pocket"), {"min_wall": 9, "max_depth": 1.5, "max_span": 10}),
    (on_disc(method="mill", form="flat"), {"max_span": 10}),
    (
        BORED,
        {
            "radius": 30,
            "count": 5,
            "first_angle": 9,
            "positions": [20, 340],
            "stock": "1 g",
            "diameter": 8,
            "max_height": 1,
            "material": "lead",
        },
    ),
    (changed(BORED, {"correction.stock": "1 g"}), {"max_per_position": 3}),
]
