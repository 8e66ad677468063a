"""What the guard's rules are shown, and the base of those that judge every tick."""

from collections.abc import Mapping
from typing import NamedTuple

from appliance.common.arrays import Array
from appliance.common.reading import Level
from appliance.guard.low_side import Side
from appliance.guard.posture import Posture, RecentPeak
from appliance.guard.rule import Rule
from appliance.guard.tracker import Heels

HYSTERESIS_DEG = 3.0
HOLD_S = 15.0  # longer than a roll, so that one period of heavy rolling is one alert
PEAK_ROLLS = 1.5  # so that the next roll is not "worse" than mid-swing, while a knock-down is soon forgotten

AngleLimits = Mapping[str, float]  # by the names of the settings


class NewTicks(NamedTuple):
    heels: Heels
    limits: AngleLimits
    roll_period_s: float


class MeanAngles(NamedTuple):
    now_s: float
    posture: Posture
    limits: AngleLimits
    side: Side | None = None


class TickRule(Rule):
    """It is shown NewTicks. Every other rule of the guard is shown MeanAngles, once a second."""

    _peak: RecentPeak

    def __init__(self) -> None:
        super().__init__(clear_after_s=HOLD_S)
        self._peak = RecentPeak()

    def _judge_sizes(
        self, seen: NewTicks, sizes_deg: Array, warning_deg: float, alarm_deg: float
    ) -> Level | None:
        for now_s, size_deg in zip(seen.heels.time_s.tolist(), sizes_deg.tolist(), strict=True):
            excess_deg = {Level.WARNING: size_deg - warning_deg, Level.ALARM: size_deg - alarm_deg}
            self._latch.update(now_s, excess_deg, HYSTERESIS_DEG)
            self.measure = self._peak.update(
                now_s, max(warning_deg, size_deg), PEAK_ROLLS * seen.roll_period_s
            )
        return self._latch.priority
