"""The natural heave period, from how much more the boat heaves than the water round her moves.

Water in a deep wave moves in circles, and a small hull follows it horizontally. So the horizontal power
shows the waves' spectrum, peaks included, and dividing by it leaves the hull's own response:

    ln(V / Hⁿ) = ln R + a polynomial in ω
    R = ((1 − μ·t²)² + (2ζ·t)² + ε) / ((1 − t²)² + (2ζ·t)² + ε)        t = ω / ω_h

    V, H   (bins,)  power of vertical and horizontal acceleration, less noise, both in one arbitrary unit
    ω      (bins,)  frequency, rad/s
    ω_h             natural heave frequency, rad/s
    ζ, μ            damping ratio, and the share of her inertia that is added mass (water moving with her)
    ε               1 / WINDOW_HEAVES², for the taper's widening of a peak

Weighted least squares over a grid of ω_h, ζ and μ is done twice: with n = 1 and a straight line, and with
n = PARTIAL_POWER and a parabola. The two must agree. V and H come from the averaged cross-spectra of the six
axes, (bins, 6, 6). The table of ln R is (65 frequencies, 18 pairs of ζ and μ, bins).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from appliance.calibration.known_boat import KnownBoat
from appliance.common.arrays import Array
from appliance.common.constants import GRAVITY_MS2
from appliance.common.state import Stateful
from appliance.guard.history import Channel, History

WINDOW_HEAVES = 20
STEPS_PER_WINDOW = 2
LEAST_WINDOWS, WINDOWS_AVERAGED = 4, 24
WINDOWS_PER_FIT = 4  # once the average has settled
# Frequencies are multiples of the hull formula's.
BAND = (0.55, 1.65)
NOISE_BINS = slice(3 * WINDOW_HEAVES, 6 * WINDOW_HEAVES)  # waves this short do not move the hull
SEARCH = np.geomspace(0.72, 1.36, 65)  # the formula's greatest error
DAMPING_RATIOS = np.array([0.04, 0.06, 0.09, 0.12, 0.15, 0.2])
ADDED_MASS_SHARES = np.array([0.0, 0.3, 0.55])  # of her inertia; the water's push on it opposes buoyancy
FAINTEST_WAVES = 0.01  # of the mean vertical power: under this a horizontal channel holds only errors
LEAST_SCATTER = 0.15  # in log power: no hull follows so simple a model more closely
LEAST_EVIDENCE = 20.0  # χ² by which a resonance must beat a smooth curve
RIVAL_EVIDENCE = 4.0  # χ² within which another frequency fits as well: two standard errors
WIDEST_SPREAD = 0.1  # from the lowest such frequency to the highest
LEAST_GAIN = 0.7  # vertical over horizontal power; a float that just follows the water has 1
LEAST_OVER_NOISE = 4.0
NOISE_LEFT = 0.3  # of the noise, where taking it out would leave nothing
PARTIAL_POWER = 0.4  # of the horizontal spectrum, in the second fit
WIDEST_DISAGREEMENT = 0.07  # between the two fits
PLAIN_LEEWAY = 1.4  # on WIDEST_SPREAD and WIDEST_DISAGREEMENT, if both fits have twice LEAST_EVIDENCE
MOST_DAMPING_RATIO = 0.14  # a blunter peak is placed less well than the hull formula places it


class _Resonance(NamedTuple):
    ratio: float
    damping_ratio: float
    evidence: float
    spread: float


class HeaveFinder(Stateful):
    """`period_s` is None until a resonance stands out."""

    _cross: NDArray[np.complex128]
    _noise: float = 0.0
    _windows: int = 0
    _taken_s: float = -math.inf
    period_s: float | None = None

    def __init__(self, boat: KnownBoat, rate_hz: int) -> None:
        self._boat, self._rate_hz = boat, rate_hz
        self._window_s = WINDOW_HEAVES * boat.hull_heave_period_s
        count = round(self._window_s * rate_hz)
        self._taper = np.hanning(count)
        self._bins = slice(round(BAND[0] * WINDOW_HEAVES), round(BAND[1] * WINDOW_HEAVES) + 1)
        self._omega = math.tau * np.fft.rfftfreq(count, 1 / rate_hz)[self._bins]
        self._ratio = self._omega * boat.hull_heave_period_s / math.tau
        self._responses = _log_responses(self._ratio)
        self._cross = np.zeros((len(self._omega), 6, 6), complex)

    def update(self, now_s: float, history: History) -> None:
        since_s = now_s - self._taken_s
        if since_s > 2 * self._window_s:  # she may have been loaded meanwhile
            self._windows, self.period_s = 0, None
        rows = history.last(self._window_s)
        if len(rows) < len(self._taper) or since_s < self._window_s / STEPS_PER_WINDOW:
            return
        self._taken_s = now_s
        rows = rows[:, : Channel.HEEL]
        whole = np.fft.rfft((rows - rows.mean(axis=0)).T * self._taper)
        spectrum = whole[:, self._bins].T
        quiet = np.abs(whole[Channel.ACCEL_Z, NOISE_BINS]) ** 2
        self._windows += 1
        share = 1 / min(self._windows, WINDOWS_AVERAGED)
        self._cross += share * (spectrum[:, :, None] * spectrum[:, None, :].conj() - self._cross)
        self._noise += share * (float(np.median(quiet)) / math.log(2) - self._noise)
        settled = self._windows > WINDOWS_AVERAGED
        if self._windows >= LEAST_WINDOWS and not (settled and self._windows % WINDOWS_PER_FIT):
            self.period_s = self._fit(*self._vertical_and_horizontal())

    def _vertical_and_horizontal(self) -> tuple[Array, Array]:
        """The power of her acceleration at the hull's centre, without gravity or the lever arms."""
        ax, ay, az, p, q, r = np.eye(6)[:, None, :] * np.ones((len(self._omega), 1))
        derivative = 1j * self._omega[:, None]
        dp, dq, dr = derivative * p, derivative * q, derivative * r
        forward_m, port_m = self._boat.sensor_forward_m, self._boat.sensor_port_m
        if forward_m is None:
            forward_m = -self._lever_m(az, dq)
        if port_m is None:
            port_m = self._lever_m(az + forward_m * dq, dp)
        heave = az + forward_m * dq - port_m * dp
        sway = ay - GRAVITY_MS2 * p / derivative - forward_m * dr
        surge = ax + GRAVITY_MS2 * q / derivative + port_m * dr
        height_m = self._height_m(sway, dp)
        sway, surge = sway + height_m * dp, surge - height_m * dq
        return self._product(heave, heave), self._product(sway, sway) + self._product(surge, surge)

    def _height_m(self, sway: np.ndarray, roll_acceleration: np.ndarray) -> float:
        """The one that leaves least trace of her roll resonance in the sway."""
        boat = self._boat
        heights_m = boat.sensor_height_m + boat.sensor_height_error_m * np.linspace(-2, 2, 17)[:, None]
        power = (
            self._product(sway, sway)
            + 2 * heights_m * self._product(sway, roll_acceleration)
            + heights_m**2 * self._product(roll_acceleration, roll_acceleration)
        )
        roughness = np.diff(np.log(np.maximum(power, 1e-30)), axis=1).var(axis=1)
        return float(heights_m[np.argmin(roughness), 0])

    def _lever_m(self, acceleration: np.ndarray, angular: np.ndarray) -> float:
        """By regression: a lever arm acts in phase with the turning, and a wave a quarter cycle from it."""
        weights = 1 / (self._product(acceleration, acceleration) + 1e-30)
        turning = weights @ self._product(angular, angular)
        return float(weights @ self._product(acceleration, angular) / turning) if turning > 0 else 0.0

    def _product(self, first: np.ndarray, second: np.ndarray) -> Array:
        """The co-spectrum of two mixtures of the six channels."""
        return np.einsum("fi,fij,fj->f", first, self._cross, second.conj()).real

    def _fit(self, vertical: Array, horizontal: Array) -> float | None:
        noise, floor = self._noise, FAINTEST_WAVES * vertical.mean()
        if vertical.min() <= 0 or vertical.max() < LEAST_OVER_NOISE * noise:
            return None
        vertical = np.maximum(vertical - noise, NOISE_LEFT * noise)
        horizontal = np.maximum(horizontal - 2 * noise, 2 * NOISE_LEFT * noise) + floor
        weights = np.sqrt(vertical / (vertical + noise + 2 * floor))
        # Only the first fit is unaffected by a wave peak. The second depends less on sway, which stops
        # following the water in short waves. A true resonance shows in both.
        whole = self._resonance(np.log(vertical / horizontal), weights, smooth_terms=2)
        partial = self._resonance(np.log(vertical / horizontal**PARTIAL_POWER), weights, smooth_terms=3)
        ratio = (2 * whole.ratio + partial.ratio) / 3  # a wave peak pulls the second
        leeway = PLAIN_LEEWAY if min(whole.evidence, partial.evidence) > 2 * LEAST_EVIDENCE else 1
        if (
            whole.evidence < LEAST_EVIDENCE / 2
            or max(whole.evidence, partial.evidence) < LEAST_EVIDENCE
            or min(whole.spread, partial.spread) > leeway * WIDEST_SPREAD
            or abs(math.log(whole.ratio / partial.ratio)) > leeway * WIDEST_DISAGREEMENT
            or (whole.damping_ratio + partial.damping_ratio) / 2 > MOST_DAMPING_RATIO
            or not all(SEARCH[0] < fit.ratio < SEARCH[-1] for fit in (whole, partial))
            or np.interp(ratio, self._ratio, vertical / horizontal) < LEAST_GAIN
        ):
            return None
        return self._boat.hull_heave_period_s / ratio

    def _resonance(self, gain: Array, weights: Array, smooth_terms: int) -> _Resonance:
        """Least squares in log power, over a smooth curve: forces fade with depth and the hull's size."""
        smooth, _ = np.linalg.qr(weights[:, None] * np.vander(self._ratio, smooth_terms))

        def misfit(left: Array) -> Array:
            return (left**2).sum(axis=-1) - ((left @ smooth) ** 2).sum(axis=-1)

        misfits = misfit(weights * (gain - self._responses))
        best, shape = np.unravel_index(np.argmin(misfits), misfits.shape)
        least = misfits[best, shape]
        variance = max(least / max(weights @ weights - 3 - smooth_terms, 2), LEAST_SCATTER**2)
        rivals = SEARCH[misfits.min(axis=1) < least + RIVAL_EVIDENCE * variance]
        return _Resonance(
            ratio=float(SEARCH[best]),
            damping_ratio=DAMPING_RATIOS[shape // len(ADDED_MASS_SHARES)],
            evidence=(misfit(weights * gain) - least) / variance,
            spread=rivals[-1] / rivals[0] - 1,
        )


def _log_responses(ratio: Array) -> Array:
    """Of heave to the water's motion, in power: shape (natural frequencies, shapes, frequencies)."""
    tuning = ratio / SEARCH[:, None, None, None]
    damping = (2 * DAMPING_RATIOS[:, None, None] * tuning) ** 2
    blur = (1 / WINDOW_HEAVES) ** 2  # the taper widens every peak
    force = (1 - ADDED_MASS_SHARES[:, None] * tuning**2) ** 2 + damping + blur
    return np.log(force / ((1 - tuning**2) ** 2 + damping + blur)).reshape(len(SEARCH), -1, len(ratio))
