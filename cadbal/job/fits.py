"""Fits by their names in ISO 286, such as H7/g6. Deviations are in µm."""

import re
from bisect import bisect_left
from dataclasses import dataclass

from cadbal.errors import BadValue

# Each figure holds for the sizes up to and including its step. The longer rows follow the finer steps.
_STEPS = (3, 6, 10, 18, 30, 50, 80, 120, 180, 250, 315, 400, 500)
_FINE_STEPS = (*_STEPS, 14, 24, 40, 65, 100, 140, 160, 200, 225, 280, 355, 450)
_FIGURES = {
    "IT3": "2 2.5 2.5 3 4 4 5 6 8 10 12 13 15",
    "IT4": "3 4 4 5 6 7 8 10 12 14 16 18 20",
    "IT5": "4 5 6 8 9 11 13 15 18 20 23 25 27",
    "IT6": "6 8 9 11 13 16 19 22 25 29 32 36 40",
    "IT7": "10 12 15 18 21 25 30 35 40 46 52 57 63",
    "IT8": "14 18 22 27 33 39 46 54 63 72 81 89 97",
    "IT9": "25 30 36 43 52 62 74 87 100 115 130 140 155",
    "IT10": "40 48 58 70 84 100 120 140 160 185 210 230 250",
    "IT11": "60 75 90 110 130 160 190 220 250 290 320 360 400",
    # How far a shaft's upper limit lies below the size.
    "c": "60 70 80 95 95 110 110 120 130 140 150 170 180 200 210 230 240 260 280 300 330 360 400 440 480",
    "d": "20 30 40 50 65 80 100 120 145 170 190 210 230",
    "e": "14 20 25 32 40 50 60 72 85 100 110 125 135",
    "f": "6 10 13 16 20 25 30 36 43 50 56 62 68",
    "g": "2 4 5 6 7 9 10 12 14 15 17 18 20",
    "h": "0 0 0 0 0 0 0 0 0 0 0 0 0",
    # A shaft's lower limit.
    "j5": "-2 -2 -2 -3 -4 -5 -7 -9 -11 -13 -16 -18 -20",
    "j6": "-2 -2 -2 -3 -4 -5 -7 -9 -11 -13 -16 -18 -20",
    "j7": "-4 -4 -5 -6 -8 -10 -12 -15 -18 -21 -26 -28 -32",
    "k": "0 1 1 1 2 2 2 3 3 4 4 4 5",
    "m": "2 4 6 7 8 9 11 13 15 17 20 21 23",
    "n": "4 8 10 12 15 17 20 23 27 31 34 37 40",
    "p": "6 12 15 18 22 26 32 37 43 50 56 62 68",
    "r": "10 15 19 23 23 28 28 34 34 41 43 51 54 63 65 68 77 80 84 94 98 108 114 126 132",
    "s": "14 19 23 28 28 35 35 43 43 53 59 71 79 92 100 108 122 130 140 158 170 190 208 232 252",
    "u": "18 23 28 33 33 41 48 60 70 87 102 124 144 170 190 210 236 258 284 315 350 390 435 490 540",
    # A hole's upper limit.
    "J6": "2 5 5 6 8 10 13 16 18 22 25 29 33",
    "J7": "4 6 8 10 12 14 18 22 26 30 36 39 43",
    "J8": "6 10 12 15 20 24 28 34 41 47 55 60 66",
}
_CLEARING, _PRESSING = tuple("cdefgh"), tuple("kmnprsu")
_GRADES = range(4, 14)
_NAME = re.compile(
    r"[Øø⌀]?\s*(\d+(?:\.\d+)?)?\s*(?:mm)?\s*([A-Za-z]{1,2})(\d\d?)[\s/-]*([A-Za-z]{1,2})(\d\d?)"
)


def _figure(row: str, size: float) -> float:
    figures = _FIGURES[row].split()
    return float(figures[bisect_left(_STEPS if len(figures) == len(_STEPS) else sorted(_FINE_STEPS), size)])


def _width(grade: int, size: float) -> float:
    return _figure(f"IT{grade}", size) if grade <= 11 else 10 * _width(grade - 5, size)


def _shaft_low(letter: str, grade: int, size: float) -> float:
    if letter in _CLEARING:
        return -_figure(letter, size) - _width(grade, size)
    if letter == "k" and grade > 7:
        return 0.0
    return _figure(f"j{grade}" if letter == "j" else letter, size)


def _hole_high(letter: str, grade: int, size: float) -> float:
    if letter in _CLEARING:
        return _figure(letter, size) + _width(grade, size)
    if letter == "j":
        return _figure(f"J{grade}", size)
    if (letter, grade) == ("m", 6) and 250 < size <= 315:  # the standard's one exception
        return -9.0
    if grade > 8 and letter in "kn" and size > 3:
        return 0.0
    is_raised = size > 3 and grade <= (8 if letter in "kmn" else 7)
    return -_figure(letter, size) + is_raised * (_width(grade, size) - _width(grade - 1, size))


def deviations(letter: str, grade: int, size: float) -> tuple[float, float]:
    """The lower and the upper one: of a hole for a capital letter, and otherwise of a shaft."""
    width = _width(grade, size)
    if letter.lower() == "js":
        return -width / 2, width / 2
    low = (
        _shaft_low(letter, grade, size)
        if letter.islower()
        else _hole_high(letter.lower(), grade, size) - width
    )
    return low, low + width


@dataclass(frozen=True)
class Fit:
    """A hole's class and a shaft's, each a letter and a grade, with the size if the name has one."""

    hole: tuple[str, int]
    shaft: tuple[str, int]
    size: float | None = None

    def __str__(self) -> str:
        return "{}{}/{}{}".format(*self.hole, *self.shaft)

    @classmethod
    def named(cls, name: object) -> "Fit":
        """The hole comes first, as on a drawing, unless only the second is in capitals."""
        if not isinstance(name, str) or not (found := _NAME.fullmatch(name.strip()[:40])):
            raise BadValue(
                'write a fit as its hole and its shaft, such as "H7/g6" or "25 H7/g6"', code="bad-fit"
            )
        size, first, first_grade, second, second_grade = found.groups()
        classes = [(first, int(first_grade)), (second, int(second_grade))]
        hole, shaft = classes[:: -1 if first.islower() and second.isupper() else 1]
        fit = cls((hole[0].upper(), hole[1]), (shaft[0].lower(), shaft[1]), float(size) if size else None)
        for letter, grade in (fit.hole, fit.shaft):
            is_listed = letter.lower() in ("js", *_CLEARING, *_PRESSING) or f"{letter}{grade}" in _FIGURES
            if not is_listed or grade not in _GRADES:
                raise BadValue(
                    f"{letter}{grade} is not among the listed classes, which are c to s and u in grades 4 "
                    "to 13. Give its `clearance` instead",
                    code="unknown-fit",
                )
        return fit

    def limits(self, size: float) -> tuple[tuple[float, float], tuple[float, float]]:
        """The deviations of the hole and of the shaft, in mm."""
        if not 0 < size <= _STEPS[-1]:
            raise BadValue(
                f"fits are listed up to Ø{_STEPS[-1]}. Give its `clearance` instead", code="over-limit"
            )
        (a, b), (c, d) = deviations(*self.hole, size), deviations(*self.shaft, size)
        return (a / 1e3, b / 1e3), (c / 1e3, d / 1e3)
