"""GM from six axes, where the highest peak of the spectrum would be wrong."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from appliance.calibration import Calibration
from appliance.calibration.known_boat import KnownBoat
from appliance.common.reading import Level, UnknownReason
from appliance.monitor.motion.roll_equation import RollEquation
from appliance.monitor.motion.roll_parameters import P
from appliance.monitor.motion.roll_terms import RollTermsMeter
from appliance.monitor.motion.window import Window
from appliance.simulation import boat as simulated
from appliance.simulation.scenarios import SCENARIOS, Scenario
from appliance.simulation.schedule import Schedule
from appliance.simulation.sea import Sea
from appliance.stability.gm import allow_for_rising_g
from tests.support.sailing import FLAT_CALM, sail, tank_model
from tests.support.seaway import CASES, never_calibrated, roll_tested, score
from tests.support.watching import watch


@pytest.mark.parametrize("name", CASES)
def test_no_false_warning_and_no_confident_wrong_number(name):
    found = score(CASES[name], 500, **roll_tested(CASES[name]))
    assert (found.false_seconds, found.tender_but_ok_seconds) == (0, 0)
    assert found.given > 0.6
    assert found.over_m < 0.02
    assert found.under_m < 0.04


def test_it_is_right_in_a_swell_where_the_highest_peak_is_the_waves():
    scenario = CASES["regular swell, light air"]
    last = watch(scenario, 300, **roll_tested(scenario)).readings[-1]
    assert last.roll_peak_period_s == pytest.approx(7, rel=0.05)
    assert last.roll_period_s == pytest.approx(scenario.boat.roll_period_s, rel=0.035)


@pytest.mark.parametrize("taped", [True, False])
@pytest.mark.parametrize("height_m", [0.5, 3.0])
def test_a_boat_never_calibrated_gets_a_wider_band_that_holds_the_truth(taped, height_m):
    scenario = Scenario(mounting=simulated.Mounting(above_waterline_m=height_m))
    found = score(scenario, 500, **never_calibrated(scenario, taped=taped))
    assert found.in_band > 0.9
    assert found.band_m > 0.2
    assert found.false_seconds == 0


def test_a_sudden_loss_sounds_within_45_seconds():
    scenario = Scenario(gm_m=Schedule((300, 0.7), (320, 0.25)))
    run = watch(scenario, 400, **roll_tested(scenario))
    assert 0 < run.first("low_gm") - np.argmax(run.true_gm_m < 0.35) <= 45


def test_her_stiffness_at_a_steep_list_is_not_given_as_gm():
    scenario = Scenario(boat=simulated.Boat(gm_m=0.3), heeling_lever_m=Schedule((100, 0), (200, 0.17)))
    last = watch(scenario, 400, **roll_tested(scenario)).readings[-1]
    assert last.list_deg > 15
    assert (last.gm_m, last.unknown_reason) == (None, UnknownReason.UNCERTAIN)
    assert last.stability is Level.WARNING


@pytest.mark.parametrize(("roll_hz", "heave_hz"), [(0.2, 1.3), (0.5, 1.1), (1.0, 1.6), (1.6, 1.3)])
@pytest.mark.parametrize("formula_error", [0.8, 1.2])
@pytest.mark.quick
def test_a_tank_models_two_frequencies_are_measured_within_five_percent(roll_hz, heave_hz, formula_error):
    scenario = tank_model(roll_hz, heave_hz)
    scenario = replace(
        scenario, sea=replace(scenario.sea, wind_ms=0.5)
    )  # a draught: no ripple is as slow as 0.2 Hz
    settings, draft_m = scenario.settings(), (formula_error / heave_hz / 2.8) ** 2 / 0.75
    settings = settings.model_copy(update={"vessel": settings.vessel.model_copy(update={"draft_m": draft_m})})
    last = watch(scenario, 150, rate_hz=200, settings=settings).readings[-1]
    assert last.heave_source == "measured"
    assert 1 / last.heave_period_s == pytest.approx(heave_hz, rel=0.05)
    assert 1 / last.roll_period_s == pytest.approx(roll_hz, rel=0.05)


def test_a_box_logged_at_20_hz_shows_its_period_lengthen_as_tanks_go_slack():
    box = simulated.Boat(3, 2, 0.3, gm_m=0.5, roll_coefficient=0.8, roll_damping_ratio=0.04, hardening=1)
    shift_and_release = ((0, 0), (8, 0.04), (12, 0.04), (12.2, 0))
    scenario = replace(
        FLAT_CALM,
        boat=box,
        mounting=simulated.Mounting(0, 0, 0.3),
        gm_m=Schedule((200, 0.5), (205, 0.4), (400, 0.4), (405, 0.3)),
        heeling_lever_m=Schedule(*[(t + dt, m) for t in range(5, 600, 40) for dt, m in shift_and_release]),
    )
    periods_s = watch(scenario, 600, rate_hz=20).column("roll_period_s")[[195, 395, 595]]
    assert periods_s == pytest.approx(1.6 / np.sqrt([0.5, 0.4, 0.3]), rel=0.05)


@pytest.mark.parametrize("with_extras", [False, True])
def test_the_likelihoods_gradient_is_the_slope_of_its_cost(with_extras):
    scenario = CASES["big rolls, hardening"]
    samples, _ = sail(scenario, 48, rate_hz=25)
    equation, window = (
        RollEquation(KnownBoat.known_from(scenario.settings(), Calibration())),
        Window(32, 0.4, 2.4, 25),
    )
    rows = np.c_[samples.accel_ms2, np.radians(samples.gyro_dps)]
    equation.observe(RollTermsMeter(window).measure(rows, 2.2, 1.5), window, equation.priors.mean, weight=1)

    def fit(points):
        return equation.fit(points, *np.full((2, len(points)), with_extras))

    point, nudges = np.random.default_rng(0).normal(size=len(P)), 1e-5 * np.eye(len(P))
    slopes = (fit(point + nudges).cost - fit(point - nudges).cost) / 2e-5
    assert fit(point[None]).gradient[0] == pytest.approx(slopes, rel=1e-4, abs=1e-4)


@given(st.floats(0.01, 2), st.floats(0.2, 2), st.floats(1, 10))
def test_allowing_for_a_rising_g_never_raises_gm_and_keeps_its_order(gm_m, tested_gm_m, beam_m):
    allowed_m = allow_for_rising_g(gm_m, tested_gm_m, 0.8, beam_m)
    assert allow_for_rising_g(0.99 * gm_m, tested_gm_m, 0.8, beam_m) < allowed_m <= gm_m
    assert allow_for_rising_g(tested_gm_m, tested_gm_m, 0.8, beam_m) == tested_gm_m


def test_wind_alone_shows_a_taped_height_that_is_two_metres_wrong():
    scenario = Scenario(sea=Sea(wind_ms=10), mounting=simulated.Mounting(above_waterline_m=0))
    last = watch(scenario, 400, settings=Scenario().settings()).readings[-1]
    assert last.roll_period_s == pytest.approx(scenario.boat.roll_period_s, rel=0.04)


@pytest.mark.parametrize("seed", [0, 2])
def test_a_load_landed_in_a_calm_is_not_taken_for_a_lost_gm(seed):
    run = watch(SCENARIOS["loading"], 1000, seed=seed)
    assert 900 < run.first("low_gm") < 960
    assert np.nanmax(run.true_gm_m - run.column("gm_high_m")) < 0.02
    assert np.isfinite(run.column("gm_m")[60:]).all()
