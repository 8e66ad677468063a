"""What is known of the boat before she moves: from her size, her vessel file and her roll tests.

The chief figure is the roll coefficient f in GM = (f·B / T)², with B her beam and T her roll period.
"""

import math
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

from appliance.calibration.displacement import reworked
from appliance.calibration.stored import Calibration, RollTest
from appliance.common.constants import GRAVITY_MS2
from appliance.common.reading import BAND_SIGMAS, Band
from appliance.settings import Settings, Vessel
from appliance.stability.gm import (
    VERTICAL_PRISMATIC,
    dragged_share,
    gm_from_period,
    resonant_period_s,
    rule_roll_coefficient,
)

# 46 CFR 28.575 gives about 0.87 for a usual fishing boat, and IMO A.749 gives 0.80 or a little under.
# Too high an f reads GM too high, so the rule supplies only the trend with her shape.
IMO_OVER_RULE, IMO_COEFFICIENT = 0.9, 0.8
# Standard errors, as shares of f.
USUAL_ERROR = 0.065  # A.749's ±0.05
MEASURED_ERROR = 0.015
LOWERING_SIGMAS = 0.85  # by which a guessed f is lowered: four boats in five are stiffer than they read
# A typed GM is believed within the first number of standard errors from the usual f, and not past the second.
BELIEVED_SIGMAS, DISBELIEVED_SIGMAS = 2.0, 3.5

TYPICAL_GM_PER_BEAM = 0.16  # working fishing boats; only sizes the windows where there is no roll test
STIFFEST_USUAL_GM_PER_BEAM = 0.3  # the usual f holds up to about this
TYPICAL_DAMPING_RATIO = 0.07
# Standard errors.
TESTED_HEIGHT_ERROR_PER_BEAM = 0.015
TAPED_HEIGHT_ERROR_PER_BEAM = 0.07  # a tape measure is accurate, but the roll axis is only near the waterline
UNKNOWN_HEIGHT_ERROR_PER_BEAM = 0.25
TYPICAL_HEIGHT_PER_BEAM = 0.4  # a wheelhouse bulkhead


@dataclass(frozen=True)
class Coefficient:
    value: float  # the one that GM is worked out with
    likeliest: float
    # Standard errors as shares of f. The band runs BAND_SIGMAS of each from `value`.
    error_below: float
    error_above: float
    is_measured: bool
    is_weight_guessed: bool = False  # it is from an inclining test with her displacement left empty

    def gm_m(self, period_s: float, beam_m: float) -> Band:
        low_m, high_m = (gm_from_period(period_s, math.exp(end), beam_m) for end in _log_band(self))
        return Band(gm_from_period(period_s, self.value, beam_m), low_m, high_m)


class _TestedCoefficient(NamedTuple):
    value: float
    error: float  # as a share
    is_inclined: bool  # else its GM was typed
    is_guessed: bool = False  # it rests on a guess of her weight


def usual_roll_coefficient(vessel: Vessel) -> tuple[float, float]:
    """For a boat of her size, with its standard error."""
    usual = IMO_OVER_RULE * rule_roll_coefficient(vessel.length_m, vessel.beam_m, vessel.hull_draft_m)
    # For a beamy, shallow hull that goes well over IMO's figure. Either may be right, so take the middle.
    half_excess = math.log(max(usual / IMO_COEFFICIENT, 1)) / 2
    usual *= math.exp(-half_excess)
    return usual, usual * math.hypot(USUAL_ERROR, half_excess)


def stiff_roll_coefficient(vessel: Vessel, test: RollTest) -> float:
    """The usual f, raised for the water that she drags if her period shows her to be very stiff."""
    usual, _ = usual_roll_coefficient(vessel)
    period_s = resonant_period_s(test.roll_period_s, test.damping_ratio)
    gm_per_beam = gm_from_period(period_s, usual, vessel.beam_m) / vessel.beam_m
    if (excess := gm_per_beam**2 - STIFFEST_USUAL_GM_PER_BEAM**2) <= 0:
        return usual
    dragged = dragged_share(vessel.beam_m, vessel.hull_draft_m) * excess
    return math.sqrt(usual**2 + math.tau**2 / GRAVITY_MS2 * dragged) * test.roll_period_s / period_s


def best_coefficient(vessel: Vessel, calibration: Calibration) -> Coefficient:
    """From roll tests with a known GM, else the vessel file, else her size."""
    usual, usual_error = usual_roll_coefficient(vessel)
    usual_error /= usual
    guessed, stated = _lowered(usual, usual_error, is_measured=False), vessel.roll_coefficient
    calibration = reworked(calibration, vessel)
    guesses_m = {test.gm_m for test in calibration.inclinings if test.displacement_estimated}
    stiff = stiff_roll_coefficient(vessel, calibration.roll_tests[-1]) if calibration.roll_tests else usual
    guessed = replace(guessed, error_above=guessed.error_above + math.log(stiff / usual) / BAND_SIGMAS)
    found = [
        _tested_coefficient(test, vessel, test.gm_m in guesses_m)
        for test in calibration.roll_tests
        if test.gm_known
    ]
    if stated and found and found[0].is_guessed:
        found.insert(0, _TestedCoefficient(stated, MEASURED_ERROR, is_inclined=False))
    if not found:
        return Coefficient(stated, stated, MEASURED_ERROR, MEASURED_ERROR, True) if stated else guessed

    value, error, is_inclined, is_guessed = reduce(_better, found)
    expected = stated or usual
    nearest = stated or min(max(value, usual), stiff)
    sigmas = abs(math.log(value / nearest)) / math.hypot(error, usual_error)
    doubt = min(max((sigmas - BELIEVED_SIGMAS) / (DISBELIEVED_SIGMAS - BELIEVED_SIGMAS), 0), 1)
    if is_inclined:  # it may be little better than the guess, so weight the two by their variances
        trust = usual_error**2 / (usual_error**2 + error**2)
        likeliest = expected * (value / expected) ** trust
        measured = _lowered(likeliest, error * math.sqrt(trust), is_measured=error < USUAL_ERROR)
    else:
        measured = Coefficient(value, value, error, error, True)
    return replace(_widened(measured, guessed, doubt) if doubt else measured, is_weight_guessed=is_guessed)


def _tested_coefficient(test: RollTest, vessel: Vessel, is_guessed: bool) -> _TestedCoefficient:
    """Worked out afresh, in case her beam has been corrected since."""
    gm_error_m = test.gm_error_m or 0
    scatter = (test.period_scatter_s or 0) / test.roll_period_s
    error = math.hypot(MEASURED_ERROR, scatter, gm_error_m / (2 * test.gm_m))
    return _TestedCoefficient(
        test.roll_period_s * math.sqrt(test.gm_m) / vessel.beam_m, error, gm_error_m > 0, is_guessed
    )


def _better(earlier: _TestedCoefficient, later: _TestedCoefficient) -> _TestedCoefficient:
    """The later, as she may have been altered; unless it agrees with the earlier and is far less precise."""
    sigmas = abs(math.log(later.value / earlier.value)) / math.hypot(earlier.error, later.error)
    if later.is_guessed and later.error > earlier.error and not earlier.is_guessed:
        return earlier if sigmas < BELIEVED_SIGMAS else later  # a wrong guess is likelier than a new f
    return earlier if sigmas < 1 and later.error > 2 * earlier.error else later


def _lowered(likeliest: float, error: float, *, is_measured: bool) -> Coefficient:
    """Lowers f, and so GM, by more the further its error exceeds that of a good test."""
    lowering = LOWERING_SIGMAS * math.sqrt(max(error**2 - MEASURED_ERROR**2, 0))
    if is_measured:
        lowering *= error / USUAL_ERROR
    shift = lowering / BAND_SIGMAS
    return Coefficient(likeliest * math.exp(-lowering), likeliest, error - shift, error + shift, is_measured)


def _widened(measured: Coefficient, guessed: Coefficient, doubt: float) -> Coefficient:
    """For an unlikely measurement: widens the band towards the guess, and moves the value only down."""
    (low, high), (guessed_low, guessed_high) = _log_band(measured), _log_band(guessed)
    value = math.log(measured.value)
    value += doubt * min(math.log(guessed.value) - value, 0)
    low, high = low + doubt * min(guessed_low - low, 0), high + doubt * max(guessed_high - high, 0)
    below, above = (value - low) / BAND_SIGMAS, (high - value) / BAND_SIGMAS
    return Coefficient(math.exp(value), math.exp(value), below, above, measured.is_measured and doubt < 1)


def _log_band(f: Coefficient) -> tuple[float, float]:
    """The ends of its band, as logarithms."""
    return math.log(f.value) - BAND_SIGMAS * f.error_below, math.log(f.value) + BAND_SIGMAS * f.error_above


@dataclass(frozen=True)
class KnownBoat:
    length_m: float
    beam_m: float
    draft_m: float  # without her keel
    coefficient: Coefficient
    roll_tested: bool
    reference_period_s: float  # of roll: at the roll test, or typical of her size
    damping_ratio: float
    sensor_forward_m: float | None
    sensor_port_m: float | None
    sensor_height_m: float  # over the roll axis, at the reference period
    sensor_height_error_m: float
    sensor_height_tested: bool
    sensor_height_measured: bool  # by a roll test or with a tape

    @property
    def roll_coefficient(self) -> float:
        return self.coefficient.value

    @property
    def calibrated(self) -> bool:
        return self.coefficient.is_measured

    @property
    def tested_gm_m(self) -> Band | None:
        """Her GM at her last roll test."""
        return self.coefficient.gm_m(self.reference_period_s, self.beam_m) if self.roll_tested else None

    @property
    def hull_heave_period_s(self) -> float:
        """Song (2020), equation 20."""
        return 2.8 * math.sqrt(VERTICAL_PRISMATIC * self.draft_m)

    @property
    def bm_m(self) -> float:
        """BM of a box-shaped hull of her size."""
        return self.beam_m**2 / (12 * self.draft_m)

    @staticmethod
    def known_from(settings: Settings, calibration: Calibration) -> "KnownBoat":
        vessel, sensor = settings.vessel, settings.sensor
        test = calibration.roll_tests[-1] if calibration.roll_tests else None
        coefficient = best_coefficient(vessel, calibration)

        if test and test.sensor_height_m is not None:
            height_m, height_error = test.sensor_height_m, TESTED_HEIGHT_ERROR_PER_BEAM
        elif sensor.above_waterline_m is not None:
            height_m, height_error = sensor.above_waterline_m, TAPED_HEIGHT_ERROR_PER_BEAM
        else:
            height_m, height_error = TYPICAL_HEIGHT_PER_BEAM * vessel.beam_m, UNKNOWN_HEIGHT_ERROR_PER_BEAM

        typical_period_s = coefficient.likeliest * math.sqrt(vessel.beam_m / TYPICAL_GM_PER_BEAM)
        return KnownBoat(
            length_m=vessel.length_m,
            beam_m=vessel.beam_m,
            draft_m=vessel.hull_draft_m,
            coefficient=coefficient,
            roll_tested=test is not None,
            reference_period_s=test.roll_period_s if test else typical_period_s,
            damping_ratio=test.damping_ratio if test else TYPICAL_DAMPING_RATIO,
            sensor_forward_m=sensor.forward_m,
            sensor_port_m=sensor.port_m,
            sensor_height_m=height_m,
            sensor_height_error_m=height_error * vessel.beam_m,
            sensor_height_tested=bool(test and test.sensor_height_m is not None),
            sensor_height_measured=height_error != UNKNOWN_HEIGHT_ERROR_PER_BEAM,
        )
