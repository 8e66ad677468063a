"""`heel`: her angle at this instant. It needs no spectrum, no GM and no baseline."""

import numpy as np

from appliance.common.reading import Level
from appliance.guard.angles import NewTicks, TickRule
from appliance.guard.rule import AlertKind


class HeelRule(TickRule):
    def judge(self, seen: NewTicks) -> Level | None:
        heel_deg, warning_deg = seen.heels.heel_deg, seen.limits["heel_warning_deg"]
        # A call brings a tick or two, for which a Python list is quicker than numpy.
        if self._latch.priority is None and max(map(abs, heel_deg.tolist())) < warning_deg:
            return None
        return self._judge_sizes(seen, np.abs(heel_deg), warning_deg, seen.limits["heel_alarm_deg"])


KIND = AlertKind(
    "heel",
    1,
    20,
    "attitude",
    HeelRule,
    covers=("trim",),
    explains=("tilt", "low_freeboard", "held_heel"),
    worse_by=5,
)
