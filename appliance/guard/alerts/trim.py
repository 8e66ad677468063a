"""`trim`: she is held down by the stern or the head."""

from collections import deque

from appliance.common.reading import Level
from appliance.guard.angles import MeanAngles
from appliance.guard.rule import AlertKind, Rule

CLEAR_AFTER_S = 30.0
HYSTERESIS_DEG = 1.0
# The throttle lifts her bow in a step, and it then stays. Water aft goes on lifting it, more slowly.
STEP_DEG, STEP_S = 2.5, 30
OVER_RUNNING_DEG = 3.0  # more than a step, or a second one would sound before it was seen to be one
WAVES_DEG = 1.0  # that they leave in her mean trim


class TrimRule(Rule):
    _trims_deg: deque[float]
    _running_deg: float | None = None  # the trim that is put down to her speed

    def __init__(self) -> None:
        super().__init__(raise_after_s=0, clear_after_s=CLEAR_AFTER_S)  # the measure is already a mean
        self._trims_deg = deque(maxlen=STEP_S + 1)

    def judge(self, seen: MeanAngles) -> Level | None:
        if seen.posture.held_trim_deg is None:
            return self._latch.hold(seen.now_s)
        self.measure = size_deg = abs(seen.posture.held_trim_deg)
        if seen.limits.get("running_trim_deg"):
            size_deg -= self._allowed_for_speed_deg(seen, seen.posture.held_trim_deg)
        excess_deg = {
            Level.WARNING: size_deg - seen.limits["trim_warning_deg"],
            Level.ALARM: size_deg - seen.limits["trim_alarm_deg"],
        }
        return self._latch.update(seen.now_s, excess_deg, HYSTERESIS_DEG)

    def _allowed_for_speed_deg(self, seen: MeanAngles, trim_deg: float) -> float:
        """What is added to her limits. It goes as her bow comes down, so at rest it is nothing."""
        self._trims_deg.append(trim_deg)
        running_deg = min(self._running_deg or 0.0, trim_deg + WAVES_DEG)
        has_stepped = self._running_deg is None or trim_deg - self._trims_deg[0] > STEP_DEG
        if has_stepped and not self._latch.priority:
            running_deg = max(running_deg, trim_deg)
        self._running_deg = min(max(running_deg, 0.0), seen.limits["running_trim_deg"])
        return max(0.0, self._running_deg + OVER_RUNNING_DEG - seen.limits["trim_warning_deg"])


KIND = AlertKind("trim", 19, 50, "attitude", TrimRule, covers=("growing_list",), worse_by=3)
