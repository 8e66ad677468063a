"""`gz`, `max-kg` and `loading` with `--data` agree with each other, and with the screen."""

import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from pytest import approx

from appliance.cli import main
from appliance.limit.tables import folders_book
from appliance.settings.vessel_file import load_settings

EXAMPLE = Path(__file__).parents[2] / "config/example-boat"
AT_51_T = ("--displacement", 51)


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def figures(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


def set_in_vessel_file(folder, line):
    with (folder / "vessel.toml").open("a") as file:
        file.write(f"{line}\n")


@pytest.fixture
def booked(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "example")


@pytest.fixture
def taped(booked):
    for name in ("kn.csv", "hydrostatics.csv"):
        (booked / name).unlink()
    lines = (booked / "loading.toml").read_text().splitlines()
    (booked / "loading.toml").write_text("\n".join(line for line in lines if ".csv" not in line))
    return booked


def test_the_example_folder_gives_what_its_files_give():
    files = EXAMPLE / "kn.csv", "--hydrostatics", EXAMPLE / "hydrostatics.csv"
    for command in (("gz", *AT_51_T, "--kg", 1.3), ("max-kg", *AT_51_T)):
        assert figures(*command, "--data", EXAMPLE) == figures(*command, *files)
    loaded = figures("loading", "--data", EXAMPLE)
    assert loaded == figures("loading", EXAMPLE / "loading.toml")
    assert (loaded["gm_m"], loaded["estimate"]) == (approx(0.72, abs=0.005), False)


@pytest.mark.parametrize("kind", ["booked", "taped"])
def test_the_commands_agree_with_each_other_and_the_screen(request, kind):
    folder = request.getfixturevalue(kind)
    set_in_vessel_file(folder, "downflooding_deg = 35")
    loaded = figures("loading", "--data", folder)
    where = "--data", folder, "--displacement", loaded["displacement_t"]
    curve = figures("gz", *where, "--kg", loaded["kg_m"] + loaded["free_surface_m"])
    (limit,) = figures("max-kg", *where)
    book, _ = folders_book(load_settings(folder).vessel, folder)
    assert curve["downflooding_deg"] == 35
    assert [each["value"] for each in curve["criteria"]] == approx([c["value"] for c in loaded["criteria"]])
    assert limit["least_gm_m"] == approx(book.least_gm_m(loaded["displacement_t"]), abs=0.002)
    assert {each["estimate"] for each in (loaded, curve, limit)} == {kind == "taped"}


def test_an_estimate_is_labelled_in_words_and_on_the_plot(taped, tmp_path):
    plot = tmp_path / "gz.svg"
    for command in (("gz", *AT_51_T, "--kg", 1.3, "--plot", plot), ("max-kg",), ("loading",)):
        assert run(*command, "--data", taped).stdout.startswith("ESTIMATE")
    assert "ESTIMATE" in plot.read_text()


def test_an_open_boat_is_never_said_to_pass(taped):
    set_in_vessel_file(taped, "decked = false")
    assert not figures("gz", "--data", taped, *AT_51_T, "--kg", 1)["passed"]
    assert figures("loading", "--data", taped)["passed"] is None
    assert "does not make her pass" in run("max-kg", "--data", taped, *AT_51_T).stdout


def test_what_is_missing_or_broken_is_named(booked, data_dir):
    (booked / "kn.csv").write_text("nothing,useful\n")
    for arguments, cause in (
        (("max-kg", "--data", booked), "kn.csv"),
        (("max-kg", "--data", data_dir), "freeboard_m"),
        (("max-kg", "--data", booked, "--box", 12, 4, 2), "Give either"),
        (("loading", "--data", data_dir), "loading.toml"),
        (("loading",), "--data DIR"),
    ):
        result = run(*arguments)
        assert result.exit_code
        assert cause in result.stderr
