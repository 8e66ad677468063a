import csv
import json

import numpy as np
import pytest
from click.testing import CliRunner
from pytest import approx

from appliance.cli import main

pytestmark = pytest.mark.quick

BOX = ("--box", 12, 4.4, 2.6)
GZ = ("gz", *BOX, "--displacement", 60)


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def short_tables(tmp_path):
    kn, hydrostatics = tmp_path / "kn.csv", tmp_path / "hydrostatics.csv"
    kn.write_text("displacement_t,kn_10,kn_20,kn_30\n60,0.353,0.721,1.114\n70,0.332,0.676,1.051\n")
    hydrostatics.write_text("draft_m,displacement_t,kmt_m\n1.109,60,2.009\n1.293,70,1.894\n")
    return kn, "--hydrostatics", hydrostatics


@pytest.mark.parametrize("case", ["1", "2"])
def test_a_cargo_ship_s_levers_match_her_published_curves(shared, case):
    folder = shared / "booklets"
    rows = csv.DictReader((folder / "sofia-expected-gz.csv").read_text().splitlines())
    rows = [row for row in rows if row["case"] == case and int(row["heel_deg"]) in (5, 15, *range(0, 61, 10))]
    tables = folder / "sofia-kn.csv", "--hydrostatics", folder / "sofia-hydrostatics.csv"
    loading = "--displacement", rows[0]["displacement_t"], "--kg", rows[0]["kg_corrected_m"]
    found = json.loads(run("gz", *tables, *loading, "--trim", rows[0]["trim_m"], "--json").stdout)
    levers_m = dict(zip(found["heel_deg"], found["gz_m"], strict=True))
    errors_m = [levers_m[int(row["heel_deg"])] - float(row["gz_m"]) for row in rows]
    assert np.abs(errors_m).max() < 0.003
    assert found["rough_guide"] is False


@pytest.mark.parametrize("command", [(*GZ, "--kg", 1.5), ("max-kg", *BOX)])
def test_a_box_is_a_rough_guide_in_words_json_and_plot(command, tmp_path):
    assert "ROUGH GUIDE" in run(*command, "--plot", tmp_path / "plot.svg").stdout
    assert "ROUGH GUIDE" in (tmp_path / "plot.svg").read_text()
    assert '"rough_guide": true' in run(*command, "--json").stdout


def test_loll_is_told_and_fails():
    words = run(*GZ, "--kg", 2.05).stdout
    assert "lolls" in words and "She FAILS" in words


def test_a_short_table_says_what_it_cannot_show(short_tables):
    gz = "gz", *short_tables, "--displacement", 65, "--kg", 1
    words = run(*gz).stdout
    assert words.count("NOT CHECKED") == 2 and "NOT PASSED" in words and "ends at 30°" in words
    assert json.loads(run(*gz, "--json").stdout)["passed"] is False
    limits = run("max-kg", *short_tables, "--json")
    found = [(row["displacement_t"], row["max_kg_m"], row["checked"]) for row in json.loads(limits.stdout)]
    assert found == [(60, None, False), (70, None, False)]
    assert "ends at 30°" in limits.stderr


def test_when_no_kg_passes_the_words_and_the_plot_say_so():
    result = run("max-kg", *BOX, "--downflooding", 28, "--plot", "-")
    assert result.stdout.startswith("<?xml") and "No KG is permitted" in result.stdout
    assert "area 30-40 fails at any KG" in result.stderr


def test_the_two_commands_agree_to_the_millimetre():
    (limit,) = json.loads(run("max-kg", *BOX, "--displacement", 60, "--json").stdout)
    assert (limit["governed_by"], limit["least_gm_m"]) == ("GM", approx(0.35, abs=0.001))
    assert "She meets all 6" in run(*GZ, "--kg", limit["max_kg_m"]).stdout
    assert "She FAILS 1 of" in run(*GZ, "--kg", limit["max_kg_m"] + 0.001).stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((*GZ, "--kg", "nan"), "not a number"),
        ((*GZ, "--kg", 1, "--downflooding", 0), "--downflooding"),
        ((*GZ, "--kg", 1, "--plot", "-", "--json"), "Two outputs"),
        (("max-kg", *BOX, "--displacement", 500), "500"),
        (("max-kg",), "Give either"),
        (("max-kg", "kn.csv", *BOX), "Give either"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, cause):
    result = run(*arguments)
    assert result.exit_code != 0 and cause in result.stderr and not result.stdout


def test_a_plot_never_replaces_a_table(short_tables):
    assert "is an input" in run("max-kg", *short_tables, "--plot", short_tables[0]).stderr


def test_the_zone_is_drawn_from_every_row_whichever_displacement_is_asked_for():
    assert "Governed by GZ at 30 or more" in run("max-kg", *BOX, "--displacement", 60, "--plot", "-").stdout
