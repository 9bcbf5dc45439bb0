"""Materials by their usual names and numbers, from materials.csv. The figures are for room temperature."""

import csv
import re
from dataclasses import dataclass, replace
from pathlib import Path

from cadbal.errors import BadValue, did_you_mean
from cadbal.job.quantities import quantity
from cadbal.job.typed import say_reading
from cadbal.units import KG_M3


@dataclass(frozen=True)
class Material:
    """`modulus` is None for one that is known only by its density.

    `if_alloy` is the density of the alloy that its number could also have meant.
    """

    name: str
    density: float  # kg/mm³
    modulus: float | None = None  # MPa
    poisson: float = 0.3
    if_alloy: float | None = None


def _squeezed(name: str) -> str:
    return re.sub(r"[\s_,()/-]+", "", name.lower()).replace("aluminum", "aluminium")


def _table(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(Path(__file__).with_name(name).read_text("utf-8").splitlines()))


_ROWS = {row["name"]: row for row in _table("materials.csv")}
_TEMPERED = {
    (row["alloy"], own.partition(":")[0]): float(own.partition(":")[2])
    for row in _table("tempers.csv")
    for own in row["yield_MPa"].split()
}
_BY_NAME = {
    name: Material(
        name, float(row["density_kg_m3"]) / KG_M3, float(row["modulus_GPa"]) * 1e3, float(row["poisson"])
    )
    for name, row in _ROWS.items()
}
_NAMES = [(other, name) for name, row in _ROWS.items() for other in (name, *row["other_names"].split())]
_MEANINGS: dict[str, list[str]] = {}
for _other, _name in _NAMES:
    if _name not in _MEANINGS.setdefault(_squeezed(_other), []):
        _MEANINGS[_squeezed(_other)].append(_name)

MATERIALS = {other: _BY_NAME[name] for other, name in _NAMES if len(_MEANINGS[_squeezed(other)]) == 1}
MATERIALS |= {
    f"{word}-{number}": MATERIALS[number] for word in ("aluminium", "aluminum") for number in ("6061", "7075")
}
STEEL = MATERIALS["steel"]

AS_THE_PART = "as the part"  # the material of a weight that matches a part whose own is not known
_LIGHTEST_PLASTIC, _HEAVIEST_PLASTIC = 1040, 1400  # kg/m³, of those that rotors are made of
_DENSITIES = {int(row["density_kg_m3"]) for row in _ROWS.values()}

# Words that stand beside an alloy's number, with the families that each allows.
_STEELS = ("steel", "stainless-steel")
_FAMILY_WORDS = {
    r"stainless(\W*steel)?|ss|sus|inox": ("stainless-steel",),
    r"steel|aisi|sae|chromoly": _STEELS,
    r"alumini?um|alu?|aa|(en\W*)?aw": ("aluminium",),
    r"((grey|gray|ductile|nodular)\W*)?(cast\W*)?iron": ("iron",),
    r"titanium": ("titanium",),
    r"magnesium": ("magnesium",),
    r"brass": ("brass",),
    r"bronze": ("bronze",),
    r"copper": ("copper",),
    r"inconel": ("nickel",),
}
_STANDARDS = r"astm|din|jis|uns|en(?!\W*\d{1,2}[a-z]?\b)"
_IDLE_WORDS = f"{_STANDARDS}|type|grade|alloy|plain|carbon|mild|forged|cast|billet|plate|crs|hrs"
_TEMPER = r"\W*(t\d{1,4}|h\d{2,4}|(?<=\W)[ofh]|ht|q\W?t|annealed|(cold|hot)\W*(rolled|drawn))$"
_LISTED_SOFT = ("steel", "iron")  # families whose listed strength is that of their softest state
_SUFFIXES = r"(?<=gjs\d{3})\d{1,2}(lt|rt)?$|(?<=^s\d{3})(j[r02]|n|mc?)\w*$|(?<=^st\d\d)\d$|(?<=^en\d\d)t$"


def _meanings(name: str) -> list[str]:
    """The table's rows that a name can stand for."""
    rest = re.sub(rf"(?<![a-z])({_IDLE_WORDS})(?![a-z])", " ", name.lower().replace("_", " "))
    if found := _MEANINGS.get(_squeezed(name)) or _MEANINGS.get(_squeezed(rest)):
        return found
    families = {row["family"] for row in _ROWS.values()}
    for words, allowed in _FAMILY_WORDS.items():
        rest, count = re.subn(rf"(?<![a-z])({words})(?![a-z])", " ", rest)
        families &= set(allowed) if count else families
    spellings = [_squeezed(rest), _squeezed(re.sub(_TEMPER, "", rest.strip(" ,-")))]
    spellings.append(re.sub(_SUFFIXES, "", spellings[-1]))
    rows = next((_MEANINGS[spelled] for spelled in spellings if spelled in _MEANINGS), [])
    return [row for row in rows if _ROWS[row]["family"] in families]


def plausible_density(value: object) -> float:
    """A density in kg/m³. A bare 7.85 is refused, since it is surely meant as g/cm³."""
    density = quantity(value, "density")
    if not 25 <= density <= 25_000:
        raise BadValue(
            "{density:g kg/m³} is not the density of a solid. Plain numbers are in kg/m³; give any other "
            'unit with the number, as in "7.85 g/cm^3"',
            code="implausible-density",
            density=density,
        )
    return density


def known_material(name: str) -> Material | None:
    """By any of its names, with or without its standard and its temper. None if it is not listed."""
    rows = _meanings(name[:100])
    return _BY_NAME[rows[0]] if len(rows) == 1 else None


def family_of(name: str) -> str:
    """Such as "steel", "aluminium" or "iron". It is empty for a material that is not listed."""
    found = known_material(name)
    return _ROWS[found.name]["family"] if found else ""


def _temper(name: str) -> str:
    """Such as "t6", without the digits for stress relief. It is empty where none is named."""
    plain = name.lower().replace("_", " ").strip(" ,-()")
    if _squeezed(name) in _MEANINGS or not (found := re.search(_TEMPER, plain)):
        return ""
    return "o" if found[1] == "annealed" else re.sub(r"(?<=\d)5[12]$", "", found[1])


def yield_strength(name: str) -> float | None:
    """In MPa: typical of the temper that is named, or else of a soft and common grade.

    It is None for a temper that is not listed. Grey iron and the plastics break or draw at theirs.
    """
    if (found := known_material(name)) is None:
        return None
    is_soft = family_of(name) in _LISTED_SOFT and re.match(r"o$|f$|hot", _temper(name))
    if (temper := _temper(name)) and not is_soft:
        alloy = re.search(r"\d{3,4}", name)
        return _TEMPERED.get((alloy[0] if alloy else "", temper))
    return float(_ROWS[found.name]["yield_MPa"] or 0) or None


def _by_number(value: str | int, rows: list[str]) -> Material:
    """A bare number may be an alloy, or a round density such as plastics and irons have."""
    number = int(value)
    alloys = " or ".join(f'"{_ROWS[row]["family"]} {number}"' for row in rows)
    is_like_one = any(abs(number / density - 1) < 0.01 for density in _DENSITIES)
    is_round = not number % 10 and (number <= _HEAVIEST_PLASTIC or is_like_one)
    if is_round and isinstance(value, int):  # outside quotes it has always been a density
        return replace(material(float(number)), if_alloy=_BY_NAME[rows[0]].density)
    if len(rows) > 1 or (is_round and number >= _LIGHTEST_PLASTIC):
        raise BadValue(
            f"'{number}' is ambiguous. Is it the alloy, {alloys}, or a density, \"{number} kg/m^3\"? Write "
            "one of those",
            code="ambiguous-value",
        )
    if not number % 10 or isinstance(value, int):
        say_reading(
            "The material {number} was read as a grade of {family}, and not as a density.",
            code="number-read-as-alloy",
            number=number,
            family=rows[0],
        )
    return _BY_NAME[rows[0]]


def material(value: object) -> Material:
    """A material by name, or an unnamed one by its density."""
    if isinstance(value, Material):
        return value
    if isinstance(value, str | int) and not isinstance(value, bool):
        text = str(value).strip()
        rows = _meanings(text[:100])
        if rows and text.isdecimal():
            return _by_number(value, rows)
        if len(rows) == 1:
            # Its strength depends on its alloy and its temper, so its name keeps both.
            return replace(_BY_NAME[rows[0]], name=text) if _temper(text) else _BY_NAME[rows[0]]
        if not re.fullmatch(r"[-+.,\d\s]+(e[-+]?\d+)?\s*(\S.*(/|\bper\b|m\^?-3).*)?", text[:100]):
            raise BadValue(
                "unknown material '{written}'. {hint} Or give a density",
                code="unknown-material",
                written=text,
                hint=did_you_mean(text, _ROWS),
            )
        # Alloys that are not listed have such numbers too.
        if isinstance(value, str) and text.isdecimal() and int(text) % 100 and int(text) not in _DENSITIES:
            raise BadValue(
                f"'{text}' is not a known alloy. If it is a density, write \"{text} kg/m^3\"",
                code="unknown-material",
            )
    density = plausible_density(value)
    return Material(f"{density:g} kg/m3", density / KG_M3)
