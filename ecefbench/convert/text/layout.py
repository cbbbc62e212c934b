"""Where a table has its coordinates, and how a row of it must look."""

from dataclasses import dataclass

from ecefbench.convert.text.dialect import COMMENT_MARKS, Dialect, comment_mark
from ecefbench.convert.text.numbers import BadRow, is_number


@dataclass(frozen=True)
class Options:
    """What the user has settled. None leaves it to the file."""

    columns: tuple[str, ...] | None = None
    decimal: str | None = None
    unit: str | None = None
    comment: str | None = None
    skip: int = 0

    @property
    def comment_marks(self) -> tuple[str, ...]:
        return COMMENT_MARKS if self.comment is None else (self.comment,) if self.comment else ()

    @property
    def column_numbers(self) -> list[int] | None:
        """From 0, if the columns are given by number."""
        is_numbered = self.columns and all(each.isdecimal() for each in self.columns)
        return [int(each) - 1 for each in self.columns or ()] if is_numbered else None


@dataclass(frozen=True)
class Layout:
    options: Options
    dialect: Dialect
    columns: list[int]
    """Of x, y and z."""
    width: int
    spare: int = 0
    """How many more columns have no name and were empty in the first row."""
    units: tuple[str, ...] = ("m", "m", "m")
    header: list[str] | None = None
    header_mark: str = ""
    """What made a comment of the header."""
    separator: str = " "
    """For the output."""

    @property
    def room(self) -> int:
        return self.width + self.spare

    def fitted(self, fields: list[str]) -> list[str]:
        """The `room` fields of a row, without the empty ones and the comment that may follow them."""
        if len(fields) == self.width and not self.spare:
            return fields
        count = len(fields)
        while count > self.width and not fields[count - 1].strip():
            count -= 1
        if count > self.room and comment_mark(fields[self.width], self.options.comment_marks):
            count = self.width
        if not self.width <= count <= self.room:
            expected = (
                "x, y and z"
                if self.width == 3
                else f"{self.width} as in the {'header' if self.header else 'first row'}"
            )
            raise BadRow(f"{count} value{'s' * (count != 1)}, expected {expected}.")
        return fields[:count] + [""] * (self.room - count)

    def has_point(self, fields: list[str]) -> bool:
        return len(fields) >= self.width and all(is_number(fields[column]) for column in self.columns)

    def is_comment(self, line: str) -> bool:
        """A first field such as #12 may be a name, and then the row must not get lost."""
        mark = comment_mark(line, self.options.comment_marks)
        is_doubtful = mark and self.options.comment is None and not line.lstrip().startswith(f"{mark} ")
        if is_doubtful and self.has_point(self.dialect.fields(line)):
            raise BadRow(
                f"a comment, or a point whose first field starts with {mark}? "
                f"Give --comment '{mark}' to skip such lines, or --comment '' to convert them."
            )
        return mark is not None
