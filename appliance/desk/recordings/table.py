"""CSV and its relatives. Clean chunks are parsed at once; any other is read cell by cell."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import repeat

import numpy as np
from pydantic_core import from_json

from appliance.common.arrays import Array
from appliance.common.parsing.decoding import TextFile
from appliance.common.parsing.numbers import decimal_mark, is_number, parse_number
from appliance.common.parsing.stamps import StampReader
from appliance.common.parsing.tables import find_layout, is_comment, split_cells
from appliance.desk.recordings.columns import DEVICE_ROLE, Choice, Column, assign_columns
from appliance.desk.recordings.devices import choose_device
from appliance.desk.recordings.exports import recognise
from appliance.desk.recordings.rows import TIME, Notes
from appliance.desk.recordings.unit_checks import factor, settle_units
from appliance.desk.recordings.units import TEMP_ROLE

_MISSING = frozenset(["", "-", "--", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf"])
_SUMMARIES = frozenset(["total", "sum", "mean", "average", "min", "max"])
_ROWS_TO_JUDGE_UNITS = 2000


class TableReader:
    def __init__(
        self, file: TextFile, choices: dict[str, Choice], columns: list[Column] | None = None
    ) -> None:
        """`columns` are given where the heading alone does not tell them."""
        head = file.head()
        layout = find_layout(head)
        if layout is None:
            raise file.error(
                "found no NMEA, and no header above rows with a time and a value. A table needs one "
                "such as time_s,roll_deg, with the same separator as its rows"
            )
        self._file, self._layout = file, layout
        rows = [
            split_cells(line, layout.separator) for line in head[layout.first_row :] if not is_comment(line)
        ]
        width = max(index for index, name in enumerate(layout.header) if name) + 1
        rows = [row for row in rows if len(row) >= width]
        self.export = recognise(layout.header, head[: layout.first_row], rows)
        named = {role: choice for role, choice in choices.items() if role != DEVICE_ROLE}
        try:
            self._columns = list(columns or assign_columns(layout.header, named, self.export.columns))
            self._detect_number_format(rows)
            self._device = choose_device(
                layout.header[:width], rows, self._columns, self._mark, choices.get(DEVICE_ROLE)
            )
            self._columns, self.notes = settle_units(self._columns, self._first_values())
        except ValueError as error:
            raise file.error(str(error)) from None
        self.roles = tuple(column.role for column in self._columns[1:])
        self.notes.insert(0, f"Columns used: {', '.join(map(self._describe, self._columns))}.")
        self.notes += self._device.notes if self._device else []

    def rows(self, notes: Notes) -> Iterator[Array]:
        factors = [factor(column) for column in self._columns]
        for rows in self._unscaled(notes):
            with np.errstate(over="ignore"):
                rows[:, TIME:] *= factors
            yield rows

    def _needed(self) -> list[Column]:
        """The columns in which a fault refuses the file."""
        return [column for column in self._columns if column.role != TEMP_ROLE]

    def _describe(self, column: Column) -> str:
        unit = "" if column.role == "time" and self._has_stamps else f" in {column.unit}"
        if column.role == "time" and column.scale != 1:
            unit = f" at {1 / column.scale:,.7g} Hz"
        return f"{column.role} from {column.name!r}{unit}"

    def _detect_number_format(self, rows: list[list[str]]) -> None:
        self._mark = decimal_mark(row[column.index] for row in rows for column in self._needed())
        times = [cell for row in rows if (cell := row[self._columns[0].index])]
        self._has_stamps = sum(map(is_number, times)) < len(times) / 2
        if self._has_stamps:
            self._columns[0] = replace(self._columns[0], unit="s")

    def _first_values(self) -> Array:
        values = np.empty((0, len(self._columns)))
        for rows in self._unscaled(Notes()):
            values = np.concatenate([values, rows[:, TIME:]])
            if len(values) >= _ROWS_TO_JUDGE_UNITS:
                break
        return values

    def _unscaled(self, notes: Notes) -> Iterator[Array]:
        parsers: list[Callable[[str], float]] = [partial(parse_number, mark=self._mark)] * len(self._columns)
        if self._has_stamps:
            parsers[0] = StampReader().seconds
        clock, count = self._columns[0], math.nan
        for first, lines in self._file.chunks():
            above_table = max(0, self._layout.first_row + 1 - first)
            first, lines = first + above_table, lines[above_table:]
            if self._device:
                lines = self._device.own_lines(first, lines, self._layout.separator, notes)
            if lines:
                rows = self._read_at_once(first, lines)
                rows = self._read_carefully(first, lines, parsers, notes) if rows is None else rows
                if clock.wrap:
                    count = _unwrap(rows[:, TIME], count, clock.wrap)
                yield rows

    def _read_at_once(self, first: int, lines: list[str]) -> Array | None:
        separator, numbers = self._layout.separator, np.arange(first, first + len(lines))
        if self._has_stamps or separator in (" ", self._mark):
            return None
        width = len(self._layout.header)
        empty_rows = {"", separator * (width - 1)}
        if any(row in lines for row in empty_rows):
            numbers = numbers[[line not in empty_rows for line in lines]]
            lines = [line for line in lines if line not in empty_rows]
        if set(map(str.count, lines, repeat(separator))) != {width - 1}:
            return None
        text = separator.join(lines)
        strays = {'"', "#", "[", ",", "."} - {separator, self._mark}
        if any(stray in text for stray in strays):
            return None
        indices = [column.index for column in self._columns]
        values = _parse_cells(text.replace(self._mark, ".").replace(separator, ","), width, indices)
        return None if values is None else np.column_stack([numbers, values])

    def _read_carefully(
        self, first: int, lines: list[str], parsers: list[Callable[[str], float]], notes: Notes
    ) -> Array:
        rows = []
        for number, line in enumerate(lines, first):
            cells = split_cells(line, self._layout.separator)
            if not any(cells) or is_comment(line):
                continue
            is_heading = tuple(cells) == self._layout.header or not any(map(str.isdigit, line))
            if is_heading or cells[0].lower() in _SUMMARIES:
                notes.count("Rows of text skipped", number)
                continue
            try:
                rows.append([number, *self._values(cells, parsers)])
            except ValueError as error:
                if number != self._file.unfinished_line:
                    raise self._file.error(str(error), number) from None
                notes.count("Unfinished last line skipped", number)
        return np.array(rows, dtype=float).reshape(-1, 1 + len(self._columns))

    def _values(self, cells: list[str], parsers: list[Callable[[str], float]]) -> list[float]:
        header = self._layout.header
        is_short = any(header[len(cells) :])
        if any(cells[len(header) :]) or (is_short and max(c.index for c in self._needed()) >= len(cells)):
            hint = "; decimal commas need semicolons between the cells" * (
                self._layout.separator == "," and not is_short
            )
            raise ValueError(f"the row has {len(cells)} cells and the header has {len(header)}{hint}")
        values = []
        for column, parse in zip(self._columns, parsers, strict=True):
            cell = cells[column.index] if column.index < len(cells) else ""
            try:
                values.append(math.nan if cell.lower() in _MISSING else parse(cell))
            except ValueError as error:
                if column.role != TEMP_ROLE:
                    raise ValueError(f"in the column {column.name!r}, {error}") from None
                values.append(math.nan)
        return values


def _unwrap(counts: Array, before: float, wrap: int) -> float:
    """Unwraps a counter that overflows, in place. Returns the last count."""
    known = np.isfinite(counts)
    if not known.any():
        return before
    start = counts[known][0] if math.isnan(before) else before
    counts[known] = np.unwrap(np.append(start, counts[known]), period=wrap)[1:]
    return float(counts[known][-1])


def _parse_cells(text: str, width: int, indices: list[int]) -> Array | None:
    """Some columns of a table whose cells are all joined by commas, or None unless they hold only numbers."""
    # A list of plain numbers is JSON, which pydantic parses over twice as fast as numpy parses text.
    if "u" not in text and "l" not in text:  # true and false would pass for 1 and 0
        with suppress(ValueError, TypeError, OverflowError):
            return np.fromiter(from_json(f"[{text}]"), float).reshape(-1, width)[:, indices]
    cells = text.split(",")
    columns = [",".join(cells[index::width]) for index in indices]
    if all(map(str.strip, columns)):  # numpy would pass over an empty line
        with suppress(ValueError):
            return np.loadtxt(columns, delimiter=",", ndmin=2).T
    return None
