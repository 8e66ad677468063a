"""`d3dcg`: the index that compares her roll with her heave is low."""

from appliance.common.reading import Level
from appliance.guard.rule import AlertKind, Rule
from appliance.monitor.observation import Observation

CLEAR_AFTER_S = 30.0
INDEX_HYSTERESIS = 0.01
PLAINLY_SOUND_INDEX = 1.05


class D3dcgRule(Rule):
    def __init__(self) -> None:
        super().__init__(clear_after_s=CLEAR_AFTER_S)

    def judge(self, seen: Observation) -> Level | None:
        now_s, assessment, limits = seen.now_s, seen.found, seen.limits
        if not limits.d3dcg_enabled:
            return self._latch.update(now_s, {}, INDEX_HYSTERESIS)
        if assessment.d3dcg is None or assessment.best_d3dcg_index is None:
            return self._latch.hold(now_s)
        index = assessment.d3dcg.index
        self.measure = -index
        band_top_excess = PLAINLY_SOUND_INDEX * limits.d3dcg_warning - assessment.best_d3dcg_index
        excess = {
            Level.WARNING: min(limits.d3dcg_warning - index, band_top_excess),
            Level.ALARM: min(limits.d3dcg_alarm - index, band_top_excess),
        }
        return self._latch.update(now_s, excess, INDEX_HYSTERESIS)


KIND = AlertKind("d3dcg", 8, 80, "stability", D3dcgRule, is_echo=True, worse_by=0.04)
