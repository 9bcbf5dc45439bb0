"""A planar linkage: its motion at one angle, its shaking over a turn, and its counterweights."""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING, Self

from cadbal.dynamics.linkage import Linkage, instant_centre
from cadbal.dynamics.orders import Shaking
from cadbal.results.section import Section
from cadbal.units import G_MM, METRE, NM, angle_of, rad_per_s

if TYPE_CHECKING:
    from cadbal.job.machines import LinkageTable


class LinkMotion(Section):
    """Angles and rates are anticlockwise from +x."""

    link: str
    angle_deg: float
    velocity_rad_s: float
    acceleration_rad_s2: float


class PointMotion(Section):
    """A joint or a `[[linkage.point]]`. Its velocity and acceleration are each a size and a direction."""

    point: str
    x_mm: float
    y_mm: float
    velocity_m_s: float
    velocity_deg: float
    acceleration_m_s2: float
    acceleration_deg: float


class InstantCentre(Section):
    """Where two links move alike: null at infinity."""

    links: str
    x_mm: float | None
    y_mm: float | None


class Toggle(Section):
    """Where the output stands still, and the mechanical advantage has no bound."""

    crank_angle_deg: float


class PinRubbing(Section):
    """At the surface of a pin of the job's `pin_diameter`."""

    between: str
    rubbing_speed_m_s: float


class LinkCounterweight(Section):
    """Its angle is from its own link, and its radius from that link's pivot."""

    link: str
    unbalance_g_mm: float
    angle_deg: float
    radius_mm: float
    mass_kg: float


class PeakShaking(Section):
    """Over a turn. The moment is about the crank's pivot."""

    peak_force_N: float
    peak_moment_Nm: float

    @classmethod
    def of(cls, shaking: Shaking) -> Self:
        """Of the whole load, not of one order."""
        force, _, moment = shaking.peaks
        return cls(peak_force_N=force, peak_moment_Nm=moment * NM)


class LinkageMotion(Section):
    """The mechanical advantage is torque over torque or, for a slider, newtons for each N·m."""

    crank_angle_deg: float
    mechanical_advantage: float | None
    links: list[LinkMotion]
    points: list[PointMotion]
    instant_centres: list[InstantCentre]
    toggle_positions: list[Toggle]
    pins: list[PinRubbing] | None = None
    sliding_velocity_m_s: float | None = None
    coriolis_m_s2: float | None = None
    peak_force_N: float | None = None
    peak_moment_Nm: float | None = None
    counterweights: list[LinkCounterweight] | None = None
    with_counterweights: PeakShaking | None = None

    @classmethod
    def of(cls, linkage: Linkage, table: LinkageTable) -> Self:
        """At the table's angle, with the shaking too where the linkage has masses and turns fully."""
        links = linkage.posed()
        rate = float(linkage.output_rate(links["crank"].motion)[0]) * rad_per_s(linkage.rpm)
        points = {"crankpin": links["crank"].point(linkage.crank)}
        points |= {"wrist pin": links["coupler"].point(linkage.coupler)} if linkage.coupler else {}
        marked = [(point.name, links[point.link].point(complex(*point.at))) for point in table.point]
        centres = {f"{a} and {b}": instant_centre(links[a], links[b]) for a, b in combinations(links, 2)}
        advantage = rad_per_s(linkage.rpm) / (1 if "rocker" in links else NM)
        found = cls(
            crank_angle_deg=table.angle,
            mechanical_advantage=advantage / abs(rate) if abs(rate) > 1e-7 else None,
            links=[
                LinkMotion(
                    link=name, angle_deg=angle_of(way), velocity_rad_s=omega, acceleration_rad_s2=alpha
                )
                for name, link in list(links.items())[1:]
                for way, omega, alpha in [link.turn]
            ],
            points=[
                PointMotion(
                    point=name,
                    x_mm=at.real,
                    y_mm=at.imag,
                    velocity_m_s=abs(velocity) * METRE,
                    velocity_deg=angle_of(velocity),
                    acceleration_m_s2=abs(acceleration) * METRE,
                    acceleration_deg=angle_of(acceleration),
                )
                for name, (at, velocity, acceleration) in (*points.items(), *marked)
            ],
            instant_centres=[
                InstantCentre(links=pair, x_mm=at.real, y_mm=at.imag)
                if at is not None
                else InstantCentre(links=pair, x_mm=None, y_mm=None)
                for pair, at in centres.items()
            ],
            toggle_positions=[Toggle(crank_angle_deg=angle) for angle in linkage.toggles()],
        )
        if pin_radius := table.pin_diameter / 2 * METRE:
            found.pins = [
                PinRubbing(between=f"{a} and {b}", rubbing_speed_m_s=abs(turning) * pin_radius)
                for a, b in linkage.pin_joints
                for turning in [links[a].turn[1] - links[b].turn[1]]
            ]
        if linkage.kind == "slotted-link":
            along = (links["slider"].point(0j)[1] / links["rocker"].turn[0]).real * METRE
            found.sliding_velocity_m_s, found.coriolis_m_s2 = along, 2 * along * rate
        if linkage.masses and linkage.shaking:
            found._add_shaking(linkage, linkage.shaking, table.counterweight_radius or linkage.crank)
        return found

    def _add_shaking(self, linkage: Linkage, shaking: Shaking, radius: float) -> None:
        peaks = PeakShaking.of(shaking)
        self.peak_force_N, self.peak_moment_Nm = peaks.peak_force_N, peaks.peak_moment_Nm
        if linkage.kind == "four-bar" and (balanced := linkage.counterweighted(radius).shaking):
            self.counterweights = [
                LinkCounterweight(
                    link=name,
                    unbalance_g_mm=abs(weight) * G_MM,
                    angle_deg=angle_of(weight),
                    radius_mm=radius,
                    mass_kg=abs(weight) / radius,
                )
                for name, weight in linkage.counterweights.items()
            ]
            self.with_counterweights = PeakShaking.of(balanced)
