from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from appliance.calibration import Calibration
from appliance.calibration.mounting import level_by_facing, level_by_heeling, nearest_axis
from appliance.calibration.refusal import Refusal
from appliance.calibration.roll_test import measure_free_roll
from appliance.monitor import Monitor
from appliance.simulation.scenarios import SCENARIOS
from appliance.simulation.schedule import Schedule
from tests.support.calibrating import turned, usual_roll_test
from tests.support.sailing import FLAT_CALM, sail

pytestmark = pytest.mark.quick

SQUARE = list(Rotation.create_group("O").as_matrix())
SETTINGS = FLAT_CALM.settings()


def rotation(*angles_deg):
    return Rotation.from_euler("xyz", angles_deg, degrees=True).as_matrix()


@cache
def heeled(lever_m):
    samples, truth = sail(replace(FLAT_CALM, heeling_lever_m=Schedule.steady(lever_m)), 10, 25)
    return samples, truth.heel_deg[-1]


@pytest.mark.parametrize("turn", [*SQUARE, rotation(25, -130, 50)])
def test_a_starboard_heel_reads_as_starboard(turn):
    rest, (leaning, heel_deg) = turned(heeled(0)[0], turn), heeled(0.1)
    by_heeling = level_by_heeling(rest, turned(heeled(0.05)[0], turn))
    for mounting in (by_heeling, level_by_facing(rest, nearest_axis(turn[0]))):
        reading = Monitor(SETTINGS, Calibration(mounting=mounting)).feed(turned(leaning, turn))[-1]
        assert reading.heel_deg == pytest.approx(heel_deg, abs=0.3 if mounting is by_heeling else 3)
    assert np.array([by_heeling.forward, by_heeling.port, by_heeling.up]) == pytest.approx(turn, abs=0.01)


def test_levelling_refuses_what_cannot_show_starboard():
    rest = heeled(0)[0]
    with pytest.raises(Refusal, match="heeled only"):
        level_by_heeling(rest, rest)
    with pytest.raises(Refusal, match="up or down"):
        level_by_facing(rest, "-z")
    with pytest.raises(Refusal, match="swaying"):
        level_by_facing(sail(SCENARIOS["sound"], 60, 25)[0], "+x")
    with pytest.raises(Refusal, match="units"):
        level_by_facing(replace(rest, accel_ms2=rest.accel_ms2 / 9.8), "+x")


def test_a_roll_test_levels_a_box_that_is_nearly_square():
    turn = rotation(4, -6, 12)
    found = measure_free_roll(turned(usual_roll_test(), turn), SETTINGS, None).mounting
    assert np.array([found.forward, found.port, found.up]) == pytest.approx(turn, abs=0.003)


@pytest.mark.parametrize("angles_deg", [(0, 0, 90), (180, 0, 0), (0, 90, 0), (0, 0, 35)])
def test_a_roll_test_does_not_guess_starboard(angles_deg):
    found = measure_free_roll(turned(usual_roll_test(), rotation(*angles_deg)), SETTINGS, None)
    assert (found.mounting, found.sensor_height_m) == (None, None)
    assert found.period_s == pytest.approx(FLAT_CALM.boat.roll_period_s, rel=0.003)


def test_a_roll_test_refines_only_fore_and_aft_of_a_saved_mounting():
    turn = rotation(90, 0, 205)
    saved = level_by_facing(turned(heeled(0.01)[0], turn), "-x")
    found = measure_free_roll(turned(usual_roll_test(), turn), SETTINGS, saved)
    assert found.mounting.up == saved.up
    assert found.mounting.forward == pytest.approx(turn[0], abs=0.01)
    square = measure_free_roll(usual_roll_test(), SETTINGS, None)
    assert found.sensor_height_m == pytest.approx(square.sensor_height_m, abs=0.005)
