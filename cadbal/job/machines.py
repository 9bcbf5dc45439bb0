"""The job's tables for locomotives, mounts and linkages."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cadbal.errors import BadValue
from cadbal.job.fields import (
    NOT_NEGATIVE,
    POSITIVE,
    Angle,
    Count,
    Distance,
    Length,
    Mass,
    PositiveMass,
    Size,
    Speed,
    Stroked,
    Table,
    measured,
)
from cadbal.job.keys import Unused
from cadbal.job.quantities import share

Share = Annotated[float, Field(ge=0, le=1)]
_FOR_FOUR_BAR = Unused(lambda at: at.table.kind != "four-bar", "it is for a four-bar")


class CouplingTable(Table):
    """The rods that couple the axles; `mass` is that of one side's."""

    mass: PositiveMass
    pin_radius: Size
    spacing: Size
    offset_angle: Angle = 180.0


class LocomotiveTable(Stroked):
    """The two masses are one cylinder's. Spacings are across the track, and the first axle is driven."""

    crank_radius: Size = Field(default=0.0)
    reciprocating_mass: Mass
    rotating_mass: Mass
    balance_factor: Annotated[Share, BeforeValidator(share, json_schema_input_type=float | str)] = 2 / 3
    cylinder_spacing: Size
    wheel_spacing: Size
    balance_radius: Size
    crank_angles: Annotated[list[Angle], Field(min_length=2, max_length=4)] = Field(
        default_factory=lambda: [0.0, 90.0]
    )
    wheel_diameter: Size | None = None
    wheel_load: Annotated[float, measured("force"), POSITIVE] | None = None
    speed: Annotated[float, measured("velocity"), POSITIVE] | None = None
    axles: Annotated[Count, Field(le=8)] = 1
    reciprocating_shares: list[Share] | None = None
    coupling_rod: CouplingTable | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.crank_radius:
            raise BadValue("give the crank_radius or the stroke", code="missing-key")
        shares = self.reciprocating_shares
        if shares is not None and (len(shares) != self.axles or abs(sum(shares) - 1) > 2e-3):
            raise BadValue(
                "reciprocating_shares needs one share for each axle, adding up to 1", code="wrong-count"
            )
        if self.speed and not self.wheel_diameter:
            raise BadValue("speed needs the wheel_diameter", code="missing-key")
        if self.coupling_rod and (self.axles < 2 or len(self.crank_angles) != 2):
            raise ValueError("a coupling_rod needs two or more axles, and two cylinders")
        return self


class StageTable(Table):
    """A mass, and the mounts beneath it taken together."""

    mass: PositiveMass
    stiffness: Annotated[float, measured("stiffness"), POSITIVE]
    damping: Annotated[float, measured("damping"), NOT_NEGATIVE] | None = None
    damping_ratio: Annotated[float, Field(ge=0, le=5)] | None = None

    @model_validator(mode="after")
    def _one_damping(self) -> Self:
        self.at_most_one("damping", "damping_ratio")
        return self


class AbsorberTable(Table):
    """Tuned to `order` at the running speed. A pendulum acts on the torque, and a spring on the motion."""

    kind: Literal["spring", "pendulum"] = "spring"
    order: Annotated[float, Field(gt=0, le=48)]
    mass: PositiveMass
    damping_ratio: Annotated[Share, Unused(lambda at: at.table.kind != "spring", "it is for a spring")] = 0.0
    pivot_radius: Annotated[
        Size | None, Unused(lambda at: at.table.kind == "spring", "it is for a pendulum")
    ] = None

    @model_validator(mode="after")
    def _has_pivot(self) -> Self:
        if self.kind == "pendulum" and self.pivot_radius is None:
            raise BadValue("a pendulum needs its pivot_radius", code="missing-key")
        return self


class MountsTable(StageTable):
    """The machine on its mounts, moving along the angle `direction`. `base` is a second stage beneath."""

    direction: Annotated[Angle, Unused(lambda at: at.table.ground_motion, "the ground drives the motion")] = (
        0.0
    )
    speeds: tuple[Speed, Speed] | None = None
    ground_motion: Size | None = None
    base: StageTable | None = None
    absorber: AbsorberTable | None = None


LinkName = Literal["crank", "coupler", "rocker", "slider"]


class LinkTable(Table):
    """`centre` is along the link from its first joint, and to its left. `inertia` is about that centre."""

    mass: Mass
    centre: tuple[Length, Length] = (0.0, 0.0)
    inertia: Annotated[float, measured("inertia"), NOT_NEGATIVE] = 0.0


class PointTable(Table):
    """A point whose motion is wanted. `at` is along the link from its first joint, and to its left."""

    name: str
    link: LinkName
    at: tuple[Length, Length]


class LinkageTable(Table):
    """The crank turns about the origin, and the other pivot or the slide lies along +x.

    `angle` is the crank's where motions are reported, and `crossed` takes a four-bar's other branch.
    """

    kind: Literal["four-bar", "slider-crank", "slotted-link"]
    crank: Size
    coupler: Size | None = None
    rocker: Size | None = None
    ground: Size | None = None
    offset: Length = 0.0
    crossed: Annotated[bool, _FOR_FOUR_BAR] = False
    angle: Angle = 0.0
    pin_diameter: Distance = 0.0
    counterweight_radius: Annotated[Size | None, _FOR_FOUR_BAR] = None
    links: dict[LinkName, LinkTable] = Field(default_factory=dict)
    point: list[PointTable] = Field(default_factory=list)

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        lengths, absent = {
            "four-bar": ({"coupler", "rocker", "ground"}, "slider"),
            "slider-crank": ({"coupler"}, "rocker"),
            "slotted-link": ({"ground"}, "coupler"),
        }[self.kind]
        if {key for key in ("coupler", "rocker", "ground") if getattr(self, key)} != lengths:
            raise BadValue(
                f"a {self.kind} takes the lengths crank and {', '.join(sorted(lengths))}", code="missing-key"
            )
        if absent in [*self.links, *(point.link for point in self.point)]:
            raise BadValue(f"a {self.kind} has no {absent}", code="rival-keys")
        if self.offset and self.kind != "slider-crank":
            raise BadValue("only a slider-crank has an offset", code="rival-keys")
        return self
