from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from appliance.calibration import Calibration
from appliance.common.reading import Level
from appliance.monitor import Monitor
from appliance.sensor.samples import Samples
from appliance.settings import Limits, Settings, Vessel
from appliance.simulation.scenarios import SCENARIOS, Scenario
from appliance.simulation.schedule import Schedule
from tests.support.calibrating import turned
from tests.support.sailing import FLAT_CALM, sail

pytestmark = pytest.mark.quick

SMALL = Vessel(name="Small", length_m=6, beam_m=2.3, draft_m=0.6)
LARGE = Vessel(name="Large", length_m=24, beam_m=7.5, draft_m=3.2)
T_S = np.arange(0, 420, 0.1)
LEANING = {"heel", "held_heel", "tilt", "trim"}


def ramp(start_s, duration_s):
    return np.clip((T_S - start_s) / duration_s, 0, 1)


def wave(period_s):
    return np.sin(2 * np.pi * T_S / period_s)


def leaning_alerts(readings):
    return [[(a.id, a.priority) for a in r.alerts if a.id in LEANING] for r in readings]


def shown(heel_deg, trim_deg, vessel=SMALL, **limits):
    """For each second, from an inclinometer. With no GM to find, these tests are quick."""
    monitor = Monitor(Settings(vessel=vessel, limits=Limits(**limits)), Calibration(), has_vessel=False)
    return leaning_alerts(
        monitor.feed(Samples(T_S, roll_deg=heel_deg + 0 * T_S, pitch_deg=trim_deg + 0 * T_S))
    )


def first_s(alerts):
    return next((second for second, raised in enumerate(alerts) if raised), None)


@pytest.mark.parametrize("vessel", [SMALL, LARGE])
@pytest.mark.parametrize("end", [1, -1])
def test_settling_at_either_end_sounds_by_eight_degrees_whatever_her_size(vessel, end):
    alerts = shown(5 * wave(4), end * 12.5 * ramp(60, 250) + 4 * wave(5), vessel)
    assert 60 + 120 < first_s(alerts) <= 60 + 165
    assert alerts[first_s(alerts)] == [("trim", Level.WARNING)]
    assert alerts[-1] == [("trim", Level.ALARM)]


@pytest.mark.parametrize(
    ("heel_deg", "trim_deg"),
    [
        (12 * wave(2.9), 3 + 17 * wave(3.7)),
        (5 * wave(2.9), 3 + 18 * wave(12)),
        (0, 3 + 6 * wave(40)),
        (0, 3 * ramp(60, 10) + 2.5 * ramp(200, 40)),
    ],
    ids=["steep sea", "long swell", "following sea", "squat, then towing"],
)
def test_pitching_and_squat_are_quiet(heel_deg, trim_deg):
    assert first_s(shown(heel_deg, trim_deg)) is None


def test_a_semi_planing_boat_can_raise_the_limit_and_the_alert_clears_as_she_slows():
    trim_deg = 8 * (ramp(60, 20) - ramp(200, 20))
    alerts = shown(0, trim_deg)
    assert (alerts[200], alerts[-1]) == ([("trim", Level.WARNING)], [])
    assert first_s(shown(0, trim_deg, trim_warning_deg=10)) is None


def test_a_plain_heel_is_never_called_tilt_and_keeps_its_own_limit():
    heel_deg = 40 * ramp(60, 300) * wave(2.9)
    assert {name for raised in shown(heel_deg, 4) for name, _ in raised} == {"heel"}
    assert first_s(shown(0.7 * heel_deg, 15 * wave(2.9), heel_warning_deg=34)) is None


def first_sound_s(monitor, samples):
    for start in range(0, len(samples), 5):
        monitor.feed(samples.part(start, start + 5))
        if monitor.sound:
            return samples.time_s[start]
    return None


@pytest.mark.parametrize("knock_deg", [(0, 0, 90), (0, 0, -45), (0, 0, 20), (0, 0, 180)])
def test_a_box_knocked_round_sounds_as_soon_as_a_square_one(knock_deg):
    thrown_over = replace(FLAT_CALM, heeling_lever_m=Schedule((20, 0), (22, 0.6)))
    samples = sail(thrown_over, 25, 25)[0]
    knocked = turned(samples, Rotation.from_euler("xyz", knock_deg, degrees=True).as_matrix())
    square_s, knocked_s = (
        first_sound_s(Monitor(FLAT_CALM.settings(), Calibration()), each) for each in (samples, knocked)
    )
    assert 20 < square_s <= knocked_s <= square_s + 0.21


@pytest.mark.parametrize(
    ("knock_deg", "alert_id"), [((0, 15, 0), "trim"), ((0, -60, 0), "tilt"), ((90, 0, 0), "heel")]
)
def test_a_box_knocked_off_level_sounds_with_her_upright(knock_deg, alert_id):
    scenario = Scenario(engine=None)
    knock = Rotation.from_euler("xyz", knock_deg, degrees=True).as_matrix()
    readings = Monitor(scenario.settings(), Calibration()).feed(turned(sail(scenario, 60, 25)[0], knock))
    assert readings[-1].level is Level.ALARM
    assert [name for name, _ in leaning_alerts(readings)[-1]] == [alert_id]


def test_snagged_gear_is_heard_at_the_heel_limit_by_a_box_turned_a_quarter_round():
    scenario = replace(SCENARIOS["snagged-gear"], engine=None, chip=None)
    samples, truth = sail(scenario, 400, 25)
    quarter = Rotation.from_euler("z", 90, degrees=True).as_matrix()
    alerts = leaning_alerts(Monitor(scenario.settings(), Calibration()).feed(turned(samples, quarter)))
    assert 240 < first_s(alerts) <= 1 + samples.time_s[np.argmax(np.abs(truth.heel_deg) > 25)]
