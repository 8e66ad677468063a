"""Mean angles and peaks of roll, worked out once a second from the ticks."""

import math
from collections import deque
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from appliance.common.arrays import Array
from appliance.common.constants import GRAVITY_MS2
from appliance.common.state import Stateful
from appliance.guard.history import Channel, History
from appliance.guard.tracker import MotionTracker

LIST_ROLLS = 10
HELD_ROLLS = 4  # the shortest tapered mean that filters out a heavy roll
# In seconds, since waves set her pitching whatever her size. It lags by 20 s, and hides periods under 20 s.
HELD_TRIM_S = 40
PEAK_MEMORY_S = 180


@dataclass(frozen=True)
class Posture:
    """What is not known is None."""

    list_deg: float | None = None
    trim_deg: float | None = None
    held_deg: float | None = None  # like the list, but quicker
    turn_dps: float = 0.0
    peak_port_deg: float | None = None
    peak_starboard_deg: float | None = None
    held_trim_deg: float | None = None  # 0 from a source that has no trim, or cannot tell it from heel
    # As a pendulum would show it. In a long turn this is steady, while the filter's list wanders.
    felt_list_deg: float | None = None
    least_heel_deg: float = 0.0  # the nearest that she came to upright in the last second


class PostureTracker(Stateful):
    _port: "RecentPeak"
    _starboard: "RecentPeak"

    def __init__(self, roll_period_s: float) -> None:
        self._list_span_s, self._held_span_s = LIST_ROLLS * roll_period_s, HELD_ROLLS * roll_period_s
        self._port, self._starboard = RecentPeak(), RecentPeak()

    def update(
        self, now_s: float, tracker: MotionTracker, heels_deg: list[float], knows_trim: bool
    ) -> Posture:
        """`heels_deg` are the ticks since the last update."""
        if not tracker.knows_heel:
            return Posture()
        history, port, starboard = tracker.history, self._port, self._starboard
        quick_figures = Posture(
            peak_port_deg=port.update(now_s, -min(heels_deg, default=0.0)),
            peak_starboard_deg=starboard.update(now_s, max(heels_deg, default=0.0)),
            held_trim_deg=_held_trim_deg(history) if knows_trim else 0.0,
            least_heel_deg=min(map(abs, heels_deg), default=0.0),
        )
        if history.duration_s < self._list_span_s / 3:
            return quick_figures
        slow, quick = _mean_deg(history.last(self._list_span_s)), _mean_deg(history.last(self._held_span_s))
        return replace(
            quick_figures,
            list_deg=slow[Channel.HEEL],
            trim_deg=slow[Channel.TRIM] if tracker.has_trim else None,
            held_deg=quick[Channel.HEEL],
            felt_list_deg=slow[Channel.ACCEL_Y] / GRAVITY_MS2 or None,
            turn_dps=quick[Channel.YAW_RATE] - math.degrees(tracker.yaw_bias_rad_s),
        )


def _held_trim_deg(history: History) -> float | None:
    if history.duration_s < HELD_TRIM_S:
        return None
    return _mean_deg(history.last(HELD_TRIM_S))[Channel.TRIM]


class RecentPeak(Stateful):
    """The greatest value of late, or 0."""

    _falling: deque[tuple[float, float]]

    def __init__(self) -> None:
        self._falling = deque()

    def update(self, now_s: float, value: float, memory_s: float = PEAK_MEMORY_S) -> float:
        falling = self._falling
        while falling and falling[-1][1] <= value:
            falling.pop()
        falling.append((now_s, value))
        while falling[0][0] <= now_s - memory_s:
            falling.popleft()
        return max(0.0, falling[0][1])


def _mean_deg(rows_rad: Array) -> list[float]:
    means_deg: list[float] = (_taper(len(rows_rad)) @ rows_rad).tolist()
    return means_deg


@lru_cache(maxsize=4)
def _taper(length: int) -> Array:
    """Weights for a mean in degrees. A plain mean would ripple with every roll."""
    taper = np.hanning(length + 2)[1:-1]
    return np.degrees(taper / taper.sum())
