"""`low_freeboard`: a lift, a list or a load leaves little of her low side above the water."""

import math

from appliance.common.reading import Level
from appliance.guard.angles import HOLD_S, MeanAngles
from appliance.guard.rule import AlertKind, Rule

HYSTERESIS_DEG = 1.0
# The measure is in degrees, so that one figure for "worse" suits a boat of any beam.
WORSE_BY_DEG = 3.0


class LowFreeboardRule(Rule):
    def __init__(self) -> None:
        super().__init__(clear_after_s=HOLD_S)  # no delay: a lift gives only seconds

    def judge(self, seen: MeanAngles) -> Level | None:
        now_s, posture, side = seen.now_s, seen.posture, seen.side
        if side is None or posture.low_side_deg is None:
            return self._latch.hold(now_s)
        if side.left_m(posture.least_heel_deg) > side.warning_m and side.dip_lines_m is None:
            self.began_s = now_s
        left_m = side.left_m(posture.low_side_deg)
        caution_m, warning_m = side.caution_m - left_m, side.warning_m - left_m
        if side.dip_lines_m and posture.dip_deg is not None:
            dipped_m = side.left_m(posture.dip_deg)
            caution_m = max(caution_m, side.dip_lines_m[0] - dipped_m)
            warning_m = max(warning_m, side.dip_lines_m[1] - dipped_m)
        degrees_per_m = math.degrees(2 / side.beam_m)
        self.measure = max(warning_m, 0) * degrees_per_m
        excess_deg = {Level.CAUTION: caution_m * degrees_per_m, Level.WARNING: warning_m * degrees_per_m}
        # On a beamy boat with a low side, a whole degree could keep it raised with her upright again.
        spare_deg = (side.freeboard_m - side.caution_m) * degrees_per_m
        hysteresis_deg = min(HYSTERESIS_DEG, abs(spare_deg) / 2) if side.is_known else math.inf
        return self._latch.update(now_s, excess_deg, hysteresis_deg)


KIND = AlertKind(
    "low_freeboard",
    23,
    35,
    "attitude",
    LowFreeboardRule,
    covers=("low_gm",),  # a lift or a load takes GM too, but so may ice or water at the same time
    explains=("held_heel",),
    worse_by=WORSE_BY_DEG,
    yields_to=("held_heel",),
    caution_order=105,
)
