"""The database's tables. `run_s` counts the seconds for which the box has run, over all its starts."""

import json
import sqlite3
from pathlib import Path
from typing import Any

from appliance.common.errors import InputError
from appliance.common.files import check_file
from appliance.common.reading import Alert, AlertState, Level, Reading, UnknownReason

FOLDER = "logbook"
VERSION = 1
STEPS_S = (1, 60, 1800)  # each reading is kept at every step; the finest are deleted first

NUMBERS = (
    "heel_deg",
    "list_deg",
    "trim_deg",
    "peak_port_deg",
    "peak_starboard_deg",
    "roll_period_s",
    "roll_peak_period_s",
    "heave_period_s",
    "gm_m",
    "gm_low_m",
    "gm_high_m",
    "departure_gm_m",
    "time_to_limit_s",
    "d3dcg_index",
    "d3dcg_l_m",
    "d3dcg_l_max_m",
    "d3dcg_b_m",
)
WORDS = ("heave_source", "stability", "level", "unknown_reason", "alerts")

# Readings have no second index, so that a commit usually dirties a single page.
_COLUMNS = ", ".join([*(f"{name} REAL" for name in NUMBERS), *(f"{name} TEXT" for name in WORDS)])
_READINGS = "".join(
    f"CREATE TABLE readings_{step_s} (run_s INTEGER PRIMARY KEY, unix_s INTEGER, {_COLUMNS});"
    for step_s in STEPS_S
)
CREATE = f"""
BEGIN;
CREATE TABLE trips (
    id INTEGER PRIMARY KEY AUTOINCREMENT, start_s INTEGER NOT NULL, unix_s INTEGER, source_kind TEXT NOT NULL,
    vessel TEXT NOT NULL DEFAULT '{{}}', limits TEXT NOT NULL DEFAULT '{{}}',
    lowest_gm_m REAL, worst_level TEXT, alerts INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE events (
    id INTEGER PRIMARY KEY, trip_id INTEGER NOT NULL, run_s INTEGER NOT NULL, unix_s INTEGER,
    kind TEXT NOT NULL, details TEXT NOT NULL
);
CREATE INDEX events_by_trip ON events (trip_id);
CREATE TABLE memory (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
{_READINGS}
PRAGMA user_version = {VERSION};
COMMIT;
"""


def database_path(data_dir: Path) -> Path:
    return data_dir / FOLDER / "logbook.sqlite"


def open_to_read(path: Path) -> sqlite3.Connection | None:
    """None if nothing has been logged yet."""
    if not path.exists():
        return None
    check_file(path)
    database = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)
    try:
        (found,) = database.execute("PRAGMA user_version").fetchone()
    except sqlite3.Error:
        database.close()
        raise
    if found == VERSION:
        database.row_factory = sqlite3.Row
        return database
    database.close()
    if found:
        raise InputError(f"{path} was written by a newer Keelwatch, and is left alone. Upgrade Keelwatch.")
    return None


def empty_database() -> sqlite3.Connection:
    database = sqlite3.connect(":memory:")
    database.executescript(CREATE)
    return database


def last_run_s(database: sqlite3.Connection) -> int:
    ends = [f"SELECT max(run_s) AS s FROM readings_{step_s}" for step_s in STEPS_S]
    ends.append("SELECT max(start_s) FROM trips")
    (end_s,) = database.execute(f"SELECT coalesce(max(s), 0) FROM ({' UNION ALL '.join(ends)})").fetchone()
    return int(end_s)


def to_columns(reading: Reading) -> list[Any]:
    fields = reading.to_json()
    fields["alerts"] = json.dumps(
        [[a.id, a.priority, a.state] for a in reading.alerts], separators=(",", ":")
    )
    return [fields[name] for name in (*NUMBERS, *WORDS)]


def from_columns(row: sqlite3.Row, t_s: float) -> Reading:
    return Reading(
        t_s=t_s,
        **{name: row[name] for name in NUMBERS},
        heave_source=row["heave_source"],
        stability=Level(row["stability"]),
        level=Level(row["level"]),
        unknown_reason=UnknownReason(row["unknown_reason"]) if row["unknown_reason"] else None,
        alerts=tuple(
            Alert(name, Level(priority), AlertState(state))
            for name, priority, state in json.loads(row["alerts"])
        ),
    )
