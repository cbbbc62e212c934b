"""Which names stand for x, y and z, and in which unit."""

import re
from collections.abc import Sequence

from ecefbench.convert.text.numbers import BadRow

UNITS = {"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}

_SPELLINGS = {
    "m": "m|met(?:er|re)s?",
    "km": "km|kilomet(?:er|re)s?",
    "cm": "cm|centimet(?:er|re)s?",
    "mm": "mm|millimet(?:er|re)s?",
    "ft": "ft|feet|foot",
}
_UNIT = "|".join(f"(?P<{unit}>{spellings})" for unit, spellings in _SPELLINGS.items())
# Only words that leave a position a position: not vx, sigma_x or x_eci.
_FILLER = (
    r"(?:ec(?:e?f|r)|[ie]tr[fs]\d*|igs\d*|wgs(?:84)?|geocentric|cartesian|pos(?:ition)?|[ck]oord(?:inate)?s?"
    r"|axis|in){0,4}"
)
_COORDINATE = re.compile(rf"{_FILLER}(?P<axis>[xyz]){_FILLER}(?:{_UNIT})?")
_LAST_WORD_A_UNIT = re.compile(rf"(?:^|[\W_])(?:{_UNIT})[)\]\s]*$")


def coordinate_columns(names: Sequence[str], wanted: Sequence[str] | None) -> list[int] | None:
    """The places of x, y and z, or of the `wanted` names. None if this is no header with all three."""
    if wanted:
        keys, targets = (
            [name.strip().strip('"').casefold() for name in names],
            [each.casefold() for each in wanted],
        )
    else:
        keys, targets = [match["axis"] if (match := _matched(name)) else "" for name in names], list("xyz")
    if not set(targets) <= set(keys):
        return None
    for axis, target in zip("xyz", targets, strict=True):
        if len(rivals := [repr(name) for name, key in zip(names, keys, strict=True) if key == target]) > 1:
            raise BadRow(
                f"both {rivals[0]} and {rivals[1]} could be {axis}. Choose with --columns, by name or number."
            )
    return [keys.index(target) for target in targets]


def unit_of(name: str) -> str | None:
    match = _matched(name) or _LAST_WORD_A_UNIT.search(name.casefold().strip('"'))
    return next((unit for unit in UNITS if match and match[unit]), None)


def is_unit(cell: str) -> bool:
    return re.fullmatch(_UNIT, _squashed(cell)) is not None


def _matched(name: str) -> "re.Match[str] | None":
    return _COORDINATE.fullmatch(_squashed(name))


def _squashed(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()
