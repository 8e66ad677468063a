"""An inclining test with her displacement left empty, and sizes that are corrected after it.

Run this file for the figures in docs/accuracy.md.
"""

import math
from datetime import UTC, datetime
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from appliance.calibration import Calibration, RollTest, load_calibration
from appliance.calibration.coached.inclining import IncliningTask
from appliance.calibration.known_boat import KnownBoat
from appliance.calibration.results import history
from appliance.common.constants import GRAVITY_MS2
from appliance.limit.standing import standing
from appliance.sensor.samples import Samples
from appliance.settings import ASSUMED_BOAT, Limits, Settings
from appliance.stability.gm import period_from_gm
from appliance.stability.hull.typical import typical_displacement_t
from tests.calibration.test_commands import rolls, run  # noqa: F401
from tests.calibration.test_with_what_is_aboard import MOVES, moves  # noqa: F401
from tests.support.hull_family import FORMS, made_up_hull

USUAL_T = typical_displacement_t(ASSUMED_BOAT.vessel)[0]


def rolled(vessel, gm_m, f=0.8, typed=False):
    period_s = period_from_gm(gm_m, f, vessel.beam_m)
    figures = {"damping_ratio": 0.06, "gm_m": gm_m, "gm_known": typed, "roll_coefficient": f}
    return RollTest(roll_period_s=period_s, at=datetime.now(UTC), **figures)


def coached(settings, earlier, tonnes, gm_m, gain=1.0, **typed):
    """The result on the screen, and what is saved. `gain` is the error of the chip and the crew's figures."""
    before = Calibration(roll_tests=earlier)
    distance_m = 0.4 * settings.vessel.beam_m
    weight_kg = 1000 * tonnes * gm_m * math.radians(2.5) / distance_m
    task = IncliningTask(
        SimpleNamespace(settings=settings, calibration=before, levelled=True), weight_kg, **typed
    )
    for move, side in enumerate((0, 1, 0, -1, 0)):
        heel = math.atan(gain * weight_kg * side * distance_m / (1000 * tonnes * gm_m))
        accel = np.tile(GRAVITY_MS2 * np.array([0, math.sin(heel), math.cos(heel)]), (600, 1))
        task.move(side * distance_m)
        task.feed([Samples(time_s=120 * move + np.arange(600) / 5, accel_ms2=accel, gyro_dps=0 * accel)])
    task.finish()
    return task.result, task.saved_into(before)


def fleet(count, untold, roll_first, seed=0):
    """For each hull, the range on show over her true GM: its low end, value and high end."""
    rng, found = np.random.default_rng(seed), []
    for index in range(count):
        vessel, planks = made_up_hull(rng, list(FORMS)[index % len(FORMS)])
        tonnes, gm_m = 1.025 * planks.buoyancy(0, vessel.draft_m, 0)[0], rng.uniform(0.4, 1.2)
        taped = {"draft_m": vessel.draft_m * rng.normal(1, 0.03)} | dict.fromkeys(untold)
        earlier = (rolled(vessel, gm_m, rng.normal(0.8, 0.05)),) * roll_first  # IMO A.749
        settings = Settings(vessel=vessel.model_copy(update=taped))
        result, _ = coached(settings, earlier, tonnes, gm_m, rng.normal(1, 0.035))
        found.append([result[name] / gm_m for name in ("gm_low_m", "believed_gm_m", "gm_high_m")])
    return np.array(found).T


def test_the_range_holds_the_truth_nine_times_in_ten():
    held = []
    for seed, (untold, roll_first) in enumerate(product(((), ("keel_m", "hull_form")), (False, True))):
        low, _, high = fleet(60, untold, roll_first, seed)
        held.append(np.mean((low < 1) & (high > 1)))
        assert np.median(high / low) < (1.6 if roll_first else 4.5 if untold else 1.8)
    assert np.mean(held) >= 0.9
    assert min(held) > 0.82  # two standard errors of so few boats


def test_a_bad_guess_is_weighed_against_her_roll_test():
    earlier = (rolled(ASSUMED_BOAT.vessel, 0.7),)
    result, saved = coached(ASSUMED_BOAT, earlier, USUAL_T * 0.52 / 0.7, 0.7)
    assert result["gm_m"] == pytest.approx(0.52, abs=0.02)
    assert result["gm_m"] + 0.04 < result["believed_gm_m"] < 0.7 < result["gm_high_m"]

    def stands(limit_m):
        found = standing(
            ASSUMED_BOAT.model_copy(update={"limits": Limits(gm_warning_m=limit_m)}), saved, None
        )
        assert (found.gm_m.value, found.gm_m.high) == (result["believed_gm_m"], result["gm_high_m"])
        return found.to_json()["wording"], "weigh" in found.helps

    assert (stands(0.68), stands(0.9)) == (("may_be_under", True), ("under", False))


@pytest.mark.parametrize("in_vessel_file", [False, True])
def test_a_guess_does_not_displace_a_known_coefficient(in_vessel_file):
    vessel = ASSUMED_BOAT.vessel.model_copy(update={"roll_coefficient": 0.8 if in_vessel_file else None})
    earlier = (rolled(vessel, 0.7, typed=not in_vessel_file), rolled(vessel, 0.7))
    result, _ = coached(Settings(vessel=vessel), earlier, 0.82 * USUAL_T, 0.7)
    assert result["believed_gm_m"] == pytest.approx(0.7)
    assert result["gm_high_m"] - result["gm_low_m"] < 0.08


@pytest.mark.parametrize("typed", [{}, {"displacement_t": USUAL_T}])
@pytest.mark.parametrize(
    "slip",
    [
        {"draft_m": 1.1},
        {"draft_m": 2.4},
        {"length_m": 15},
        {"beam_m": 3.8},
        {"hull_form": "flat"},
        {"keel_m": 0.4},
    ],
)
def test_a_corrected_size_gives_what_the_right_one_would_have(slip, typed):
    earlier = (rolled(ASSUMED_BOAT.vessel, 0.7),)
    wrong = Settings(vessel=ASSUMED_BOAT.vessel.model_copy(update=slip))
    found = []
    for settings in (wrong, ASSUMED_BOAT):
        _, saved = coached(settings, earlier, USUAL_T, 0.7, **typed)
        band = KnownBoat.known_from(ASSUMED_BOAT, saved).tested_gm_m
        listed = [gm for each in history(saved, ASSUMED_BOAT.vessel) for gm in (each.gm_m, each.gm_high_m)]
        found.append([band.value, band.low, band.high, *listed])
    assert found[0] == pytest.approx(found[1], rel=0.015)


def test_a_size_corrected_between_the_two_tests(run, rolls, moves, data_dir):
    path = data_dir / "vessel.toml"
    right = path.read_text()
    expected = run("incline", moves, *MOVES, "--km", 2, "--json")
    path.write_text(right.replace("draft_m = 1.5", "draft_m = 1.2"))
    assert run("incline", moves, *MOVES, "--km", 2, "--save", "--json")["gm_m"] > 1.15 * expected["gm_m"]
    path.write_text(right)
    assert run("roll-test", rolls, "--save", "--json")["gm_m"] == pytest.approx(expected["gm_m"], rel=0.01)
    assert run("history", "--json")[0]["gm_high_m"] == pytest.approx(expected["gm_high_m"], rel=0.01)
    saved = load_calibration(data_dir)
    assert saved.roll_tests[0].gm_m == saved.inclinings[0].gm_m  # which is how earlier releases pair them


if __name__ == "__main__":
    for untold in ((), ("hull_form",), ("keel_m", "hull_form")):
        for roll_first in (False, True):
            low, value, high = fleet(300, untold, roll_first, seed=1)
            print(
                f"left out {untold}, roll test {roll_first}: holds {np.mean((low < 1) & (high > 1)):.0%},",
                end=" ",
            )
            print(f"all too high {np.mean(low > 1):.0%}, width {np.median((high - low) / value):.0%}")
