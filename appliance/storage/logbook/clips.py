"""Replaying a kept clip, or a file of the ring."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from appliance.calibration import Calibration
from appliance.common import serialiser
from appliance.common.errors import InputError
from appliance.common.reading import Reading
from appliance.limit.in_force import GmLimit
from appliance.monitor.departure import Departure
from appliance.monitor.monitor import Monitor, Step
from appliance.monitor.released import LoadState
from appliance.monitor.state import WatchState
from appliance.sensor.samples import Samples
from appliance.settings import Settings
from appliance.storage.logbook import frames
from appliance.storage.logbook.packing import unpack

_DAMAGE = (frames.TornError, ValueError, LookupError, TypeError, StopIteration, OSError)
_ACTIONS = ("depart", "acknowledge", "silence", "report", "moor", "hear_driver")


class Clip:
    """Stands in for a Recording. Give `blocks()` to `feed`, once, split in any way, to drive `monitor`."""

    format = "Keelwatch clip"

    def __init__(self, path: Path) -> None:
        self._path = path
        self.size_bytes, self.bytes_read = path.stat().st_size, 0
        self.notes: list[str] = []
        with path.open("rb") as file:
            found = frames.read_frames(file)
            about = json.loads(next(found)[1])
            kind, content = next(found)
        self.settings, self.calibration, progress = _configuration(about)
        self.source_kind: str = about.get("source_kind", "sensor")
        self._origin_s = next(step for step in self._steps() if isinstance(step, Samples)).time_s[0]

        def new_monitor() -> Monitor:
            made = Monitor(self.settings, self.calibration, Departure(**about["departure"]), **progress)
            made.allow_for(serialiser.load(LoadState, about.get("condition", {})))
            if "gm_limit" in about:
                made.judge_by(serialiser.load(GmLimit, about["gm_limit"]))
            return made

        monitor, why_not = new_monitor(), ""
        if kind != frames.FrameKind.CHECKPOINT:
            why_not = "This file holds motion alone"
        elif about.get("checkpoint_version") != frames.CHECKPOINT_VERSION:
            why_not = "Another version of Keelwatch kept this clip"
        else:
            try:
                serialiser.restore(monitor, content)
            except serialiser.UnusableError:
                monitor, why_not = new_monitor(), "The clip's checkpoint cannot be used"
        if why_not:
            self.notes.append(
                f"{why_not}: the replay warms up afresh, and may differ from what the box gave."
            )
        elif about.get("release") != frames.RELEASE:
            self.notes.append(
                "Another release of Keelwatch kept this clip: the replay starts from what the box "
                "remembered, but may go on differently."
            )
        self.monitor, self._to_replay = monitor, self._steps()
        self._next = next(self._to_replay, None)
        self._shift_s = math.floor(self._origin_s) if why_not else 0  # a fresh monitor starts from 0
        self._has_begun = not self._shift_s

    def blocks(self) -> Iterator[Samples]:
        """Timed from the first sample, as any recording is."""
        for step in self._steps():
            if isinstance(step, Samples):
                yield replace(step, time_s=step.time_s - self._origin_s)

    def _steps(self) -> Iterator[Step]:
        try:
            with self._path.open("rb") as file:
                for kind, content in frames.read_frames(file):
                    self.bytes_read = file.tell()
                    if kind == frames.FrameKind.STEPS:
                        yield from unpack(content)
        except _DAMAGE:
            note = "The clip's end is torn off, as by a power cut. All before that was read."
            if note not in self.notes:
                self.notes.append(note)

    def feed(self, samples: Samples) -> list[Reading]:
        """Repeats the recorded calls, the crew's included. The samples only set the time to play up to."""
        return self._play(float(samples.time_s[-1]), through_gaps=True)

    def idle(self, now_s: float, fault: bool) -> list[Reading]:
        return self._play(now_s, through_gaps=False)

    def _play(self, until_s: float, through_gaps: bool) -> list[Reading]:
        readings, monitor = [], self.monitor
        noted, monitor.steps = monitor.steps, None  # it is on file already
        while (step := self._next) is not None:
            if isinstance(step, Samples):
                if step.time_s[-1] - self._origin_s > until_s:
                    break
                self._has_begun = True
                readings += monitor.feed(replace(step, time_s=step.time_s - self._shift_s))
            elif step[0] == "idle":
                if not through_gaps and step[1] - self._origin_s > until_s:
                    break
                if self._has_begun:
                    readings += monitor.idle(step[1] - self._shift_s, step[2])
            else:
                repeat(monitor, *step)
            self._next = next(self._to_replay, None)
        monitor.steps = noted
        return readings


def repeat(monitor: Monitor, call: str, *arguments: Any) -> None:
    """One recorded step, other than samples."""
    if call == "reconfigure":
        settings, calibration, progress = _configuration(*arguments)
        monitor.reconfigure(settings, calibration, **progress)
    elif call == "allow_for":
        monitor.allow_for(serialiser.load(LoadState, *arguments))
    elif call == "judge_by":
        monitor.judge_by(serialiser.load(GmLimit, *arguments))
    elif call == "adopt":
        monitor.adopt(WatchState.from_json(arguments[0].encode()))
    elif call in _ACTIONS:
        getattr(monitor, call)(*arguments)


def _configuration(fields: dict[str, Any]) -> tuple[Settings, Calibration, dict[str, bool]]:
    settings = Settings.model_validate(fields["settings"])
    return settings, Calibration.model_validate(fields["calibration"]), fields["progress"]


def open_clip(path: Path, columns: Sequence[str] = ()) -> Clip | None:
    """None if the file is no clip. Raises InputError for one that cannot be used."""
    try:
        if not path.is_file():  # looking into a pipe would use up its start
            return None
        with path.open("rb") as file:
            start = file.read(len(frames.START))
    except OSError:
        return None
    if not start.startswith(frames.SIGNATURE):
        return None
    if columns:
        raise InputError(f"{path} is a clip, which has no columns. Leave out --column.")
    if start > frames.START:
        raise InputError(f"{path} was kept by a newer Keelwatch. Upgrade Keelwatch to replay it.")
    try:
        return Clip(path)
    except _DAMAGE as error:
        raise InputError(
            f"{path} is a clip, but is damaged or holds no motion. Copy it again, or try another."
        ) from error
