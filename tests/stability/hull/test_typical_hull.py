import json
import re

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from appliance.cli import main
from appliance.common.errors import InputError
from appliance.settings import Vessel
from appliance.stability.booklet import read_booklet
from appliance.stability.booklet.box import box_kn_m
from appliance.stability.criteria import limiting_kg
from appliance.stability.hull.immersion import Sections, cross_curves, level
from appliance.stability.hull.typical import typical_displacement_t, typical_limit, typical_tables
from tests.support.hull_family import FORMS, HEEL_DEG, errors, made_up_hull

NETTER = {"length": 12, "beam": 4.4, "draft": 1.5, "freeboard": 0.62}
BOX = Sections(1, np.tile([0, 2.2, 2.2], (12, 1)), np.tile([0, 0, 2.6], (12, 1)))


def boat(length=12, beam=4.4, draft=1.5, freeboard=0.62, **more):
    return Vessel(name="A", length_m=length, beam_m=beam, draft_m=draft, freeboard_m=freeboard, **more)


def run(*flags, **changes):
    options = [f"--{name}={value}" for name, value in (NETTER | changes).items()]
    return CliRunner().invoke(main, ["least-gm", *options, *flags], catch_exceptions=False)


def test_a_box_has_her_exact_levers_past_deck_edge_and_bilge():
    drafts_m = np.array([0.3, 1.3, 2.5])
    upright = level(BOX, drafts_m)
    assert upright.km_m == approx(drafts_m / 2 + 4.4**2 / 12 / drafts_m)
    assert cross_curves(BOX, upright, HEEL_DEG)[0] == approx(box_kn_m(4.4, 2.6, drafts_m, HEEL_DEG), abs=1e-5)


def test_a_box_has_the_reference_tables(shared):
    booklet = read_booklet(shared / "booklets/box-kn.csv", shared / "booklets/box-hydrostatics.csv")
    rows_t = booklet.displacements_t()
    kn_m, _ = cross_curves(BOX, level(BOX, rows_t / (1.025 * 12 * 4.4)), booklet.heel_deg)
    assert kn_m == approx(np.array([booklet.kn_m(tonnes) for tonnes in rows_t]), abs=0.001)


@pytest.mark.parametrize("form", ["round", "chine", "flat"])
def test_free_trim_agrees_with_a_sum_over_planks(form):
    vessel, planks = made_up_hull(np.random.default_rng(5), form)
    faces_m = planks.height_m[..., None] + planks.thickness_m[..., None] * [-0.5, 0.5]
    sections = Sections(
        vessel.length_m / len(faces_m), planks.half_breadth_m.repeat(2, 1), faces_m.reshape(len(faces_m), -1)
    )
    upright = level(sections, np.array([vessel.draft_m]))
    assert cross_curves(sections, upright, HEEL_DEG)[0][0] == approx(
        planks.levers(vessel.draft_m)[0], abs=0.002
    )


def test_the_limit_is_near_that_of_the_decked_trial_hulls(shared):
    table = (shared / "trials/README.md").read_text(encoding="utf-8").split("### Least GM")[1]
    rows = re.findall(
        r"^\| (?:(\d+) × ([\d.]+) )?\| ([\d.]+) \| ([\d.]+) \| ([\d.]+) \| ([\d.]+)", table, re.M
    )
    assert len(rows) == 9
    for length, beam, draft, freeboard, exact, formula in rows:
        if length:
            size = {"length": length, "beam": beam}
        answer = json.loads(run("--json", **size, draft=draft, freeboard=freeboard).output)
        assert -0.03 <= answer["least_gm_m"] - float(exact) <= 0.12
        assert answer["is_code_gm_m"] == approx(float(formula), abs=0.011)


def test_the_limit_leans_high_on_made_up_round_hulls():
    gm_m, displacement = errors("round", count=8, seed=3)
    assert 0 < np.median(gm_m[..., 0]) < 0.09
    assert abs(displacement).max() < 0.3


def test_with_her_form_given_the_limit_is_the_safe_end_of_the_family():
    gm_m = np.concatenate([errors(form, 16, seed, ["her form"])[0] for seed, form in enumerate(FORMS, 20)])
    assert (gm_m < -0.05).mean() <= 0.05
    assert (gm_m < 0.2).mean() > 0.5


def test_a_chine_hull_that_others_drew_is_not_put_too_low(shared):
    for load in ("light", "laden", "overloaded"):
        hull = np.load(shared / f"trials/gale/chine11-{load}.npz")
        heel_deg = np.degrees(hull["heel"]) if hull["heel"].max() < 4 else hull["heel"]
        wanted = (heel_deg >= 0) & (heel_deg <= 90)
        heel_deg, sine, draft_m = heel_deg[wanted], np.sin(np.radians(heel_deg[wanted])), hull["size"][2]
        kn_m = hull["lever"][wanted] + draft_m * sine
        exact_m = limiting_kg(heel_deg, kn_m, kn_m[1] / sine[1], "fishing").least_gm_m
        limit = typical_limit(boat(*hull["size"], float(hull["freeboard"]), hull_form="chine"))
        assert 0 < limit.least_gm_m - exact_m < 0.3
        assert limit.likely_gm_m == approx(exact_m, abs=0.1)


def test_a_keel_is_no_part_of_her_body():
    bare, keeled = boat(draft=0.9, keel_m=0), boat(draft=1.5, keel_m=0.6)
    assert typical_limit(keeled, 0.3).least_gm_m == approx(typical_limit(bare, 0.3).least_gm_m, abs=0.002)
    assert typical_limit(keeled).least_gm_m > typical_limit(boat()).least_gm_m + 0.3
    tonnes, _ = typical_displacement_t(keeled)
    assert tonnes == approx(typical_displacement_t(bare)[0])
    tables = typical_tables(keeled)
    row, bare_row = tables.hydrostatics.at(tonnes), typical_tables(bare).hydrostatics.at(tonnes)
    assert (row.draft_m, row.km_m) == approx((1.5, bare_row.km_m + 0.6), abs=0.002)
    by_tables = limiting_kg(tables.heel_deg, tables.kn_m(tonnes), row.km_m, "fishing")
    assert by_tables.least_gm_m == approx(typical_limit(keeled).least_gm_m, abs=0.01)


def test_the_command_takes_a_keel_and_says_when_more_gm_is_no_cure():
    answer = json.loads(run("--json", "--hull-form=round", keel=0.6).output)
    assert answer["least_gm_m"] > answer["likely_gm_m"] > 0.8
    assert "More GM is hardly the cure" in answer["notes"][0] and "--keel" not in str(answer)
    assert "give --keel" in run().output and "hardly the cure" not in run().output
    assert "--keel 1.4 leaves too little of --draft 1.5" in run(keel=1.4).output


@pytest.mark.parametrize("more", [{}, {"hull_form": "chine"}, {"hull_form": "flat"}, {"decked": False}])
def test_the_limit_rises_smoothly_and_is_the_same_however_deep_she_was_measured(more):
    freeboards_m = np.linspace(0.62, 0, 21)
    limits_m = np.array([typical_limit(boat(**more), freeboard_m).least_gm_m for freeboard_m in freeboards_m])
    assert np.diff(limits_m).min() > -0.001 and np.diff(limits_m).max() < 0.06
    assert limits_m[-1] > limits_m[0] + 0.2
    for freeboard_m, limit_m in zip(freeboards_m[5:-1:5], limits_m[5:-1:5], strict=True):
        deep = boat(draft=2.12 - freeboard_m, freeboard=freeboard_m, **more)
        assert typical_limit(deep).least_gm_m == approx(limit_m, abs=0.002)


def test_a_shallow_boat_gets_no_credit_for_sinking():
    skiff = boat(6, 2.4, 0.4, 0.5)
    assert typical_limit(skiff, 0.35).least_gm_m >= typical_limit(skiff).least_gm_m


def test_the_tables_give_the_same_limit_and_displacement():
    tables = typical_tables(boat())
    for draft_m in (1.5, 1.77, 2.1):
        (tonnes,) = tables.hydrostatics.displacements_t(np.array([draft_m]), 0)
        limit = limiting_kg(
            tables.heel_deg, tables.kn_m(tonnes), tables.hydrostatics.at(tonnes).km_m, "fishing"
        )
        assert limit.least_gm_m == approx(typical_limit(boat(), 2.12 - draft_m).least_gm_m, abs=0.01)
        assert tonnes == approx(typical_displacement_t(boat(), draft_m)[0], rel=0.002)
        assert tonnes == approx(typical_displacement_t(boat(freeboard=None), draft_m)[0], rel=0.02)


@settings(max_examples=12)
@given(
    beam=st.floats(0.1, 15),
    shape=st.tuples(st.floats(1.01, 19), st.floats(0.11, 1.49), st.floats(0.0001, 0.99)),
    sheer=st.floats(0, 0.6),
    form=st.sampled_from(list(FORMS)),
    decked=st.booleans(),
)
def test_any_boat_that_a_vessel_file_allows_gets_a_limit_and_tables(beam, shape, sheer, form, decked):
    length, draft, freeboard = beam * np.array(shape)
    vessel = boat(
        max(length, 0.3), beam, draft, freeboard, sheer_m=sheer * beam, hull_form=form, decked=decked
    )
    assert 0.35 - 1e-6 <= typical_limit(vessel).least_gm_m < np.inf
    (page,) = typical_tables(vessel).cross_curves.pages
    assert np.isfinite(page.values).all() and (np.diff(page.displacements_t) > 0).all()


def test_an_opening_raises_the_limit_or_is_said_to_put_the_criteria_out_of_reach():
    tight, late, early = (typical_limit(boat(downflooding_deg=heel)) for heel in (None, 36, 25))
    assert late.least_gm_m > tight.least_gm_m + 0.05 and late.criteria_apply
    assert early.least_gm_m == tight.least_gm_m and not early.criteria_apply


def test_an_open_boat_is_told_that_no_gm_makes_her_pass():
    answer = json.loads(run("--open", "--json").output)
    assert answer["flooding_deg"] == approx(np.degrees(np.arctan(0.62 / 2.2)), abs=1)
    assert not answer["criteria_apply"] and answer["is_code_outside"] == ["she has no deck"]
    assert "no GM makes her meet the criteria" in run("--open").output


def test_the_command_names_the_criterion_and_the_formulas_ranges():
    words = run().output
    assert "a righting lever of 0.20 m" in words and "0.62 m by its formula. She is inside" in words
    assert "outside its ranges: beam / depth is 2.358" in run(beam=5).output
    assert "her sheer is under the standard 0.70 m" in run(sheer=0.2).output
    assert "tried only on boats of 6 to 24 m" in run(length=39, beam=14, draft=5, freeboard=2).output


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"freeboard": 0}, "--freeboard"),
        ({"freeboard": "nan"}, "nan is not a number"),
        ({"freeboard": 6.2}, "--freeboard 6.2 is too high for --beam 4.4"),
        ({"freeboard": 62}, "--freeboard 62 should be less than or equal to 30; lengths are in metres"),
        ({"length": 4.4, "beam": 12}, "--beam 12 is more than --length 4.4"),
        ({"downflooding": 5}, "--downflooding 5 should be"),
    ],
)
def test_bad_input_is_named(change, words):
    result = run(**change)
    assert result.exit_code and words in result.output


@pytest.mark.parametrize("freeboard_m", [-0.1, 2.12, float("nan")])
def test_an_impossible_freeboard_is_refused(freeboard_m):
    with pytest.raises(InputError, match="freeboard"):
        typical_limit(boat(), freeboard_m)
