"""For plugins in the group `cadbal.corrections`. Lengths are in mm, masses in kg and angles in degrees."""

from cadbal.arrays import Array, expand
from cadbal.correction.method import (
    CorrectionMethod,
    CorrectionSite,
    CuttingMethod,
    DiscreteSite,
    MethodSettings,
    ProfileCutSite,
    RankedSite,
    SplittingMethod,
)
from cadbal.correction.operation import Design, Operation, PlainCut, Steps, Stock
from cadbal.correction.space.anatomy import Web
from cadbal.correction.space.cloud import Cloud
from cadbal.correction.space.faces_and_rims import (
    COLUMN_ANGLES,
    COLUMN_DEGREES,
    COLUMNS,
    RINGS,
    FaceMap,
    RimMap,
    column_of,
    least_in,
)
from cadbal.correction.space.places import Place
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.space.zones import clear_run, radial_run
from cadbal.correction.thresholds import TOOL_ROOM
from cadbal.errors import CadbalError
from cadbal.geometry.sections import RAY_ANGLES
from cadbal.job.fields import ONE_OR_MANY, Angle, Count, Distance, PositiveMass, Size, Substance
from cadbal.job.materials import MATERIALS, Material
from cadbal.phrases import Phrase
from cadbal.units import INCH, angle_between, angle_of, polar

__all__ = [
    "COLUMNS",
    "COLUMN_ANGLES",
    "COLUMN_DEGREES",
    "INCH",
    "MATERIALS",
    "ONE_OR_MANY",
    "RAY_ANGLES",
    "RINGS",
    "TOOL_ROOM",
    "Angle",
    "Array",
    "CadbalError",
    "Cloud",
    "CorrectionMethod",
    "CorrectionSite",
    "Count",
    "CuttingMethod",
    "Design",
    "DiscreteSite",
    "Distance",
    "FaceMap",
    "Material",
    "MethodSettings",
    "Operation",
    "Phrase",
    "Place",
    "PlainCut",
    "PositiveMass",
    "ProfileCutSite",
    "RankedSite",
    "RimMap",
    "Size",
    "SplittingMethod",
    "Steps",
    "Stock",
    "Substance",
    "Web",
    "Workpiece",
    "angle_between",
    "angle_of",
    "clear_run",
    "column_of",
    "expand",
    "least_in",
    "polar",
    "radial_run",
]
