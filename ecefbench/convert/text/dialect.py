"""How a line falls into fields, and which lines hold none."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

DELIMITERS = ("\t", ";", ",", "|", None)
"""In the order in which they are tried. None is any run of white space."""
COMMENT_MARKS = ("#", "%", "//")

NOTHING = r'[ \t,;|"\u00a0\f]*'
"""All that a spreadsheet writes for an empty row."""

_BLANK = re.compile(NOTHING)
_WORD = re.compile(r'"(?:[^"]|"")*"(?!\S)|[^ \t]+')
_NAME = re.compile(r'"(?:[^"]|"")*"(?!\S)|(?:ECEF )?\S+(?: [(\[]\S*[)\]])?', re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None
    is_padded: bool = False
    """Whether a space follows each delimiter, and is no part of the next field."""

    @classmethod
    def of(cls, delimiter: str | None, line: str) -> "Dialect":
        return cls(delimiter, delimiter is not None and line.count(f"{delimiter} ") >= 2)

    def records(self, lines: Iterable[str]) -> Iterator[list[str]]:
        """A quoted field may run over several lines. May raise csv.Error."""
        if self.delimiter is None:
            return map(_WORD.findall, lines)
        options: dict[str, Any] = {"delimiter": self.delimiter, "skipinitialspace": self.is_padded}
        return csv.reader((f"{line}\n" for line in lines), strict=True, **options)

    def plain_cells(self, lines: list[str], joined: str, width: int) -> list[str] | None:
        """The fields of all lines, far faster than `records`. None if it takes more than a split."""
        if self.is_padded or '"' in joined:
            return None
        if self.delimiter:
            is_even = {line.count(self.delimiter) for line in lines} == {width - 1}
            return joined.replace("\n", self.delimiter).split(self.delimiter) if is_even else None
        # Python would split at any other white space too, and none of that is printable.
        spaced = joined.replace("\n", " ").replace("\t", " ")
        is_even = spaced.isprintable() and {len(line.split()) for line in lines} == {width}
        return spaced.split() if is_even else None

    def fields(self, line: str) -> list[str]:
        """Of one line, whatever its quotes."""
        try:
            return next(self.records([line]))
        except csv.Error:
            return line.split(self.delimiter)

    def names(self, line: str) -> list[str]:
        """Between spaces, `ECEF X (m)` is still one name."""
        return self.fields(line) if self.delimiter else _NAME.findall(line)


def is_blank(line: str) -> bool:
    return _BLANK.fullmatch(line) is not None


def comment_mark(line: str, marks: Iterable[str]) -> str | None:
    """The one that starts the line. A spreadsheet may have put quotes around the comment."""
    start = line.lstrip(' \t"')
    return next((mark for mark in marks if start.startswith(mark)), None)


def without_comment(line: str, marks: Iterable[str]) -> str:
    """Up to a comment at its end."""
    for mark in marks:
        line = re.split(rf"[ \t]{re.escape(mark)}", line, maxsplit=1)[0]
    return line
