"""`held_heel`: she is held to one side, as by snagged gear or a heavy lift."""

from collections import deque

from appliance.common.reading import Level
from appliance.guard.angles import MeanAngles
from appliance.guard.rule import AlertKind, Rule

HELD_FOR_S = 5.0  # longer than a gust or a swell keeps the mean up
HELD_CLEAR_S = 15.0
HELD_HYSTERESIS_DEG = 2.0
GROWTH_OVER_S = 5
LOOK_AHEAD_S = 10.0


class HeldHeelRule(Rule):
    _sizes_deg: deque[float]

    def __init__(self) -> None:
        super().__init__(HELD_FOR_S, HELD_CLEAR_S)
        self._sizes_deg = deque(maxlen=GROWTH_OVER_S + 1)

    def interrupt(self) -> None:
        super().interrupt()
        self._sizes_deg.clear()

    def judge(self, seen: MeanAngles) -> Level | None:
        now_s, limits, posture = seen.now_s, seen.limits, seen.posture
        if posture.least_heel_deg < limits["held_heel_warning_deg"]:
            self.began_s = now_s
        if posture.held_deg is None:
            self._sizes_deg.clear()
            return self._latch.hold(now_s)
        self.measure = size_deg = abs(posture.held_deg)
        self._sizes_deg.append(size_deg)
        coming_deg = max(0.0, size_deg - self._sizes_deg[0]) * LOOK_AHEAD_S / GROWTH_OVER_S
        past_warning_deg = size_deg - limits["held_heel_warning_deg"]
        excess_deg = {
            Level.WARNING: past_warning_deg,
            # A lift also comes on fast, so growth counts only once she is past the warning.
            Level.ALARM: min(past_warning_deg, size_deg + coming_deg - limits["held_heel_alarm_deg"]),
        }
        return self._latch.update(now_s, excess_deg, HELD_HYSTERESIS_DEG)


KIND = AlertKind(
    "held_heel", 2, 40, "attitude", HeldHeelRule, covers=("trim",), explains=("growing_list",), worse_by=4
)
