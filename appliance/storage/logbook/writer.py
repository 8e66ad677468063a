"""The thread that does all the logbook's work on the card."""

import json
import logging
import queue
import shutil
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from appliance.common.reading import Level, Reading
from appliance.monitor.monitor import Step
from appliance.storage.logbook import schema
from appliance.storage.logbook.clip_store import ClipStore, RestartPoint
from appliance.storage.logbook.database import Database, is_damage, set_aside

log = logging.getLogger(__name__)

DATABASE_SHARE, RING_SHARE, CLIPS_SHARE = 0.3, 0.2, 0.5
MOST_WAITING_BATCHES = 60  # five minutes
USAGE_EVERY_S = 60
LEAST_FREE_MB = 50
STALLED_S = 10  # a healthy SD card may pause for a few seconds

Job = Callable[[], None]


class LogbookWriter:
    """Other threads use `submit`, `wait`, `close` and the attributes. Only jobs call the rest."""

    def __init__(
        self, data_dir: Path, source_kind: str, budget_mb: float, may_open: threading.Event | None
    ) -> None:
        self.memory: dict[str, str] | None = None  # None until the database has been read
        self._may_open = may_open
        self.problem: str | None = None
        self.usage: dict[str, float | None] = {"free_mb": None, "used_mb": None, "budget_mb": budget_mb}
        self._path, self._source_kind = schema.database_path(data_dir), source_kind
        self._database_bytes, ring_bytes, clips_bytes = (
            int(share * budget_mb * 1e6) for share in (DATABASE_SHARE, RING_SHARE, CLIPS_SHARE)
        )
        self._clips = ClipStore(self._path.parent, ring_bytes, clips_bytes, self._log_event)
        self._database: Database | None = None
        self._trip_due: tuple[int, str] | None = None
        self._boat: tuple[dict[str, Any], dict[str, Any]] = ({}, {})
        self._run_s = self._usage_due_s = self._unix_s = self._lost_s = 0
        self._busy_since_s: float | None = time.monotonic()
        self._is_damaged = False
        self._set_aside: Path | None = None
        self._batches: queue.Queue[Sequence[Job] | None] = queue.Queue()
        self._thread = threading.Thread(target=self._work, name="logbook", daemon=True)
        self._thread.start()

    @property
    def is_stalled(self) -> bool:
        since_s = self._busy_since_s
        return since_s is not None and time.monotonic() - since_s > STALLED_S

    def submit(self, jobs: Sequence[Job]) -> bool:
        """False if the card is too far behind to take them."""
        if self._batches.qsize() >= MOST_WAITING_BATCHES:
            return False
        self._batches.put(jobs)
        return True

    def wait(self) -> None:
        self._batches.join()

    def close(self, last_jobs: Sequence[Job], timeout_s: float) -> None:
        if last_jobs:
            self._batches.put(last_jobs)
        self._batches.put(None)
        if self._may_open is None or self._may_open.is_set():
            self._thread.join(timeout_s)

    def start_run(self, unix_s: int) -> None:
        if self._database and not self._database.has_trip:
            self.start_trip(unix_s, "first_start")
        elif self._database:
            self.add_event(unix_s, "restarted", "{}")

    def start_trip(self, unix_s: int, cause: str) -> None:
        self._trip_due = (unix_s, cause)
        self._clips.deleted_an_alarm = False
        self._ready_database()

    def describe_boat(self, vessel: dict[str, Any], limits: dict[str, Any]) -> None:
        self._boat = (vessel, limits)
        if database := self._ready_database():
            database.describe_trip(vessel, limits)

    def add_event(self, unix_s: int, kind: str, details: str) -> None:
        self._unix_s = unix_s
        if database := self._ready_database():
            database.add_event(unix_s, kind, details)

    def add_reading(self, unix_s: int, reading: Reading, after_s: int) -> None:
        self._unix_s = unix_s
        self._run_s += after_s
        if database := self._ready_database():
            database.add_reading(unix_s, reading, after_s)

    def forget_memory(self) -> None:
        if self._database:
            self._database.forget_memory()

    def add_steps(self, steps: list[Step]) -> None:
        self._clips.add(steps, self._run_s)

    def add_restart_point(self, point: RestartPoint) -> None:
        self._clips.add_restart_point(point, self._run_s)

    def keep_clip(self, priority: Level) -> None:
        self._clips.keep(priority, self._run_s)

    def count_lost(self, seconds: int) -> None:
        self._lost_s += seconds

    def _log_event(self, kind: str, **details: Any) -> None:
        self.add_event(self._unix_s, kind, json.dumps(details))

    def _ready_database(self) -> Database | None:
        database = self._database
        if database and (self._trip_due or not database.has_trip):
            unix_s, cause = self._trip_due or (self._unix_s, "first_start")
            database.start_trip(unix_s, self._source_kind)
            database.describe_trip(*self._boat)
            database.add_event(unix_s, "trip_started", json.dumps({"cause": cause}))
            self._trip_due = None
        return database

    def _work(self) -> None:
        if self._may_open:
            self._may_open.wait()
            self._busy_since_s = time.monotonic()
        problem = self._attempt(self._open)
        if self._is_damaged:
            problem = self._attempt(self._open)
        self.problem, self._busy_since_s = problem or self._attempt(self._check_room), None
        while (jobs := self._batches.get()) is not None:
            began_s, self._busy_since_s = self._run_s, time.monotonic()
            problems = [self._attempt(job) for job in (self._open, *jobs)]
            if failure := self._attempt(self._commit):
                self._drop_database()
            if self._database is None:
                self.count_lost(self._run_s - began_s)
            problems += [failure, self._attempt(self._check_room)]
            self.problem = next(filter(None, problems), None)
            self._busy_since_s = None
            self._batches.task_done()
        self._drop_database()

    def _attempt(self, job: Job) -> str | None:
        """One job's failure must not stop the others: a bad database leaves the clips working."""
        try:
            job()
        except Exception as error:
            problem = f"Logbook: {error}"
            self._is_damaged |= is_damage(error)
            if self.problem is None:
                log.error(problem)
            return problem
        return None

    def _open(self) -> None:
        if self._is_damaged and not self._set_aside:  # once a run, or a dying card would fill with them
            self._drop_database()
            self._set_aside = set_aside(self._path)
            log.error("The damaged logbook is kept in %s, and a new one begins.", self._set_aside)
        if self._database is None:
            self._database = Database(self._path, self._database_bytes)
            self.memory = self._database.memory()

    def _commit(self) -> None:
        if self._database:
            if self._lost_s:
                self._log_event("records_lost", seconds=self._lost_s)
            self._database.commit(self._unix_s)
            self._lost_s = 0

    def _drop_database(self) -> None:
        if self._database:
            with suppress(Exception):
                self._database.close()
        self._database = None

    def _check_room(self) -> None:
        if self._run_s >= self._usage_due_s:
            folder = self._path.parent
            used = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
            free = shutil.disk_usage(folder).free
            self.usage = self.usage | {"free_mb": round(free / 1e6, 1), "used_mb": round(used / 1e6, 1)}
            self._usage_due_s = self._run_s + USAGE_EVERY_S
        if (self.usage["free_mb"] or 0) < LEAST_FREE_MB:
            raise OSError("the card is nearly full. Make room on it.")
        if self._set_aside:
            raise OSError(f"it was damaged, and is kept in {self._set_aside}. A new one has begun.")
        if self._clips.deleted_an_alarm:
            raise OSError("the oldest alarm's clip was deleted to make room. Move the clips off the card.")
