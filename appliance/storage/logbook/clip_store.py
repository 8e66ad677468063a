"""Raw motion on the card: a ring of files that drops its oldest, and clips kept around each alert."""

import json
import os
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from appliance.common.reading import Level
from appliance.monitor.monitor import Step
from appliance.storage.logbook import frames
from appliance.storage.logbook.frames import FrameKind, frame
from appliance.storage.logbook.packing import pack

CHECKPOINT_S = 180  # two are held, so a clip starts 3 to 6 minutes before its alert
AFTER_S = 180
LONGEST_CLIP_S = 1800
RING_FILE_S = 1800  # long enough for a replay to warm up and give estimates


@dataclass
class RestartPoint:
    """A checkpoint and the steps after it. A clip or a ring file can begin only at one of these."""

    about: dict[str, Any]
    checkpoint: bytes | None
    is_continuous: bool  # with the point before: the same monitor, and no steps lost
    step_frames: list[bytes] = field(default_factory=list)

    def file_header(self, with_checkpoint: bool) -> bytes:
        versions = {"release": frames.RELEASE, "checkpoint_version": frames.CHECKPOINT_VERSION}
        about = json.dumps(self.about | versions).encode()
        saved = frame(FrameKind.CHECKPOINT, self.checkpoint) if with_checkpoint and self.checkpoint else b""
        return frames.START + frame(FrameKind.ABOUT, about) + saved


@dataclass
class _OpenFile:
    path: Path
    began_s: int
    priority: Level = Level.OK
    until_s: int = 0


class ClipStore:
    def __init__(
        self, folder: Path, ring_bytes: int, clips_bytes: int, log_event: Callable[..., None]
    ) -> None:
        self._ring_dir, self._clips_dir = folder / "ring", folder / "clips"
        self._ring_bytes, self._clips_bytes = ring_bytes, clips_bytes
        self._log_event = log_event
        self._points: deque[RestartPoint] = deque(maxlen=2)
        self._ring: _OpenFile | None = None
        self._clip: _OpenFile | None = None
        self._ring_written = 0
        self.deleted_an_alarm = False

    def add_restart_point(self, point: RestartPoint, run_s: int) -> None:
        clip = self._clip
        if not point.is_continuous:
            self._points.clear()
            self._ring = self._clip = None
        self._points.append(point)
        if self._ring and run_s - self._ring.began_s >= RING_FILE_S:
            self._ring = None
        if clip and not point.is_continuous:
            self.keep(clip.priority, run_s)

    def add(self, steps: list[Step], run_s: int) -> None:
        if not self._points:
            return
        content = frame(FrameKind.STEPS, pack(steps))
        self._points[-1].step_frames.append(content)
        try:
            self._add_to_clip(content, run_s)
        finally:
            self._add_to_ring(content, run_s)

    def keep(self, priority: Level, run_s: int) -> None:
        """A warning or an alarm has come. An alarm gets a clip of its own, which outlasts a warning's."""
        clip = self._clip
        if clip and priority.rank <= clip.priority.rank and run_s - clip.began_s < LONGEST_CLIP_S:
            clip.until_s = run_s + AFTER_S
        elif self._points:
            path = _next_path(self._clips_dir, f"-{priority}")
            content = b"".join(part for point in self._points for part in point.step_frames)
            self._write_clip(path, self._points[0].file_header(with_checkpoint=True) + content)
            self._clip = _OpenFile(path, run_s, priority, run_s + AFTER_S)
            self._log_event("clip_kept", file=path.name)

    def _add_to_clip(self, content: bytes, run_s: int) -> None:
        clip, self._clip = self._clip, None  # after a failed write, nothing more in that file could be read
        if clip:
            self._write_clip(clip.path, content)
            self._clip = clip if run_s < clip.until_s else None

    def _write_clip(self, path: Path, content: bytes) -> None:
        oldest_warnings_first = sorted(_files(self._clips_dir), key=lambda clip: "alarm" in clip.name)
        for deleted in _make_room(oldest_warnings_first, self._clips_bytes - len(content), spare=path):
            self.deleted_an_alarm |= "alarm" in deleted.name
            self._log_event("clip_deleted", file=deleted.name)
        with path.open("ab") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # a capsize may cut the power at any moment

    def _add_to_ring(self, content: bytes, run_s: int) -> None:
        ring, self._ring = self._ring, None
        file_bytes = self._ring_bytes // 8
        if ring is None or self._ring_written + len(content) > file_bytes:
            ring, self._ring_written = _OpenFile(_next_path(self._ring_dir, ""), run_s), 0
            content = self._points[-1].file_header(with_checkpoint=False) + content
            _make_room(
                _files(self._ring_dir), self._ring_bytes - max(file_bytes, len(content)), spare=ring.path
            )
        with ring.path.open("ab") as file:  # not synced: the system gathers these into fewer writes
            self._ring_written += file.write(content)
        self._ring = ring


def _files(folder: Path) -> list[Path]:
    """Oldest first, by their numbers: their dates mean nothing."""
    return sorted(folder.glob(f"{'[0-9]' * 8}*{frames.SUFFIX}"))


def _next_path(folder: Path, label: str) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    number = max((int(path.name[:8]) for path in _files(folder)), default=0) + 1
    return folder / f"{number:08}{label}{frames.SUFFIX}"


def _make_room(paths: list[Path], allowed_bytes: int, spare: Path) -> list[Path]:
    """Deletes from the start of the list until the rest fits, and gives what it deleted."""
    sizes = {path: path.stat().st_size for path in paths}
    excess, deleted = sum(sizes.values()) - allowed_bytes, []
    for path, size in sizes.items():
        if excess > 0 and path != spare:
            path.unlink()
            deleted.append(path)
            excess -= size
    return deleted
