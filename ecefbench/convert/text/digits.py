"""Whole arrays as decimal text. Python's own formatting would take most of the command's time."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecefbench.convert.engines import Floats

_LARGEST = 1e16
_PLACES = 10 ** np.arange(3, -1, -1)
_FOUR_DIGITS = (
    (np.arange(10_000)[:, np.newaxis] // _PLACES % 10 + ord("0")).astype(np.uint8).view(np.uint32).ravel()
)


def as_lines(columns: Sequence[Floats], decimals: Sequence[int], separator: str, mark: str) -> str:
    """A line for each row, with up to 15 decimals in each column."""
    is_usual = np.all([np.abs(column) < _LARGEST for column in columns], axis=0)
    parts = []
    for column, count, end in zip(columns, decimals, " " * (len(columns) - 1) + "\n", strict=True):
        parts += [*_fixed(np.where(is_usual, column, 0), count), _filled(len(column), end)]
    # Zero bytes stand where a number is shorter than its column.
    text = np.hstack(parts).tobytes().translate(None, b"\0").decode()
    if not is_usual.all():
        lines = text.split("\n")
        for row in np.flatnonzero(~is_usual):
            lines[row] = " ".join(
                _single(column[row], count) for column, count in zip(columns, decimals, strict=True)
            )
        text = "\n".join(lines)
    return text.replace(".", mark).replace(" ", separator)


def _fixed(values: Floats, decimals: int) -> list[NDArray[np.uint8]]:
    fraction, whole = np.modf(np.abs(values))
    carry, fraction = np.divmod(np.rint(fraction * 10**decimals).astype(np.int64), 10**decimals)
    whole = whole.astype(np.int64) + carry
    count = len(str(whole.max(initial=0)))
    leading = _digits(whole, count)
    leading[:, :-1] *= whole[:, np.newaxis] >= 10 ** np.arange(count - 1, 0, -1)
    sign = _filled(len(values), "-") * ((values < 0) & (whole + fraction > 0))[:, np.newaxis]
    return [sign, leading, _filled(len(values), "."), _digits(fraction, decimals)]


def _digits(numbers: NDArray[np.int64], count: int) -> NDArray[np.uint8]:
    groups = np.empty((len(numbers), -(-count // 4)), np.uint32)
    for place in reversed(range(groups.shape[1])):
        higher = numbers // 10_000
        groups[:, place], numbers = _FOUR_DIGITS[numbers - 10_000 * higher], higher
    return groups.view(np.uint8)[:, -count:]


def _filled(rows: int, character: str) -> NDArray[np.uint8]:
    return np.full((rows, 1), ord(character), np.uint8)


def _single(value: float, decimals: int) -> str:
    return f"{value:z.{decimals}f}" if abs(value) < _LARGEST else repr(float(value))
