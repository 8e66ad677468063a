from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from appliance.calibration.coached.roll_test import Cue, roll_test_progress
from appliance.calibration.refusal import Reason, Refusal
from appliance.calibration.roll_test import measure_free_roll
from appliance.sensor.samples import Samples
from appliance.simulation.boat import Boat, Engine, Mounting
from appliance.simulation.scenarios import HARBOUR, SCENARIOS
from appliance.simulation.schedule import Schedule
from appliance.simulation.sea import Sea, Waves
from tests.support.calibrating import rocked, usual_roll_test
from tests.support.sailing import FLAT_CALM, rocking, roll_test, sail, tank_model

SETTINGS = FLAT_CALM.settings()
BOX = Boat(length_m=3, beam_m=2, draft_m=0.5, gm_m=0.4, hardening=1)
MODEL = tank_model(1.5, 1.3)
CASES = {
    "usual": (roll_test(), 100),
    "harbour, engine running": (roll_test(sea=HARBOUR, engine=Engine()), 100),
    "lightly damped": (roll_test(Boat(roll_damping_ratio=0.02, quadratic_damping_per_rad=0)), 25),
    "heavily damped": (roll_test(Boat(roll_damping_ratio=0.15)), 25),
    "tender": (roll_test(Boat(gm_m=0.2)), 25),
    "ship": (roll_test(Boat(length_m=60, beam_m=12, draft_m=4.5)), 10),
    "box": (roll_test(BOX, mounting=Mounting(0.3, 0.1, 0.6)), 20),
    "model": (roll_test(MODEL.boat, mounting=MODEL.mounting), 200),
}


def angles(time_s, roll_deg):
    return Samples(time_s, roll_deg=roll_deg)


def free_roll_deg(time_s, period_s, damping, start_deg=6):
    omega = 2 * np.pi / period_s
    return start_deg * np.exp(-damping * omega * time_s) * np.cos(omega * np.sqrt(1 - damping**2) * time_s)


def refusal(samples):
    with pytest.raises(Refusal) as caught:
        measure_free_roll(samples, SETTINGS, None)
    return caught.value.reason


@pytest.mark.parametrize("name", CASES)
def test_period_damping_and_height(name):
    scenario, rate_hz = CASES[name]
    boat = scenario.boat
    found = measure_free_roll(rocked(scenario, rate_hz=rate_hz), scenario.settings(), None)
    assert found.runs == 3
    assert found.period_s == pytest.approx(boat.roll_period_s, rel=0.003)
    assert -0.005 < found.damping_ratio - boat.roll_damping_ratio < 0.015  # quadratic damping adds to it
    height_m = scenario.mounting.above_waterline_m - boat.axis_above_waterline_m(boat.gm_m)
    assert found.sensor_height_m == pytest.approx(height_m, abs=0.0045 * boat.beam_m)


@pytest.mark.parametrize("hardening", [1, -0.7])
def test_big_rolls_give_the_period_of_small_ones(hardening):
    boat = Boat(hardening=hardening, gm_m=0.4, deck_edge_deg=30)
    lever = rocking(boat, [(5 + 15 * run) * boat.roll_period_s for run in range(3)], lever_m=0.035)
    found = measure_free_roll(rocked(roll_test(boat, heeling_lever_m=lever)), SETTINGS, None)
    assert found.biggest_roll_deg > 15
    assert found.period_s == pytest.approx(boat.roll_period_s, rel=0.003)


def test_a_crew_who_ease_off_slowly_are_not_taken_for_damping():
    boat = FLAT_CALM.boat
    starts_s = [
        (5 + 15 * run + cycle) * boat.roll_period_s * 1.0001 for run in range(3) for cycle in range(6)
    ]

    points = [
        (start_s + i * boat.roll_period_s / 4, step * (0.025 if n % 6 < 3 else 0.008))
        for n, start_s in enumerate(starts_s)
        for i, step in enumerate([0, 1, 0, -1, 0])
    ]
    found = measure_free_roll(rocked(roll_test(heeling_lever_m=Schedule(*points))), SETTINGS, None)
    assert found.period_s == pytest.approx(boat.roll_period_s, rel=0.003)
    assert found.damping_ratio == pytest.approx(0.055, abs=0.008)


@given(st.floats(2.5, 12), st.floats(0.02, 0.15), st.sampled_from([5, 10, 50]), st.floats(-5, 5))
def test_one_clean_decay_of_roll_alone(period_s, damping, rate_hz, list_deg):
    time_s = np.arange(0, 12 * period_s, 1 / rate_hz)
    found = measure_free_roll(
        angles(time_s, list_deg + free_roll_deg(time_s, period_s, damping)), SETTINGS, None
    )
    assert found.period_s == pytest.approx(period_s, rel=0.002)
    assert found.damping_ratio == pytest.approx(damping, rel=0.03)
    assert (found.runs, found.period_scatter_s, found.sensor_height_m) == (1, None, None)


@pytest.mark.parametrize("from_s", [95, 100, 104, 110, 120])
def test_a_gap_does_not_bend_the_period(from_s):
    whole = usual_roll_test()
    kept = (whole.time_s < from_s) | (whole.time_s > from_s + 2)
    found = measure_free_roll(
        Samples(whole.time_s[kept], whole.accel_ms2[kept], whole.gyro_dps[kept]), SETTINGS, None
    )
    assert found.runs in (2, 3)
    assert found.period_s == pytest.approx(FLAT_CALM.boat.roll_period_s, rel=0.003)


@pytest.mark.parametrize("seed", range(4))
def test_rolling_at_sea_is_refused(seed):
    assert refusal(sail(SCENARIOS["sound"], 240, 25, seed)[0]) in (Reason.NO_FREE_DECAY, Reason.DISTURBED)


def test_poor_tests_are_refused_with_the_reason():
    time_s = np.arange(0, 180, 0.1)
    assert refusal(sail(replace(FLAT_CALM, sea=HARBOUR), 120, 25)[0]) == Reason.TOO_LITTLE_ROLL
    assert refusal(angles(time_s, 0 * time_s)) == Reason.TOO_LITTLE_ROLL
    assert refusal(angles(time_s, 5 * np.sin(1.5 * time_s))) == Reason.NO_FREE_DECAY
    assert (
        refusal(angles(time_s, free_roll_deg(time_s % 60, 4 + 0.2 * (time_s // 60), 0.06)))
        == Reason.RUNS_DISAGREE
    )
    assert refusal(usual_roll_test().part(0, 20)) == Reason.TOO_SHORT
    assert refusal(Samples(time_s, heave_m=time_s)) == Reason.WRONG_CHANNELS


@given(st.integers(1, 600), st.sampled_from([0.01, 0.1, 1, 1000]), st.integers(0, 2), st.integers(0, 99))
def test_noise_is_never_a_test(count, step_s, sums, seed):
    rng = np.random.default_rng(seed)
    roll_deg = rng.normal(0, 3, count)
    for _ in range(sums):
        roll_deg = np.cumsum(roll_deg) / 5
    samples = angles(np.cumsum(rng.exponential(step_s, count)), roll_deg)
    refusal(samples)
    assert roll_test_progress(samples, 4.4).cue != Cue.DONE


@pytest.mark.parametrize("name", ["harbour, engine running", "lightly damped", "heavily damped"])
def test_coaching_follows_three_runs(name):
    samples = rocked(CASES[name][0])
    stops = range(50, len(samples), 50)
    steps = [roll_test_progress(samples.part(0, stop), 4.4) for stop in stops]
    cues = [cue for cue, _ in groupby(step.cue for step in steps) if cue != Cue.ROCK_HARDER]
    assert cues == [Cue.WAITING, Cue.LET_GO, Cue.HOLD_STILL] * 3 + [Cue.DONE]
    assert [runs for runs, _ in groupby(step.runs_counted for step in steps)] == [0, 1, 2, 3]
    done = next(stop for stop, step in zip(stops, steps, strict=True) if step.cue == Cue.DONE)
    assert measure_free_roll(samples.part(0, done), SETTINGS, None).runs == 3


def test_feeble_rocking_is_told_to_try_harder():
    time_s = np.arange(0, 30, 0.1)
    assert roll_test_progress(angles(time_s, 1.2 * np.sin(1.5 * time_s)), 4.4).cue == Cue.ROCK_HARDER


@pytest.mark.parametrize("seed", range(3))
def test_a_small_boat_that_stops_within_three_rolls_can_be_tested_among_ripples(seed):
    boat = Boat(7, 2.6, 0.5, 1.5, 0.88, roll_damping_ratio=0.17)
    ripples = Sea((Waves(0.012, boat.roll_period_s, from_deg=60),))
    lever = rocking(boat, [10, 40, 70], lever_m=0.035)
    scenario = roll_test(boat, sea=ripples, heeling_lever_m=lever)
    found = measure_free_roll(sail(scenario, 100, 25, seed)[0], scenario.settings(), None)
    assert found.period_s == pytest.approx(boat.roll_period_s, rel=0.05)
