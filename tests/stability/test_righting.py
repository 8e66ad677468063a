import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from appliance.stability.righting import RightingCurve
from tests.support.wall_sided import BM_M, KM_M, sine_shaped, wall_sided, wall_sided_kn_m

pytestmark = pytest.mark.quick


@given(gm_m=st.floats(-0.3, 1.5), heel_deg=st.floats(0, 40))
def test_levers_and_areas_match_the_wall_sided_formula(gm_m, heel_deg):
    curve, heel = wall_sided(gm_m), math.radians(heel_deg)
    assert curve.gz_m(heel_deg) == approx(
        wall_sided_kn_m(heel_deg) - (KM_M - gm_m) * math.sin(heel), abs=3e-4
    )
    area = gm_m * (1 - math.cos(heel)) + BM_M / 2 * (1 / math.cos(heel) + math.cos(heel) - 2)
    assert curve.area_m_rad(0, heel_deg) == approx(area, abs=3e-5)


def test_the_curve_leaves_with_slope_gm_and_meets_an_uneven_table():
    heel_deg, kn_m = [0, 10, 12, 30, 60], np.array([0, 0.37, 0.44, 1.0, 1.4])
    curve = RightingCurve(heel_deg, kn_m, km_m=2.0, kg_m=1.5)
    assert curve.gz_m(0.1) / math.radians(0.1) == approx(0.5, abs=0.005)
    assert curve.gz_m(heel_deg) == approx(kn_m - 1.5 * np.sin(np.radians(heel_deg)))


def test_the_peak_and_the_vanishing_angle_are_found_between_the_table_s_angles():
    curve = sine_shaped(0.3, 33.5)
    assert curve.largest == approx((33.5, 0.3), abs=1e-3)
    assert curve.vanishing_deg == approx(67, abs=0.02)
    assert curve.loll_deg is None


def test_nothing_is_guessed_past_the_table():
    curve = wall_sided(0.5)
    assert curve.vanishing_deg is None
    assert curve.largest.heel_deg == curve.end_deg == 45
    with pytest.raises(ValueError, match="0 to 45"):
        curve.area_m_rad(30, 50)


@given(gm_m=st.floats(-0.3, -0.005))
def test_a_negative_gm_lolls_at_the_textbook_angle(gm_m):
    curve = wall_sided(gm_m)
    assert curve.loll_deg == approx(math.degrees(math.atan(math.sqrt(-2 * gm_m / BM_M))), abs=0.05)
    assert curve.vanishing_deg is None


def test_with_no_righting_lever_there_is_no_loll_and_no_range():
    curve = sine_shaped(0.3, 35).with_kg(3)
    assert (curve.loll_deg, curve.vanishing_deg, curve.largest) == (None, 0, (0, 0))
