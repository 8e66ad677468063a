"""What a sensor reads on a boat whose angles and velocity are given as functions of time."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from appliance.calibration import Calibration
from appliance.common.constants import GRAVITY_MS2
from appliance.guard.tracker import Fitting, MotionTracker
from appliance.monitor import Monitor
from appliance.sensor.samples import Samples
from appliance.simulation.scenarios import SCENARIOS

RATE_HZ = 25
ROLL_S = 4.3  # near that of the boat whose settings `read` uses


def seconds(duration_s):
    return np.arange(duration_s * RATE_HZ + 1) / RATE_HZ


def ramp(time_s, start_s, length_s):
    """From 0 to 1, without a jerk at either end."""
    return (1 - np.cos(np.pi * np.clip((time_s - start_s) / length_s, 0, 1))) / 2


def waves(time_s, rms, period_s, seed=0):
    rng = np.random.default_rng(seed)
    omega = 2 * np.pi / period_s * rng.lognormal(0, 0.15, 30)
    return rms * np.sqrt(2 / 30) * np.sin(np.outer(time_s, omega) + rng.uniform(0, 7, 30)).sum(axis=1)


@dataclass
class Motion:
    samples: Samples
    heel_deg: np.ndarray
    trim_deg: np.ndarray

    def errors_deg(self, mounting):
        """Of the tracker's heel and trim, at each sample."""
        tracker = MotionTracker(Fitting((mounting.forward, mounting.port, mounting.up), ROLL_S))
        # In pieces, since a block longer than the history would give only its last angles.
        starts = range(0, len(self.samples), 30 * RATE_HZ)
        pieces = [tracker.feed(self.samples.part(start, start + 30 * RATE_HZ)) for start in starts]
        assert all(pieces) and tracker.disagreed_at_s < 0, "it took the motion for a fault"
        found_deg = np.vstack([np.c_[piece.heel_deg, piece.trim_deg] for piece in pieces])
        errors = found_deg - np.c_[self.heel_deg, self.trim_deg][-len(found_deg) :]
        return np.pad((errors + 180) % 360 - 180, ((len(self.samples) - len(errors), 0), (0, 0))).T


def move(time_s, *, heel_deg=0, trim_deg=0, turn_dps=0, ahead_ms=0, aside_ms=0, sea=1):
    """`sea` scales a moderate sea, in which she rolls 4° rms. The sensor is 1.5 m over her roll axis."""

    def slope(values):
        return np.gradient(values, time_s, axis=0)

    heel_deg = heel_deg + waves(time_s, 4 * sea, ROLL_S, 1)
    trim_deg = trim_deg + waves(time_s, 1.5 * sea, 4, 2)
    heading_deg = np.cumsum(turn_dps + 0 * time_s) / RATE_HZ + waves(time_s, sea, 7, 3)
    attitude = Rotation.from_euler("ZYX", np.c_[heading_deg, -trim_deg, heel_deg], degrees=True)
    way_ms = np.c_[ahead_ms + 0 * time_s, aside_ms + 0 * time_s, 0 * time_s]
    velocity_ms = Rotation.from_euler("z", heading_deg[:, None], degrees=True).apply(way_ms)
    velocity_ms += np.column_stack([waves(time_s, 0.35 * sea, 7, seed) for seed in (4, 5, 6)])
    velocity_ms += slope(attitude.apply([0, 0, 1.5]))
    accel_ms2 = attitude.inv().apply(slope(velocity_ms) + np.array([0, 0, GRAVITY_MS2]))
    turns_deg = (attitude[:-2].inv() * attitude[2:]).as_rotvec(degrees=True)
    gyro_dps = np.pad(turns_deg * RATE_HZ / 2, ((1, 1), (0, 0)), "edge")
    accel_ms2[:2], accel_ms2[-2:] = accel_ms2[2], accel_ms2[-3]
    noise = np.random.default_rng(0).normal(0, 0.1, (2, len(time_s), 3))
    return Motion(Samples(time_s, accel_ms2 + noise[0], gyro_dps + noise[1] + (3, -5, 4)), heel_deg, trim_deg)


def new_monitor():
    return Monitor(SCENARIOS["sound"].settings(), Calibration())


def without(samples, lost):
    return Samples(samples.time_s[~lost], samples.accel_ms2[~lost], samples.gyro_dps[~lost])


def sounding(readings, alert_id):
    """For each reading, whether that alert is raised as a warning or an alarm."""
    return np.array([any(a.id == alert_id and a.priority != "caution" for a in r.alerts) for r in readings])


def heels_deg(readings):
    return np.array([reading.heel_deg for reading in readings], float)
