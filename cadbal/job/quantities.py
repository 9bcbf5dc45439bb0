"""Quantities as people type them. What can mean only one thing is taken, and the rest gets both readings."""

import re
import unicodedata
from itertools import pairwise

from cadbal.errors import BadValue
from cadbal.job.typed import count_unit, say_reading
from cadbal.job.unit_names import factor, spelling

_FRACTION = r"(?:(?P<whole>\d+)(?:\s+|\s*-\s*))?(?P<over>\d*\.?\d+)\s*/\s*(?P<under>\d+)(?:ths?\b|nds?\b)?"
_DECIMAL = r"(?P<digits>[1-9]\d{0,2}(?:[ '’]\d{3})+(?!\d)(?:[.,]\d+)?|[.,]?\d[\d.,]*)(?P<power>[eE][-+]?\d+)?"
_NUMBER = re.compile(f"{_FRACTION}|{_DECIMAL}")
_FIRST_OF_TWO = re.compile(r"\s*([^\W\d]+\.?|['′’°º])[\s,-]*(?:and\s+)?(?=\d)")
_GROUPED = r"[1-9]\d{0,2}(?:\%s\d{3})+"
_LISTED = ("length", "angle")  # kinds of which people type several in a row
_INCH_PARTS = (2, 4, 8, 16, 32, 64)
_LARGEST, _LONGEST = 1e15, 200


class WrittenFloat(float):
    """A TOML number that remembers its digits, since 12.000 and 12.0 need not mean the same."""

    text: str

    @classmethod
    def of(cls, text: str) -> "WrittenFloat":
        """For the TOML parser."""
        number = cls(text)
        number.text = text
        return number


def _looks_like_thousands(digits: str) -> bool:
    """No one gives a speed to three decimals that end in zero, or balances at under 10 rpm."""
    return bool(re.fullmatch(r"[1-9][.,]\d{3}|[1-9]\d{1,2}[.,]\d\d0", digits))


def _either(digits: str, unit: str) -> ValueError:
    large, small = re.sub("[.,]", "", digits), f"{float(digits.replace(',', '.')):g}"
    written = small + "0" * (small == digits)
    return BadValue(
        f"'{digits}' is ambiguous. Is it {large} or {small}{f' {unit}' * bool(unit)}? Write {large} or "
        f"{written}",
        code="ambiguous-value",
    )


def _decimal(digits: str, unit: str, kind: str) -> float:
    """Its decimal mark is a point or a comma, and the other, a space or an apostrophe parts thousands."""
    is_rpm = kind == "speed" and (not unit or factor(unit, kind) == 1)
    if is_rpm and _looks_like_thousands(digits):
        if "." in digits:
            raise _either(digits, "rpm")
        say_reading(
            "'{digits}' was read as {value} rpm.",
            code="thousands-comma",
            digits=digits,
            value=digits.replace(",", ""),
        )
        return float(digits.replace(",", ""))
    if " " in digits and not unit and kind in _LISTED:
        raise BadValue(
            f"'{digits}' is ambiguous. Is it {digits.replace(' ', '')}, or several values?",
            code="ambiguous-value",
        )
    bare = re.sub("[ '’]", "", digits)
    if re.fullmatch(r"\d*\.?\d*", bare):
        return float(bare)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        if kind != "density":  # of which only one reading is ever a solid's
            raise _either(digits, unit)
        large = float(digits.replace(",", ""))
        return large if large * (factor(unit, kind) if unit else 1) <= 25_000 else large / 1e3
    for point, group in (".,", ",."):
        if re.fullmatch(rf"{_GROUPED % group}(\{point}\d*)?", bare):
            return float(bare.replace(group, "").replace(point, "."))
    if not re.fullmatch(r"\d*,\d+", bare):
        raise BadValue(
            f"'{digits}' is not a {kind}: write one number, with or without a unit", code="not-a-quantity"
        )
    pointed = bare.replace(",", ".")
    if not unit and kind in _LISTED:
        raise BadValue(
            f"'{digits}' is ambiguous. Is it {pointed}, or the two values {bare.replace(',', ' and ')}? "
            "Write a decimal point, or give the values apart",
            code="ambiguous-value",
        )
    say_reading(
        "'{digits}' was read as {number}, with a decimal comma.",
        code="decimal-comma",
        digits=digits,
        number=pointed,
    )
    return float(pointed)


def _value(number: re.Match[str], unit: str, kind: str) -> float:
    if number["digits"]:
        return float(f"{_decimal(number['digits'], unit, kind):.17f}{number['power'] or ''}")
    over, under = float(number["over"]), int(number["under"])
    if not under or (number["whole"] and over >= under):
        raise BadValue(f"'{number[0]}' is not a {kind}: its fraction is not one", code="not-a-quantity")
    if kind == "length" and not unit and under in _INCH_PARTS and (number["whole"] or under > 2):
        raise BadValue(
            f"'{number[0]}' is ambiguous. Is it in inches or in millimetres? Add its unit",
            code="ambiguous-value",
        )
    if not number["whole"] and (
        "." in number["over"] or (over > max(under, 10) and spelling(unit, kind) == "in")
    ):
        # The space of a mixed number may have been lost, or typed as a point.
        whole, part = (
            number["over"].split(".") if "." in number["over"] else (number["over"][0], number["over"][1:])
        )
        if whole and under in _INCH_PARTS and 0 < float(part) < under:
            raise BadValue(
                f"'{number[0]}' is ambiguous. Is it {whole} {part}/{under} or {over / under:g}? Write one "
                "of those",
                code="ambiguous-value",
            )
    return int(number["whole"] or 0) + over / under


def split_unit(text: str, kind: str) -> list[tuple[float, str]]:
    """The signed numbers and their units: one pair, or one for each part of "2 lb 3 oz"."""
    plain = re.sub(r"[¼-¾⅐-⅞]", lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text[:_LONGEST])
    plain = re.sub(r"\s+", " ", re.sub("[−–]", "-", plain).replace("⁄", "/")).strip()
    sign, rest, terms = -1 if plain.startswith("-") else 1, re.sub(r"^[-+Øø⌀]\s*", "", plain), []
    while True:
        if text[_LONGEST:] or not (number := _NUMBER.match(rest)):
            raise BadValue(
                f"'{text[:_LONGEST]}' is not a {kind}: write a number, with or without a unit",
                code="not-a-quantity",
            )
        rest = rest[number.end() :]
        first = _FIRST_OF_TWO.match(rest) if kind in ("length", "mass", "angle") else None
        unit = first[1] if first else rest.strip()
        terms.append((sign * _value(number, unit, kind), unit))
        if not first:
            return terms
        rest = rest[first.end() :]


def _from_text(text: str, kind: str) -> float:
    terms = split_unit(text, kind)
    if len(terms) > 1 and not terms[-1][1]:
        raise BadValue(f"'{text}' is not a {kind}: each of its parts needs a unit", code="not-a-quantity")
    sizes = [factor(unit, kind) if unit else 1 for _, unit in terms]
    for (larger, smaller), (amount, _) in zip(pairwise(sizes), terms[1:]):
        if smaller >= larger or abs(amount) * smaller >= larger:
            raise BadValue(
                f"'{text}' is not one {kind}: each part must be less than one of the unit before",
                code="not-a-quantity",
            )
    for amount, unit in terms:
        spelled = spelling(unit, kind)
        if re.search(r"\bgr\b", spelled):
            say_reading("'gr' was read as grams. For grains, write 'grains'.", code="gr-read-as-grams")
        if amount:
            count_unit(kind, re.sub(r"\bgr\b", "g", spelled))
    return sum(amount * size for (amount, _), size in zip(terms, sizes))


def quantity(value: object, kind: str) -> float:
    """A number, or a string with its unit, in the job's own unit of that kind."""
    if isinstance(value, str):
        number = _from_text(value, kind)
    elif isinstance(value, bool) or not hasattr(value, "__float__"):
        raise BadValue(f"expected a {kind}: a number, or a string with its unit", code="not-a-quantity")
    else:
        if isinstance(value, WrittenFloat) and kind == "speed" and _looks_like_thousands(value.text):
            raise _either(value.text, "rpm")
        if number := float(value):
            count_unit(kind, "")
    if not abs(number) < _LARGEST:
        raise BadValue(f"{value} is not a finite {kind}", code="not-finite")
    return number + 0.0


def percent(value: object) -> object:
    """A part of a whole, which may be typed as "55%" or "2/3"."""
    if not isinstance(value, str):
        return value
    return quantity(value.strip().removesuffix("%"), "plain number") / (100 if "%" in value else 1)


def share(value: object) -> object:
    """A balance factor, for which a plain 55 can only be per cent."""
    value = percent(value)
    if isinstance(value, int | float) and 10 <= value <= 150:
        say_reading(
            "The balance factor {value:g} was read as {value:g}%.", code="factor-read-as-percent", value=value
        )
        return value / 100
    return value
