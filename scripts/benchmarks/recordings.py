"""Every format of recording is read in memory that does not grow with its length."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path

from appliance.desk.recordings import open_recording
from scripts.benchmarks import log_formats, table_formats
from scripts.benchmarks.figure import Figure

HOUR_S = 3600
SHORT_S = 1200  # long enough to fill every buffer of a reader

# Each writes a recording of so many seconds to a path.
FORMATS: dict[str, Callable[[Path, int], None]] = {
    **table_formats.FORMATS,
    **log_formats.FORMATS,
}


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "recording"
        for name, write in FORMATS.items():
            write(path, SHORT_S)
            _read(path, SHORT_S)  # so that late imports are not counted
            short_mb = _peak_mb(path, SHORT_S)
            write(path, HOUR_S)
            started_s = time.process_time()
            _read(path, HOUR_S)
            yield Figure(f"{name}: CPU seconds to read an hour", time.process_time() - started_s)
            hour_mb = _peak_mb(path, HOUR_S)
            yield Figure(f"{name}: peak MB allocated in an hour", hour_mb)
            yield Figure(f"{name}: MB more than in 20 minutes", hour_mb - short_mb, at_most=0.5)


def _read(path: Path, duration_s: int) -> None:
    last_s = max(block.time_s[-1] for block in open_recording(path).blocks())
    if abs(last_s - duration_s) > 5:
        raise RuntimeError(f"read {last_s:.0f} s of {duration_s} s")


def _peak_mb(path: Path, duration_s: int) -> float:
    tracemalloc.start()
    try:
        _read(path, duration_s)
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()
