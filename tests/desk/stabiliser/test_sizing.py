import math

import pytest
from pytest import approx

from appliance.calibration import Calibration
from appliance.calibration.known_boat import KnownBoat
from appliance.desk.stabiliser.sizing import LollingBoat, Sizing, recovery
from appliance.desk.stabiliser.words import absurdity
from appliance.settings import ASSUMED_BOAT
from appliance.simulation import pendulum_model as model

HULL = KnownBoat.known_from(ASSUMED_BOAT, Calibration())


def test_the_smallest_pendulum_holds_her_and_a_lighter_one_does_not():
    boat = LollingBoat(HULL, 30_000, -0.1)
    sizing = Sizing(boat, 500, 2)
    smallest = sizing.smallest
    assert not sizing.given_holds
    assert recovery(boat, 0.97 * smallest.pendulum_kg, 2) is None
    rig = boat.with_pendulum(smallest.pendulum_kg, 2)
    needed_nm = model.balancing_torque_nm(rig, math.radians(10))
    assert needed_nm < min(rig.greatest_moment_nm, smallest.motion.peak_torque_nm)
    assert absurdity(sizing).startswith("ABSURD: its servo would need over 6 kW")
    kg_m = boat.km_m + 0.1
    assert 30_000 * kg_m / (30_000 + sizing.ballast_kg) == approx(boat.km_m)


@pytest.mark.parametrize("gm_m", [-0.6, -1.0])
def test_where_nothing_holds_her_the_verdict_says_so(gm_m):
    sizing = Sizing(LollingBoat(HULL, 30_000, gm_m), 1000, 2)
    assert sizing.smallest is None
    assert absurdity(sizing).startswith("ABSURD: no 2 m pendulum")
