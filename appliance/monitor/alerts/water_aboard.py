"""`water_aboard`: her motion shows free water."""

from appliance.common.reading import Level
from appliance.guard.rule import AlertKind, Rule
from appliance.monitor.observation import Observation

WATER_CLEARS_AFTER_S = 120  # of plainly dry motion: water may not slosh during a calm
# A very stiff boat can lose a third of her GM and have plenty left. While it is over her limit, the lamp
# comes first, and the horn a little later. Both figures are our own choice.
AMPLE_RESERVE, LAMP_FIRST_S = 2.5, 45  # times her limit, at her roll test


class WaterRule(Rule):
    _known_s: int = 0  # the latch's clock, which stops while the motion cannot tell
    _shown_s: int = 0

    def __init__(self) -> None:
        super().__init__(raise_after_s=0, clear_after_s=WATER_CLEARS_AFTER_S - 1)

    def restore(self, priority: Level) -> None:
        super().restore(priority)
        self._shown_s = LAMP_FIRST_S

    def judge(self, seen: Observation) -> Level | None:
        gm_m, limit_m, has_water = seen.found.gm_m, seen.gm_limit.gm_m, seen.found.water_suspected
        if gm_m:
            self.measure = -gm_m.value
        if has_water is not None:
            self._known_s += 1
            self._latch.update(self._known_s, {Level.WARNING: 1 if has_water else -1}, 0)
        if self._latch.priority is None:
            self._shown_s = 0
            return None
        has_time = gm_m and gm_m.value > limit_m and (seen.tested_gm_m or 0) > AMPLE_RESERVE * limit_m
        self._shown_s = self._shown_s + 1 if has_time else LAMP_FIRST_S
        return Level.CAUTION if self._shown_s < LAMP_FIRST_S else Level.WARNING


KIND = AlertKind(
    "water_aboard", 18, 60, "stability", WaterRule, covers=("low_gm", "d3dcg", "falling_gm"), worse_by=0.1
)
