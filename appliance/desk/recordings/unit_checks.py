"""Checks a table's units against its first values."""

import math
from dataclasses import replace

import numpy as np

from appliance.common.arrays import Array
from appliance.common.constants import GRAVITY_MS2
from appliance.desk.recordings.columns import Column, option
from appliance.desk.recordings.temperature import why_unusable
from appliance.desk.recordings.units import ACCEL_ROLES, GRAVITY_RATIOS, OPTIONAL_ROLES, QUANTITIES, TEMP_ROLE

_UNIX_TIMES_S = (0.9e9, 4.2e9)  # from 1998 to 2103
_STEPS_S = (1e-4, 5.0)  # no motion sensor is faster, and no boat's roll shows at a slower rate
_NO_GRAVITY_MS2 = 0.5  # well under the 1 that g would give if it were labelled m/s2
_LEAST_ROWS, _LEAST_JUMP_DEG = 20, 0.5
_QUICK_STEP_S = 0.6  # with rows further apart, a roll itself can come back every second row


def settle_units(columns: list[Column], values: Array) -> tuple[list[Column], list[str]]:
    """The columns to read, each with a unit, and notes on them. Raises ValueError with a message."""
    settled, notes = [], []
    seen = {column.role: row[np.isfinite(row)] for column, row in zip(columns, values.T, strict=True)}
    angles_by_convention = False
    for column in columns:
        if column.role == TEMP_ROLE:
            is_celsius = column.unit or column.chosen
            if why := why_unusable(values[:, -1]) if is_celsius else f"it has no known unit; {column.advice}":
                notes.append(f"The column {column.name!r} is not used: {why}.")
            else:
                settled.append(replace(column, unit=QUANTITIES[TEMP_ROLE].unit))
            continue
        data = seen[column.role]
        is_extra = column.role in OPTIONAL_ROLES and not column.chosen
        if not len(data):
            if not is_extra:
                raise ValueError(f"the column {column.name!r} has no values in the first rows")
            notes.append(f"The column {column.name!r} is not used: its first rows are empty.")
            continue
        if column.unit is None:
            taken = _conventional_unit(column, data, angles_by_convention)
            if taken is None:
                if not is_extra:
                    raise ValueError(f"the column {column.name!r} has no known unit; {column.advice}")
                notes.append(
                    f"The column {column.name!r} is not used, having no known unit; {column.advice}."
                )
                continue
            notes.append(f"The column {column.name!r} has no unit, and is taken as {taken[1]}.")
            column = replace(column, unit=taken[0])
            angles_by_convention |= column.role == "roll"
        settled.append(column)
    _check_rate(settled[0], seen["time"] * factor(settled[0]))
    if settled[1].role in ACCEL_ROLES and len(settled) > 4:  # with a gyro beside it
        if _lacks_gravity(settled[1:4], values[:, 1:4]):
            notes.append("The accelerations are not used, as gravity has been taken out of them.")
            del settled[1:4]
        else:
            _check_gravity(settled[1:4], values[:, 1:4])
    elif settled[1].role == "roll":
        _check_one_sensor(seen["time"] * factor(settled[0]), seen["roll"] * factor(settled[1]))
    for column in settled[1:]:
        # A stray value is left for the reader, which can name its line.
        typical = float(np.percentile(np.abs(seen[column.role]), 90))
        if typical * abs(factor(column)) > QUANTITIES[column.role].limit:
            raise ValueError(
                f"{column.name!r} reaches {typical:.4g}, too much for {column.unit}; {column.advice}"
            )
    return settled, notes


def factor(column: Column) -> float:
    assert column.unit is not None
    return QUANTITIES[column.role].factors[column.unit] * column.scale


def _conventional_unit(column: Column, data: Array, roll_in_degrees: bool) -> tuple[str, str] | None:
    if any(bracket in column.name for bracket in "([（"):
        return None  # it states a unit, though not one that is known here
    largest = float(np.abs(data).max())
    if column.role == "time":
        for unit in ("s", "ms", "us", "ns"):
            if _UNIX_TIMES_S[0] < largest * QUANTITIES["time"].factors[unit] < _UNIX_TIMES_S[1]:
                return unit, f"Unix time in {unit}: only that gives a date of our time"
    elif column.role == "roll":
        # Roll is often in radians, up to a full turn. Heel seldom is, and does not pass 90°.
        if largest > (math.pi / 2 if "heel" in column.name.lower() else 2 * math.pi):
            return "deg", f"degrees: it reaches {largest:.3g}, too much for radians"
    elif column.role == "pitch" and roll_in_degrees:
        return "deg", "degrees, like the heel beside it"
    return None


def _check_rate(column: Column, time_s: Array) -> None:
    steps_s = np.diff(time_s)
    if np.count_nonzero(steps_s < 0) > len(steps_s) / 2:
        raise ValueError(f"the times in {column.name!r} run backwards; put the oldest row first")
    if (steps_s > 0).any():
        step_s = float(np.median(steps_s[steps_s > 0]))
        if step_s > _STEPS_S[1] or np.ptp(time_s) / len(steps_s) < _STEPS_S[0]:
            raise ValueError(
                f"the rows are {step_s:.3g} s apart, and must be {_STEPS_S[0]:g} to {_STEPS_S[1]:g} s apart. "
                f"If {column.name!r} is not in {column.unit}, {column.advice}"
            )


def _check_one_sensor(time_s: Array, roll_deg: Array) -> None:
    if min(len(time_s), len(roll_deg)) < _LEAST_ROWS or np.ptp(time_s) / len(time_s) > _QUICK_STEP_S:
        return
    next_deg, next_but_one_deg = (np.median(np.abs(roll_deg[lag:] - roll_deg[:-lag])) for lag in (1, 2))
    if next_deg > max(_LEAST_JUMP_DEG, 2 * next_but_one_deg):  # one sensor gives half, or with noise the same
        raise ValueError("two sensors seem to take turns in its rows; log one, or add a column 'device'")


def _lacks_gravity(columns: list[Column], values: Array) -> bool:
    values = values[np.isfinite(values).all(axis=1)] * [factor(column) for column in columns]
    is_stated = len(values) > 0 and all(column.unit != "mg" for column in columns)
    return is_stated and float(np.hypot.reduce(np.median(values, axis=0))) < _NO_GRAVITY_MS2


def _check_gravity(columns: list[Column], values: Array) -> None:
    sizes_ms2 = np.hypot.reduce(values * [factor(column) for column in columns], axis=1)
    sizes_ms2 = sizes_ms2[np.isfinite(sizes_ms2)]
    gravity_ms2 = float(np.median(sizes_ms2)) if len(sizes_ms2) else GRAVITY_MS2
    if not GRAVITY_RATIOS[0] < gravity_ms2 / GRAVITY_MS2 < GRAVITY_RATIOS[1]:
        first = columns[0]
        others = " and ".join(option(column.role, f"{column.name}:UNIT") for column in columns[1:])
        raise ValueError(
            f"read in {first.unit}, the accelerations give gravity as {gravity_ms2:.3g} m/s2, not 9.81. "
            f"They must include it. If the unit is wrong, {first.advice}; likewise {others}"
        )
