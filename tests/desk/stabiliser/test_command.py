import json

import pytest
from click.testing import CliRunner
from pytest import approx

from appliance.cli import main
from appliance.desk.stabiliser import response, seven_dof

BOAT = "--displacement 30 --gm -0.6 --pendulum-mass 300 --pendulum-length 2"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """With short runs in time, which are all that the command's own work needs."""
    monkeypatch.setattr(response, "MOST_SWINGS", 5)
    monkeypatch.setattr(seven_dof, "DURATION_SWINGS", 1)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "vessel.toml").write_text("[vessel]\nname='Tern'\nlength_m=12\nbeam_m=4.4\ndraft_m=1.5\n")
    return lambda line: CliRunner().invoke(main, ["stabiliser", *line.split()])


def test_the_example_as_json_and_a_plot(run, tmp_path):
    found = json.loads(run("--example --json --plot study.svg").stdout)
    for words in ("she lolls 33.5°", "Seven degrees in waves", "never drives an actuator"):
        assert words in (tmp_path / "study.svg").read_text()
    assert (found["open_loop_pole"], found["loll_deg"]) == approx((3.969, 33.5), rel=1e-3)
    poles = [complex(*pair) for pair in found["closed_loop_poles"]]
    assert poles == approx([-0.19 - 10.51j, -0.19 + 10.51j, -0.05 - 3.18j, -0.05 + 3.18j], abs=0.007)
    trials = found["responses"]
    assert [(each["heel_deg"][0], each["held_deg"]) for each in trials] == [(2, 0)] * 4 + [(3, 2)] * 4
    assert [each["outcome"] for each in trials if each["damping"] == "high roll"] == ["settles"] * 2
    assert [each["wave"] is None for each in found["seven_dof"].values()] == [True, False]


def test_a_hopeless_boat_in_words(run):
    told = run(f"--data . {BOAT}").stdout
    for words in ("Tern", "ABSURD", "does NOT bring her back", "never drives an actuator", "Not run"):
        assert words in told
    assert told.split("\n\n")[-1].startswith("Verdict: ABSURD")


def test_the_example_ends_on_its_only_verdict(run):
    *study, ending = run("--example").stdout.split("\n\n")
    assert ending.startswith("Verdict: NOT PRACTICAL")
    assert not [part for part in study if "practical" in part.lower() or "Verdict" in part]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "either --example"),
        ("--example --gm -0.1", "either --example"),
        ("--data . --gm -0.1", "also give --displacement, --pendulum-mass, --pendulum-length"),
        (f"--data . {BOAT} --gm 0.3", "--gm"),
        (f"--data . {BOAT} --gm nan", "not a number"),
        (f"--data . {BOAT} --displacement 30000", "in tonnes"),
        (f"--data . {BOAT} --pendulum-length 200", "in metres"),
        (f"--data . {BOAT} --plot vessel.toml", "would be overwritten"),
        (f"--data nowhere {BOAT}", "does not exist"),
    ],
)
def test_bad_input_names_its_cause(run, line, cause):
    result = run(line)
    assert result.exit_code != 0
    assert cause in result.stderr
