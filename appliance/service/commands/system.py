"""The service's part in the system pages: backups, and telling the logbook what was done to the box."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Literal

from appliance.common.commands import Note, checked
from appliance.common.messages import Message, RefusedError
from appliance.common.reading import Level, Reading
from appliance.common.worker import Worker
from appliance.monitor.alerts import ABOUT_THE_BOAT
from appliance.storage.backup.restoring import restore
from appliance.storage.folder import Folder
from appliance.storage.good_copies import VESSEL

RESTORE_DEADLINE_S = 900.0  # a full logbook is hundreds of megabytes to check and move


class SystemCommands:
    """Called from the measuring loop. The web process has had the PIN checked."""

    def __init__(self, folder: Folder, worker: Worker, reading: Callable[[], Reading], note: Note) -> None:
        self._folder, self._worker, self._reading, self._note = folder, worker, reading, note

    @checked
    def log(self, kind: Literal["clock_set", "restart", "shut_down"], **details: float | str) -> None:
        """A restart or shutdown is logged beforehand, and goes ahead only if this does not refuse."""
        if kind != "clock_set":
            self._refuse_in_danger("The horn must go on while a warning or alarm stands.")
        self._note(kind, **details)

    def prepare_backup(self) -> Future[Any]:
        return self._worker.submit(self._prepare_backup)

    @checked
    def restore(self, draft_id: str, with_logbook: bool) -> Future[Any]:
        self._refuse_in_danger("Other limits could hide the warning or alarm that stands.")
        return self._worker.submit(
            self._restore, RESTORE_DEADLINE_S, draft_id=draft_id, with_logbook=with_logbook
        )

    def _refuse_in_danger(self, why: str) -> None:
        """Only alerts about the boat refuse. A restart or a restore may fix a fault of the box itself."""
        alerts = self._reading().alerts
        if any(each.id in ABOUT_THE_BOAT and each.priority.rank >= Level.WARNING.rank for each in alerts):
            raise RefusedError(why, "alert_stands")

    def _prepare_backup(self) -> None:
        settings = self._folder.known.settings
        if settings is None:
            raise RefusedError("The box is not set up, so there is nothing to back up.", "not_set_up")
        if VESSEL.read(self._folder.path) == (None, None):  # a simulation's settings are only in memory
            self._folder.save_settings(settings, settings.model_dump(exclude_defaults=True))

    def _restore(self, draft_id: str, with_logbook: bool) -> Message:
        outcome = restore(self._folder, draft_id, with_logbook)
        self._note("backup_restored", logbook=with_logbook, **outcome)
        return outcome
