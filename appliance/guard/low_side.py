"""How much of her side is left above the water, where she heels.

    left = F·cos φ − (B/2)·sin|φ|        heel to the water = arcsin((a_y + h·φ″ − x·ψ″) / g)

F is her freeboard upright, B her beam, φ her heel, ψ her yaw and a_y the force to port. The sensor is h over
the roll axis and x forward. Apparent gravity is square to a wave's face, so a boat that leans with a wave
shows no heel to it. A turn tilts apparent gravity too, but not the water. So where she may be turning,
only as much counts as her heel to the horizon shows too.
"""

import math
from dataclasses import dataclass

import numpy as np

from appliance.common.arrays import Array
from appliance.common.constants import GRAVITY_MS2
from appliance.guard.history import Channel, History
from appliance.guard.tracker import Fitting

# Our own choices.
LIFT_ROLLS = 2  # a mean so short lets half of a swell through, but her heel to the water has little in it
SLOWEST_ROLL = 1.5  # times her own period, as with under half her GM
SMOOTHING_S = 0.2  # takes out the engine and a slam, and 3% of a 1.5 s roll
TURNING_DPS = 4.0  # at 10 knots this tilts apparent gravity by 2°
USUAL_ROLLS = 16  # fewer may all be of one lull
HEAVY_ROLL_SIGMAS = 3.0  # one roll in ninety goes further
SUDDEN_DEG = 4.0  # beyond that, she has been pulled over


@dataclass(frozen=True)
class Side:
    """Her side as she is loaded now, and the freeboards at which `low_freeboard` comes."""

    beam_m: float
    freeboard_m: float
    caution_m: float
    warning_m: float
    # An open boat fills if one roll puts her gunwale under, so each roll is judged too: (caution, warning).
    dip_lines_m: tuple[float, float] | None = None
    is_known: bool = True  # False until her load has been read, as she may prove deeper

    def left_m(self, heel_deg: float) -> float:
        """Negative once the deck edge or gunwale is under."""
        heel_rad = math.radians(abs(heel_deg))
        return self.freeboard_m * math.cos(heel_rad) - self.beam_m / 2 * math.sin(heel_rad)

    def heel_deg_leaving(self, left_m: float) -> float:
        """The inverse of `left_m`."""
        reach_m = math.hypot(self.freeboard_m, self.beam_m / 2)
        return math.degrees(math.asin(self.freeboard_m / reach_m) - math.asin(left_m / reach_m))


def shared(one_deg: float, other_deg: float) -> float:
    """As much of an angle as both show."""
    return sorted((one_deg, other_deg, 0.0))[1]


def sudden_heel_deg(history: History, fitting: Fitting, feels_water: bool) -> float:
    """Her heel now, less her usual roll, if it is plainly no roll; else 0. A mean would lag by seconds."""
    heels_rad, roll_period_s = history.last(math.inf)[:, Channel.HEEL], fitting.roll_period_s
    heel_deg = math.degrees(heels_rad[-1])
    if abs(heel_deg) < SUDDEN_DEG or history.duration_s < USUAL_ROLLS * roll_period_s:
        return 0.0
    before_rad = heels_rad[: -round(LIFT_ROLLS * roll_period_s * history.rate_hz)]
    # An earlier lift swells the spread of her heel, but hardly that of its rate.
    by_rate_rad = np.diff(before_rad).std() * history.rate_hz * SLOWEST_ROLL * roll_period_s / math.tau
    sigma_deg = math.degrees(min(before_rad.std(), by_rate_rad))
    if feels_water:
        heel_deg = shared(heel_deg, float(_heels_deg(history, fitting)[1][-1]))
    if abs(heel_deg - math.degrees(before_rad.mean())) < HEAVY_ROLL_SIGMAS * sigma_deg + SUDDEN_DEG:
        return 0.0
    return math.copysign(max(abs(heel_deg) - math.sqrt(2) * sigma_deg, 0), heel_deg)


def dip_deg(history: History, fitting: Fitting, yaw_bias_rad_s: float) -> float:
    """Her greatest heel to the water in the last second."""
    to_horizon_deg, to_water_deg = _heels_deg(history, fitting)
    turn_dps = math.degrees(history.last(1)[:, Channel.YAW_RATE].mean() - yaw_bias_rad_s)
    if abs(turn_dps) > TURNING_DPS or not fitting.height_m:  # or the height was never measured
        return max(
            abs(shared(*pair)) for pair in zip(to_horizon_deg.tolist(), to_water_deg.tolist(), strict=True)
        )
    return float(np.abs(to_water_deg).max())


def _heels_deg(history: History, fitting: Fitting) -> tuple[Array, Array]:
    """To the horizon and to the water, through the last second."""
    span = round(SMOOTHING_S * history.rate_hz)
    rows = history.last(1 + SMOOTHING_S)
    sums = rows.cumsum(axis=0)
    means = (sums[span:] - sums[:-span]) / span
    swing_ms = fitting.height_m * rows[:, Channel.ROLL_RATE] - fitting.forward_m * rows[:, Channel.YAW_RATE]
    swing_ms2 = (swing_ms[span:] - swing_ms[:-span]) * (history.rate_hz / span)
    # Not over a_z, which is a chip's worst axis: it may be 15% out.
    to_water_rad = np.arcsin(((means[:, Channel.ACCEL_Y] + swing_ms2) / GRAVITY_MS2).clip(-1, 1))
    return np.degrees(means[:, Channel.HEEL]), np.degrees(to_water_rad)
