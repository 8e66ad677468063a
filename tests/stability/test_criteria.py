import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from appliance.stability.criteria import judge
from appliance.stability.righting import RightingCurve
from tests.support.wall_sided import sine_shaped, wall_sided

pytestmark = pytest.mark.quick


def verdicts(curve, rules="fishing", downflooding_deg=None):
    return {verdict.id: verdict for verdict in judge(curve, rules, downflooding_deg)}


def unmet(*arguments):
    return [key for key, verdict in verdicts(*arguments).items() if not verdict.passed]


def test_each_criterion_has_its_value_and_its_margin():
    found = judge(sine_shaped(0.4, 45), "fishing")
    to_30, to_40 = (0.2 * (1 - math.cos(math.radians(2 * angle))) for angle in (30, 40))
    values = np.array([to_30, to_40, to_40 - to_30, 0.4, 45, 0.8])
    assert [verdict.value for verdict in found] == approx(values, abs=1e-4)
    assert [verdict.margin for verdict in found] == approx(
        values - [0.055, 0.09, 0.03, 0.2, 25, 0.35], abs=1e-4
    )
    assert all(verdict.passed for verdict in found)


@pytest.mark.parametrize(
    ("curve", "rules", "failing"),
    [
        (sine_shaped(0.6, 23), "general", ["angle of largest GZ"]),
        (sine_shaped(0.6, 23), "areas", []),
        (sine_shaped(0.195, 30), "general", ["GZ at 30 or more"]),
        (wall_sided(0.34), "general", []),
        (wall_sided(0.34), "fishing", ["GM"]),
        (wall_sided(0.35), "fishing", []),
        (wall_sided(0.14), "general", ["area 0-30", "area 0-40", "GM"]),
    ],
)
def test_the_rules_differ_in_what_they_ask(curve, rules, failing):
    assert unmet(curve, rules) == failing


def test_nothing_past_the_downflooding_angle_counts():
    curve = wall_sided(0.6)
    found = verdicts(curve, "fishing", 33)
    assert found["area 0-40"].value == curve.area_m_rad(0, 33)
    assert found["area 30-40"].value == curve.area_m_rad(30, 33)
    assert found["GZ at 30 or more"].value == curve.gz_m(33)
    assert found["angle of largest GZ"].value == 33


def test_flooding_before_30_degrees_fails_however_stiff_she_is():
    assert unmet(wall_sided(1.9), "fishing", 28) == ["area 30-40", "GZ at 30 or more"]
    assert unmet(wall_sided(1.9), "fishing", 24)[-1] == "angle of largest GZ"


@pytest.mark.parametrize(
    ("end_deg", "downflooding_deg", "unchecked"),
    [
        (40, None, []),
        (35, 35, []),
        (35, None, ["area 0-40", "area 30-40"]),
        (20, None, ["area 0-30", "area 0-40", "area 30-40", "GZ at 30 or more", "angle of largest GZ"]),
    ],
)
def test_what_a_short_table_cannot_show_never_passes(end_deg, downflooding_deg, unchecked):
    arguments = wall_sided(1.5, end_deg), "fishing", downflooding_deg
    assert unmet(*arguments) == unchecked
    assert [key for key, verdict in verdicts(*arguments).items() if verdict.value is None] == unchecked


@given(
    kn_m=st.lists(st.floats(0, 3), min_size=1, max_size=18),
    kg_m=st.floats(0, 3),
    rise_m=st.floats(0.001, 1),
    downflooding_deg=st.none() | st.floats(1, 180),
)
def test_a_higher_kg_never_improves_a_criterion(kn_m, kg_m, rise_m, downflooding_deg):
    curve = RightingCurve(10 * np.arange(len(kn_m) + 1), [0, *kn_m], 2.0, kg_m)
    lower, higher = (judge(curve.with_kg(kg), "fishing", downflooding_deg) for kg in (kg_m, kg_m + rise_m))
    for low, high in zip(lower, higher, strict=True):
        assert low.passed or not high.passed
        assert low.value is high.value is None or high.value <= low.value
