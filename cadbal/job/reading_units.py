"""The units of vibration readings. Those of one sensor must convert into each other."""

import re
from dataclasses import dataclass

from cadbal.errors import BadValue
from cadbal.units import GRAVITY, INCH

_LENGTHS = {
    "µm": 1e-3,
    "um": 1e-3,
    "micron": 1e-3,
    "mm": 1,
    "cm": 10,
    "m": 1e3,
    "mil": INCH / 1e3,
    "in": INCH,
}
_LENGTHS |= {"thou": INCH / 1e3, "inch": INCH}
_SIZES = {
    **{name: ("displacement", size) for name, size in _LENGTHS.items()},
    **{f"{name}/s": ("velocity", size) for name, size in _LENGTHS.items()},
    **{f"{name}/s2": ("acceleration", size) for name, size in _LENGTHS.items()},
    "ips": ("velocity", INCH),
    "g": ("acceleration", GRAVITY),
    "mg": ("acceleration", GRAVITY / 1e3),
    "v": ("voltage", 1),
    "mv": ("voltage", 1e-3),
    "n": ("force", 1),
}
# A reading at the shaft's speed is one sine wave, so these convert exactly.
_PEAKS = {r"p(ea)?k?\W*(to\W*)?p(ea)?k?": 0.5, r"(0\W*)?(pk|peak|p)": 1.0, "rms": 2**0.5}


@dataclass(frozen=True)
class ReadingUnit:
    """`size` is in the unit of its `kind`. `peak` turns it into a peak, where it says how it was taken."""

    name: str
    kind: str
    size: float
    peak: float | None

    def into(self, other: "ReadingUnit") -> float:
        """How many of the other make one of this."""
        if self.kind != other.kind:
            raise BadValue(
                f"'{self.name}' and '{other.name}' do not measure the same thing", code="units-disagree"
            )
        if (self.peak is None) != (other.peak is None):
            raise BadValue(
                f"'{self.name}' and '{other.name}' may be taken alike, or one as a peak and one not. "
                "Write rms, pk or p-p with both, or with neither",
                code="ambiguous-unit",
            )
        return self.size * (self.peak or 1) / (other.size * (other.peak or 1))


def reading_unit(written: str) -> ReadingUnit | None:
    """None for a plain number."""
    if not (name := written.strip()):
        return None
    plain, peak = name.lower().replace("μ", "µ").replace("²", "2").replace("^", ""), None
    for words, size in _PEAKS.items():
        if found := re.fullmatch(rf"(.+?)[\s,(_-]*(?<!i)({words})\)?", plain):
            plain, peak = found[1], size
            break
    plain = re.sub(r"(?<=mil)s|(?<=micron)s|(?<=/s)ec|(?<=^g)'?s|\s", "", plain)
    if plain in _SIZES:
        return ReadingUnit(name, *_SIZES[plain], peak)
    if re.search(r"\d\d|\bdb", plain) or len(plain) > 12:
        raise BadValue(
            f"'{name}' is not a unit of vibration that is in proportion to it", code="unknown-unit"
        )
    return ReadingUnit(name, plain, 1.0, peak)  # any other serves, as long as it is kept to
