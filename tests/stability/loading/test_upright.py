import math
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from appliance.stability.booklet import box_booklet
from appliance.stability.loading import Condition, with_weight, work_out
from appliance.stability.loading.upright import list_deg
from tests.support.loading import BARGE_TOML, TANK_TOML

pytestmark = pytest.mark.quick

BOX = box_booklet(10, 4, 2).hydrostatics
TANK = tomllib.loads(TANK_TOML)["tank"][0]


def barge(**sections):
    document = tomllib.loads(BARGE_TOML)
    del document["format"]
    return work_out(Condition.model_validate(document | sections), BOX)


def test_a_barge_agrees_with_the_sums_done_on_paper():
    loaded = barge(
        tank=[TANK],
        catch={"hold_t": 4, "hold_height_m": 0.8, "deck_t": 1.5, "deck_height_m": 2.2},
        derrick={"load_t": 1, "head_height_m": 5, "head_port_m": -2.05},
        ice={"deck_area_m2": 39.5, "deck_height_m": 2, "side_area_m2": 20, "side_height_m": 1.5},
    )
    # Rails and rigging add 5% to the 0.3 t of ice on her sides, and 10% to its 0.45 t·m.
    # Tonnes:  30 + 3    + 4   + 1.5 + 1 + 1.185 + 0.315 = 41, which is 1 m of draft.
    # Moments: 30 + 1.35 + 3.2 + 3.3 + 5 + 2.37  + 0.495 = 45.715. Free surface: 2 × 27 / 12 = 4.5.
    assert loaded.displacement_t == pytest.approx(41)
    assert loaded.kg_m == pytest.approx(1.11500, abs=1e-5)
    assert loaded.free_surface_m == pytest.approx(0.10976, abs=1e-5)
    assert (loaded.draft_m, loaded.kb_m, loaded.bm_m, loaded.km_m, loaded.gm_m) == pytest.approx(
        (1, 0.5, 1.3333, 1.8333, 0.6086), abs=1e-3
    )
    # G is 0.05 m to starboard, and 0.08160 × (0.6086 + ½ × 1.2236 × 0.08160²) = 0.05.
    assert loaded.list_deg == pytest.approx(4.665, abs=0.01)


@given(st.integers(1, 20), st.floats(0.1, 99.9), st.floats(0.1, 4))
def test_n_compartments_cut_the_loss_by_n_squared(n, fill_percent, breadth_m):
    tank = TANK | {"fill_percent": fill_percent, "breadth_m": breadth_m}
    whole, divided = barge(tank=[tank]), barge(tank=[tank | {"compartments": n}])
    assert whole.free_surface_m > 0
    assert divided.free_surface_m * n**2 == pytest.approx(whole.free_surface_m)
    assert divided.kg_m == whole.kg_m


def test_a_divided_tank_is_the_same_as_its_halves():
    halves = barge(tank=[TANK | {"breadth_m": 1.5, "port_m": side} for side in (0.75, -0.75)])
    assert halves.gm_m == pytest.approx(barge(tank=[TANK | {"compartments": 2}]).gm_m)
    assert halves.list_deg == 0


@pytest.mark.parametrize("fill_percent", [0, 100])
def test_an_empty_or_pressed_tank_has_no_free_surface(fill_percent):
    assert barge(tank=[TANK | {"fill_percent": fill_percent}]).free_surface_m == 0


@given(st.lists(st.tuples(st.floats(0, 5), st.floats(0, 8)), max_size=6))
def test_kg_is_the_mean_over_the_total_weight(weights):
    loaded = barge(weight=[{"name": "Box", "weight_t": t, "height_m": m} for t, m in weights])
    assert sum(t * (m - loaded.kg_m) for t, m in [(30, 1), *weights]) == pytest.approx(0, abs=1e-9)
    one_by_one = (30, 1)
    for weight in weights:
        one_by_one = with_weight(*one_by_one, *weight)
    assert one_by_one == pytest.approx((loaded.displacement_t, loaded.kg_m))


@given(st.floats(0.001, 0.5), st.floats(-0.5, 2), st.floats(0.2, 5))
def test_she_rests_on_the_heavy_side_where_the_levers_balance(offset_m, gm_m, bm_m):
    heel = math.radians(list_deg(-offset_m, gm_m, bm_m))
    assert heel > 0
    assert math.sin(heel) * (gm_m + bm_m / 2 * math.tan(heel) ** 2) == pytest.approx(
        offset_m * math.cos(heel)
    )
    assert list_deg(offset_m, gm_m, bm_m) == pytest.approx(-math.degrees(heel))


def test_a_negative_gm_lolls():
    assert list_deg(0, -0.5, 1) == pytest.approx(45)
    assert list_deg(0, -0.5, 0) is None
