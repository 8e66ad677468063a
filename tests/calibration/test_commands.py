import json
import os
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from click.testing import CliRunner

from appliance.calibration import Calibration, Inclining, load_calibration, update_calibration
from appliance.calibration.inclining import fit_inclining
from appliance.calibration.refusal import Reason, Refusal
from appliance.calibration.results import recent_inclining, with_inclining
from appliance.cli import main
from appliance.common.errors import InputError
from appliance.simulation.boat import Boat
from tests.support.calibrating import POSITIONS_M, inclined, rocked, turned, usual_roll_test, write_csv
from tests.support.sailing import roll_test

NOW = datetime(2025, 3, 1, tzinfo=UTC)
INCLINING = Inclining(gm_m=0.7, gm_error_m=0.01, displacement_t=35, at=NOW)
INCLINE = ("--weight", 800, "--displacement", 35, "--positions", "0,1.5,0,-1.5,0")
UPSIDE_DOWN = np.diag([1, -1, -1])


@pytest.fixture
def run(data_dir):
    def call(*words, answer=None, fails=False):
        result = CliRunner().invoke(
            main, [*map(str, words), "--data", str(data_dir)], answer, catch_exceptions=False
        )
        assert bool(result.exit_code) == fails, result.output
        return json.loads(result.stdout) if "--json" in words else result.output

    return call


@pytest.fixture
def rolls(tmp_path):
    return write_csv(tmp_path / "rolls.csv", usual_roll_test())


def test_years_of_added_gear_show_as_a_trend(run, rolls, data_dir, tmp_path):
    assert "No tests" in run("history")
    assert "rule's f" in run("roll-test", rolls)
    assert not (data_dir / "calibration.json").exists()
    assert "upright" in run("roll-test", rolls, "--gm", 0.7, "--save")
    later = write_csv(tmp_path / "later.csv", rocked(roll_test(Boat(gm_m=0.56))))
    assert run("roll-test", later, "--save", "--json")["roll_coefficient"] == pytest.approx(0.82, abs=0.003)
    first, second = run("history", "--json")
    assert (first["gm_known"], second["gm_known"]) == (True, False)
    assert (second["gm_m"], second["gm_change"]) == pytest.approx((0.56, -0.2), abs=0.003)
    assert "-20.0%" in run("history")


def test_an_inclining_test_gives_gm_to_the_next_roll_test(run, rolls, tmp_path):
    moves = write_csv(tmp_path / "moves.csv", inclined())
    found = run("incline", moves, *INCLINE, "--km", 1.8, "--save", "--json")
    assert (found["gm_m"], found["kg_m"]) == pytest.approx((0.7, 1.1), abs=0.01)
    assert 0.01 < found["gm_error_m"] < 0.02
    assert not run("roll-test", rolls, "--no-incline", "--json")["gm_known"]
    assert run("roll-test", rolls, "--save", "--json")["gm_m"] == found["gm_m"]
    assert not run("roll-test", rolls, "--json")["gm_known"]
    assert [entry["kind"] for entry in run("history", "--json")] == ["incline", "roll"]
    assert "steady heels found" in run("incline", moves, *INCLINE[:-1], "0,1.5,0,-1.5", fails=True)
    assert "kilograms" in run("incline", moves, *INCLINE, "--displacement", 0, fails=True)


@pytest.mark.parametrize(("hours", "used"), [(1, True), (13, False), (-1, False)])
def test_only_a_recent_inclining_is_used(hours, used):
    assert bool(recent_inclining(Calibration(inclinings=(INCLINING,)), NOW + timedelta(hours=hours))) == used


@pytest.mark.parametrize(
    ("heels_deg", "reason"),
    [
        ([0, 0.4, 0, -0.4, 0], Reason.TOO_LITTLE_HEEL),
        ([0, 12, 0, -12, 0], Reason.TOO_MUCH_HEEL),
        ([0, -3, 0, 3, 0], Reason.WRONG_SIDE),
        ([0, 3, 1, -1.5, -0.5], Reason.NOT_A_LINE),
    ],
)
def test_a_poor_inclining_is_refused(heels_deg, reason):
    with pytest.raises(Refusal) as caught:
        fit_inclining(heels_deg, POSITIONS_M, weight_kg=800, displacement_t=35, km_m=None, now=NOW)
    assert caught.value.reason == reason


@pytest.mark.parametrize("gm", ["0", "-1", "nan", "inf", "70"])
def test_an_impossible_gm_is_refused(run, rolls, gm):
    assert "Check GM" in run("roll-test", rolls, "--gm", gm, "--save", fails=True)


def test_a_box_turned_over_is_levelled_and_forgets_its_height(run, rolls, data_dir, tmp_path):
    run("roll-test", rolls, "--save")
    over = write_csv(tmp_path / "over.csv", turned(usual_roll_test(), UPSIDE_DOWN))
    rest = write_csv(tmp_path / "rest.csv", turned(inclined().part(0, 1000), UPSIDE_DOWN))
    heeled = write_csv(tmp_path / "heeled.csv", turned(inclined().part(1750, 2700), UPSIDE_DOWN))
    before = load_calibration(data_dir)
    assert "keelwatch level" in run("roll-test", over, "--save", fails=True)
    assert "starboard side down" in run("level", rest, "--heeled", heeled, "--save", answer="n\n", fails=True)
    assert load_calibration(data_dir) == before

    assert "has moved" in run("level", rest, "--heeled", heeled, "--save", answer="y\n")
    run("roll-test", over, "--save")
    assert "has moved" not in run("level", rest, "--forward", "+x", "--save", "--yes")
    old, new = load_calibration(data_dir).roll_tests
    assert old.sensor_height_m is None
    assert new.sensor_height_m == pytest.approx(before.roll_tests[0].sensor_height_m, abs=0.001)
    assert "has moved" in run("level", rest, "--forward", "+x", "--moved", "--save", "--yes")


def test_saves_at_once_lose_nothing(data_dir):
    with ThreadPoolExecutor(4) as pool:
        for _ in range(12):
            pool.submit(update_calibration, data_dir, lambda now: with_inclining(now, INCLINING))
    assert len(load_calibration(data_dir).inclinings) == 12


def test_a_full_disk_leaves_the_old_file(data_dir, monkeypatch):
    before = update_calibration(data_dir, lambda now: with_inclining(now, INCLINING))

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        update_calibration(data_dir, lambda now: with_inclining(now, INCLINING))
    assert load_calibration(data_dir) == before
    assert sorted(path.name for path in data_dir.iterdir()) == ["calibration.json", "vessel.toml"]


def test_the_basin_model(run, shared, data_dir):
    (data_dir / "vessel.toml").write_text(
        '[vessel]\nname="KVLCC2"\nlength_m=4.706\nbeam_m=0.853\ndraft_m=0.306\n'
    )
    columns = ("--column", "time=time:s", "--column", "roll=phi:rad")
    found = run("roll-test", shared / "recordings/roll-decay-kvlcc2.csv", *columns, "--gm", 0.0843, "--json")
    assert (found["roll_period_s"], found["roll_coefficient"]) == pytest.approx((2.54, 0.864), rel=0.01)
    assert "Only 1" in " ".join(found["notes"])


@pytest.mark.parametrize("name", ["mpu6050-at-rest.csv", "ship-seapath.nmea", "moored-xdr.nmea"])
def test_real_recordings_that_are_not_tests(run, shared, name):
    assert "rock her" in run("roll-test", shared / "recordings" / name, fails=True).lower()


def test_a_roll_test_on_sizes_in_feet_says_to_check_them(run, rolls, data_dir):
    (data_dir / "vessel.toml").write_text(
        '[vessel]\nname = "A"\nlength_m = 39\nbeam_m = 14.4\ndraft_m = 4.9\n'
    )
    assert "Check her sizes" in run("roll-test", rolls)
