"""Reads the logbook, also while the box writes it. It changes nothing, and needs no numpy."""

import json
import math
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from appliance.common.errors import InputError
from appliance.common.reading import Level, Reading
from appliance.storage.logbook import schema

SPANS_S = {"hour": 3600, "trip": None, "season": 183 * 86400}
TREND_FIELDS = ("gm_m", "gm_low_m", "gm_high_m", "roll_period_s", "list_deg", "d3dcg_index")
MOST_POINTS = 600
MOST_ROWS_SCANNED = 20_000  # a fraction of a second on a Pi
CLOCK_WAS_SET_UNIX_S = range(1_577_836_800, 7_258_118_400)  # 2020 to 2200


@dataclass(frozen=True)
class Trip:
    id: int
    started: str | None  # ISO 8601, UTC, by a clock that may have been wrong; None if it was never set
    duration_s: float  # while the box was on
    lowest_gm_m: float | None
    worst_level: Level
    alerts: int  # how many were raised
    source_kind: str  # "sensor", "simulation" or "replay"
    vessel: dict[str, Any]  # the vessel file's [vessel], as it last stood in the trip
    limits: dict[str, Any]  # and its [limits]


@dataclass(frozen=True)
class LoggedReading:
    reading: Reading
    time: str | None
    step_s: int  # 1, or the seconds that a thinned reading stands for


@dataclass(frozen=True)
class Event:
    """The kinds that the recorder finds for itself, with their details:

    trip_started: cause ("button", "first_start", "start_in_harbour", "left_harbour")
    restarted
    alert_raised, alert_changed, alert_cleared: id, priority
    alert_superseded: id, priority, by (the alert that hides it; it still stands)
    alert_resumed: id, priority (it is shown again)
    moored, aground, afloat
    clip_kept, clip_deleted: file
    records_lost: seconds
    events_deleted: count

    The others are those given to `Recorder.note`.
    """

    t_s: float
    time: str | None
    kind: str
    details: dict[str, Any]

    @property
    def named_alerts(self) -> list[str]:
        return [self.details["by"]] if "by" in self.details else self.details.get("alerts", [])


class LogbookReader:
    """A missing logbook is an empty one. A damaged or newer one, or an unknown trip, raises InputError."""

    def __init__(self, data_dir: Path) -> None:
        self._path = schema.database_path(data_dir)

    def trips(self) -> list[Trip]:
        """Newest first."""
        with self._open() as database:
            rows = database.execute("SELECT * FROM trips ORDER BY id DESC").fetchall()
            ends_s = [schema.last_run_s(database), *(row["start_s"] for row in rows)]
            return [
                Trip(
                    id=row["id"],
                    started=_iso(row["unix_s"]),
                    duration_s=end_s - row["start_s"],
                    lowest_gm_m=row["lowest_gm_m"],
                    worst_level=Level(row["worst_level"] or Level.UNKNOWN),
                    alerts=row["alerts"],
                    source_kind=row["source_kind"],
                    vessel=json.loads(row["vessel"]),
                    limits=json.loads(row["limits"]),
                )
                for row, end_s in zip(rows, ends_s, strict=False)
            ]

    def readings(self, trip_id: int) -> Iterator[LoggedReading]:
        """Oldest first, each stretch as finely as it is still kept."""
        with self._open() as database:
            start_s, end_s = _extent(database, trip_id)
            for step_s, after_s, until_s in _stretches(database, start_s, end_s, schema.STEPS_S):
                for row in database.execute(
                    f"SELECT * FROM readings_{step_s} WHERE run_s > ? AND run_s <= ? ORDER BY run_s",
                    (after_s, until_s),
                ):
                    reading = schema.from_columns(row, float(row["run_s"] - start_s))
                    yield LoggedReading(reading, _iso(row["unix_s"]), step_s)

    def events(self, trip_id: int) -> list[Event]:
        """In the order in which they happened."""
        with self._open() as database:
            start_s, _ = _extent(database, trip_id)
            return [
                Event(row["run_s"] - start_s, _iso(row["unix_s"]), row["kind"], json.loads(row["details"]))
                for row in database.execute("SELECT * FROM events WHERE trip_id = ? ORDER BY id", (trip_id,))
            ]

    def trend(self, span: str) -> dict[str, list[Any]]:
        """Parallel lists against `t_s`, the running time before now, and the alerts and tests among them."""
        if span not in SPANS_S:
            raise InputError(f"The span should be one of: {', '.join(SPANS_S)}.")
        with self._open() as database:
            end_s = schema.last_run_s(database)
            if span_s := SPANS_S[span]:
                start_s = max(end_s - span_s, 0)
            else:
                (start_s,) = database.execute("SELECT coalesce(max(start_s), 0) FROM trips").fetchone()
            points = _points(database, start_s, end_s)
            marks = database.execute(
                "SELECT run_s, kind, details FROM events WHERE run_s >= ? AND kind IN "
                "('alert_raised', 'alert_changed', 'roll_test', 'inclining') ORDER BY id",
                (start_s,),
            ).fetchall()
            trend: dict[str, list[Any]] = {"t_s": [point[0] - end_s - 1 for point in points], "tests": []}
            for column, name in enumerate(TREND_FIELDS, 1):
                trend[name] = [point[column] for point in points]
            alerts = []
            for run_s, kind, text in marks:
                details, t_s = json.loads(text), run_s - end_s - 1
                if kind.startswith("alert"):
                    alerts.append({"t_s": t_s, "id": details["id"], "priority": details["priority"]})
                elif details.get("gm_m") is not None:
                    trend["tests"].append({"t_s": t_s, "gm_m": details["gm_m"]})
            alerts.sort(key=lambda alert: Level(alert["priority"]).rank)  # if too many, the mildest go
            return trend | {"alerts": sorted(alerts[-MOST_POINTS:], key=lambda alert: alert["t_s"])}

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(schema.open_to_read(self._path) or schema.empty_database()) as database:
                database.execute("BEGIN")  # one view of it, whatever the box commits meanwhile
                yield database
        except (sqlite3.Error, OSError) as error:
            raise InputError(f"Cannot read {self._path}: {error}. Check the card.") from error
        except InputError:
            raise
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            raise InputError(f"{self._path} holds a damaged entry ({error}). Check the card.") from error


def _extent(database: sqlite3.Connection, trip_id: int) -> tuple[int, int]:
    rows = database.execute(
        "SELECT id, start_s FROM trips WHERE id >= ? ORDER BY id LIMIT 2", (min(max(trip_id, 0), 2**62),)
    ).fetchall()
    if not rows or rows[0][0] != trip_id:
        raise InputError(f"The logbook has no trip {trip_id}. Choose one from its list of trips.")
    return rows[0][1], rows[1][1] if len(rows) > 1 else schema.last_run_s(database)


def _stretches(
    database: sqlite3.Connection, start_s: int, end_s: int, steps_s: tuple[int, ...]
) -> list[tuple[int, int, int]]:
    """Step, start and end, oldest first: a coarser step fills in where the finer one has been deleted."""
    stretches = []
    for step_s in steps_s:
        (oldest_s,) = database.execute(f"SELECT min(run_s) FROM readings_{step_s}").fetchone()
        if oldest_s is not None:
            stretches.append((step_s, start_s, end_s))
            end_s = min(end_s, oldest_s - 1)
    return stretches[::-1]


def _points(database: sqlite3.Connection, start_s: int, end_s: int) -> list[sqlite3.Row]:
    steps_s = tuple(step_s for step_s in schema.STEPS_S if end_s - start_s <= step_s * MOST_ROWS_SCANNED)
    stretches = _stretches(database, start_s, end_s, steps_s or schema.STEPS_S[-1:])
    if not stretches:
        return []
    rows = " UNION ALL ".join(
        f"SELECT run_s, {', '.join(TREND_FIELDS)} FROM readings_{step_s} "
        f"WHERE run_s > {after_s} AND run_s <= {until_s}"
        for step_s, after_s, until_s in stretches
    )
    means = ", ".join(f"round(avg({name}), 4)" for name in TREND_FIELDS)
    width_s = max(math.ceil((end_s - start_s) / MOST_POINTS), 1)
    return database.execute(
        f"SELECT max(run_s), {means} FROM ({rows}) GROUP BY (run_s - ? - 1) / ? ORDER BY 1",
        (start_s, width_s),
    ).fetchall()


def _iso(unix_s: int | None) -> str | None:
    if unix_s is None or unix_s not in CLOCK_WAS_SET_UNIX_S:
        return None
    return datetime.fromtimestamp(unix_s, UTC).isoformat()
