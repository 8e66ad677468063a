"""`trim`: she is held down by the stern or the head."""

from appliance.common.reading import Level
from appliance.guard.angles import MeanAngles
from appliance.guard.rule import AlertKind, Rule

CLEAR_AFTER_S = 30.0
HYSTERESIS_DEG = 1.0


class TrimRule(Rule):
    def __init__(self) -> None:
        super().__init__(raise_after_s=0, clear_after_s=CLEAR_AFTER_S)  # the measure is already a mean

    def judge(self, seen: MeanAngles) -> Level | None:
        if seen.posture.held_trim_deg is None:
            return self._latch.hold(seen.now_s)
        self.measure = size_deg = abs(seen.posture.held_trim_deg)
        excess_deg = {
            Level.WARNING: size_deg - seen.limits["trim_warning_deg"],
            Level.ALARM: size_deg - seen.limits["trim_alarm_deg"],
        }
        return self._latch.update(seen.now_s, excess_deg, HYSTERESIS_DEG)


KIND = AlertKind("trim", 19, 50, "attitude", TrimRule, covers=("growing_list",), worse_by=3)
