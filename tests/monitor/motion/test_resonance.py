"""The roll period from a record of roll alone."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from appliance.calibration import Calibration, RollTest
from appliance.monitor import Monitor
from appliance.monitor.motion.roll_only import free_period_s
from appliance.sensor.samples import Samples
from appliance.simulation.boat import Boat
from appliance.simulation.scenarios import Scenario
from appliance.simulation.schedule import Schedule
from appliance.simulation.sea import Sea, Waves
from tests.support.sailing import FLAT_CALM, roll_test, sail, tank_model

SOUND = Scenario(engine=None)


def read(scenario, samples):
    return Monitor(scenario.settings(), Calibration()).feed(samples)


def read_roll(scenario, duration_s, rate_hz=10, seed=0, gyro=False):
    samples, truth = sail(scenario, duration_s, rate_hz, seed)
    channel = {"gyro_dps": samples.gyro_dps} if gyro else {"roll_deg": truth.heel_deg}
    return read(scenario, Samples(time_s=samples.time_s, **channel))


def column(readings, name):
    return np.array([getattr(reading, name) for reading in readings], float)


def warned(readings):
    return any(a.id in ("low_gm", "d3dcg") and a.priority != "caution" for r in readings for a in r.alerts)


def share_outside_band(readings, gm_m):
    return np.mean((column(readings, "gm_low_m") > gm_m) | (column(readings, "gm_high_m") < gm_m))


@pytest.mark.parametrize("gyro", [False, True])
def test_a_sound_boat_in_a_seaway(gyro):
    readings = read_roll(SOUND, 600, gyro=gyro)[100:]
    assert np.isfinite(column(readings, "gm_m")).mean() > 0.8
    assert np.nanmedian(column(readings, "roll_period_s")) == pytest.approx(
        SOUND.boat.roll_period_s, rel=0.06
    )
    assert share_outside_band(readings, 0.7) < 0.1
    assert not warned(readings)


def test_it_follows_a_loss_of_gm_and_warns():
    readings = read_roll(replace(SOUND, gm_m=Schedule((300, 0.7), (320, 0.25))), 700)
    assert not warned(readings[:300])
    assert warned(readings[300:])
    assert np.nanmedian(column(readings[600:], "gm_m")) == pytest.approx(0.25, abs=0.06)


@pytest.mark.parametrize("period_s", [3.0, 6.0, 9.0])
@pytest.mark.parametrize("wind_ms", [0, 8])
def test_a_regular_swell_is_not_taken_for_her_period(period_s, wind_ms):
    readings = read_roll(replace(SOUND, sea=Sea((Waves(0.5, period_s, regular=True),), wind_ms)), 400)
    assert share_outside_band(readings, 0.7) == 0
    assert not warned(readings)


@pytest.mark.parametrize("period_s", [7.0, 11.0])
def test_a_sharp_swell_peak_gives_no_false_warning(period_s):
    sea = Sea((Waves(1.5, period_s, spread_deg=8, peakedness=9),), wind_ms=3)
    readings = read_roll(replace(SOUND, sea=sea), 600)
    assert share_outside_band(readings, 0.7) < 0.1
    assert not warned(readings)


@pytest.mark.parametrize("walk", [False, True])
def test_noise_has_no_resonance(walk):
    roll_deg = np.random.default_rng(0).normal(0, 0.1, 6000)
    samples = Samples(time_s=np.arange(6000) / 10, roll_deg=np.cumsum(roll_deg) if walk else roll_deg)
    assert np.isnan(column(read(SOUND, samples), "gm_m")).all()


@pytest.mark.parametrize("roll_hz", [0.5, 1.0, 1.6])
def test_a_tank_model(roll_hz):
    tank = tank_model(roll_hz, 1.3)
    readings = read_roll(tank, 120, rate_hz=200)
    assert share_outside_band(readings, tank.boat.gm_m) < 0.1
    assert 1 / np.nanmedian(column(readings[60:], "roll_period_s")) == pytest.approx(roll_hz, rel=0.1)


def test_a_model_that_ripples_hardly_stir_is_read_once_she_is_rocked():
    tank = tank_model(0.2, 1.3)
    assert share_outside_band(read_roll(tank, 120, rate_hz=50), tank.boat.gm_m) == 0
    readings = read_roll(roll_test(tank.boat, sea=tank.sea, mounting=tank.mounting), 120, rate_hz=50)
    assert np.nanmedian(column(readings, "roll_period_s")) == pytest.approx(5, rel=0.03)


@pytest.mark.parametrize("gm_m", [0.6, 5.0])
def test_a_ship_whose_period_is_far_from_the_typical(gm_m):
    ship = Boat(length_m=94, beam_m=18, draft_m=7, gm_m=gm_m)
    scenario = replace(SOUND, boat=ship, sea=Sea((Waves(2, 8.5),), wind_ms=15))
    readings = read_roll(scenario, 1200, rate_hz=2)
    assert np.nanmedian(column(readings, "roll_period_s")) == pytest.approx(ship.roll_period_s, rel=0.08)
    assert share_outside_band(readings, gm_m) < 0.1


def test_free_decays_of_a_box_lengthen_as_her_tanks_go_slack():
    box = replace(FLAT_CALM, boat=Boat(length_m=3, beam_m=2, draft_m=0.5))
    periods_s, time_s = (2.0, 2.4, 3.0, 3.8), np.arange(0, 45, 0.05)
    decays = [8 * np.exp(-0.04 * 2 * np.pi * time_s / t) * np.sin(2 * np.pi * time_s / t) for t in periods_s]
    roll_deg = np.concatenate(decays) + np.random.default_rng(0).normal(1, 0.03, 3600)
    readings = read(box, Samples(time_s=np.arange(3600) / 20, roll_deg=roll_deg))
    for run, period_s in enumerate(periods_s):
        found_s = column(readings[45 * run + 25 : 45 * run + 44], "roll_period_s")
        assert found_s == pytest.approx(period_s, rel=0.01)


def test_nothing_is_kept_across_a_gap():
    samples, truth = sail(SOUND, 400, 10)
    kept = (samples.time_s < 300) | (samples.time_s > 320)
    readings = read(SOUND, Samples(time_s=samples.time_s[kept], roll_deg=truth.heel_deg[kept]))
    assert readings[299].gm_m is not None
    assert np.isnan(column(readings[305:380], "gm_m")).all()


@settings(derandomize=True, deadline=None)
@given(st.floats(0.6, 20), st.floats(0.015, 0.12), st.floats(0, 6.3), st.floats(-5, 5), st.floats(0.9, 1.1))
def test_any_clean_decay_gives_its_undamped_period(period_s, damping, phase, heel, guess):
    turned = 2 * np.pi * np.arange(0, 6 * period_s, 0.02) / period_s
    roll = heel + np.exp(-damping * turned) * np.cos(turned * np.sqrt(1 - damping**2) + phase)
    assert free_period_s(roll, 50, guess * period_s) == pytest.approx(period_s, rel=0.002)


SKIFF = Boat(length_m=6.5, beam_m=2.4, draft_m=0.5, gm_m=1.3, roll_damping_ratio=0.1)
# From far away, a swell comes as a narrow band of periods, without the short waves of a wind sea.
OLD_SWELL = tuple(
    Waves(0.45 * math.exp(-(step**2) / 16), 8 * 1.033**step, regular=True) for step in range(-6, 7)
)


@pytest.mark.parametrize("tested", [False, True])
@pytest.mark.parametrize("waves", [OLD_SWELL, (Waves(2, 14, spread_deg=10, peakedness=6),)])
def test_a_long_swell_is_not_taken_for_a_stiff_boats_period(waves, tested):
    scenario = replace(SOUND, boat=SKIFF, sea=Sea(waves, wind_ms=4))
    samples, truth = sail(scenario, 400, 10)
    test = RollTest(
        roll_period_s=SKIFF.roll_period_s, damping_ratio=0.1, gm_m=1.3, gm_known=True, roll_coefficient=0.82
    )
    monitor = Monitor(scenario.settings(), Calibration(roll_tests=(test,) * tested))
    readings = monitor.feed(Samples(time_s=samples.time_s, roll_deg=truth.heel_deg))
    assert share_outside_band(readings, SKIFF.gm_m) == 0
    assert not warned(readings)


@pytest.mark.parametrize(("waves", "sounds"), [(OLD_SWELL, False), ((Waves(1.5, 9, peakedness=6),), True)])
def test_a_tender_boat_in_a_long_swell_is_never_ok(waves, sounds):
    readings = read_roll(replace(SOUND, boat=replace(SKIFF, gm_m=0.2), sea=Sea(waves, wind_ms=4)), 400)
    assert all(reading.stability != "ok" for reading in readings)
    assert warned(readings) or not sounds


def test_the_bands_from_parts_of_a_real_log_hold_the_period_of_the_whole(shared):
    time_s, roll_deg = np.loadtxt(
        shared / "recordings/boat-roll.csv", delimiter=",", skiprows=1, usecols=(0, 1)
    ).T
    whole = read(SOUND, Samples(time_s=time_s, roll_deg=roll_deg))[-1]
    for start_s in (0, 40, 80, 120):
        kept = (time_s >= start_s) & (time_s < start_s + 120)
        part = read(SOUND, Samples(time_s=time_s[kept], roll_deg=roll_deg[kept]))[-1]
        assert part.gm_low_m < whole.gm_m < part.gm_high_m
