"""What a body's name suggests. It settles only what the shapes leave in doubt."""

import re
from collections import Counter
from collections.abc import Sequence

from cadbal.recognition.pieces import Piece

_STILL = re.compile(
    r"stator|housing|casing|case|bracket|support|pedestal|frame|base|stand|mount|pillow|plummer|cover|holder|belt|motor|servo|gear\s*box|caliper|"
    r"geh(ä|ae)use|st(ä|ae)nder|carter|b[aâ]ti|carcasa",
    re.IGNORECASE,
)
_TURNING = re.compile(
    r"rotor|shaft|wheel|impeller|propeller|pulley|gear(?!\s*box)|blade|fan|hub|dis[ck]|magnet|spacer|coupling|armature|weight|crank(?!\s*case)|"
    r"welle|rad\b|arbre|eje",
    re.IGNORECASE,
)
_BEARING = re.compile(
    r"bearing|bush|lager(?!bock)|roulement|rodamiento|\b6[0-3]\d\d?(zz|-?2?rs|-2z)?\b", re.IGNORECASE
)


def name_hints(pieces: Sequence[Piece]) -> list[str | None]:
    """The role that each one's name suggests. A name that most of them share says nothing."""
    names = [piece.bodies[0].name for piece in pieces]
    shared = {name for name, count in Counter(names).items() if 2 * count > len(names) > 1}
    return [None if name in shared else suggested_by(name) for name in names]


def suggested_by(name: str) -> str | None:
    """In "shaft support" the last word says what the thing is."""
    hits = [
        (match.end(), role)
        for role, pattern in (("stationary", _STILL), ("rotor", _TURNING), ("bearing", _BEARING))
        for match in pattern.finditer(name.replace("_", " "))
    ]
    return max(hits)[1] if hits else None
