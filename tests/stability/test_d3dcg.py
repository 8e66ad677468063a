import json
import math
import re

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from appliance.cli import main
from appliance.common.constants import GRAVITY_MS2
from appliance.common.reading import Level
from appliance.limit.in_force import GmLimit
from appliance.monitor.alerts.d3dcg import D3dcgRule
from appliance.monitor.assessment import Assessment
from appliance.monitor.observation import Observation
from appliance.settings import Limits
from appliance.stability.d3dcg import d3dcg

pytestmark = pytest.mark.quick

frequencies_hz = st.floats(0.05, 3)


@pytest.mark.parametrize(
    ("roll_hz", "expected"),
    [
        (1.5625, (0.1023, 0.2051, 0.3556, 0.5013)),
        (0.7812, (0.1934, 0.2852, 0.4193, 0.3221)),
        (0.4882, (0.3007, 0.3875, 0.4888, 0.2239)),
    ],
)
def test_the_command_gives_the_tugboat_models_values(roll_hz, expected):
    result = CliRunner().invoke(main, ["d3dcg", "--roll-hz", str(roll_hz), "--heave-hz", "1.2695", "--json"])
    answer = json.loads(result.output)
    assert [answer[key] for key in ("l_m", "l_max_m", "b_m", "index")] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("value", ["0", "-1", "nan", "inf", "fast"])
def test_a_frequency_that_cannot_be_is_named(value):
    result = CliRunner().invoke(main, ["d3dcg", "--roll-hz", value, "--heave-hz", "1"])
    assert result.exit_code == 2
    assert "--roll-hz" in result.output


@given(frequencies_hz, frequencies_hz)
def test_the_answer_solves_the_three_equations(roll_hz, heave_hz):
    found = d3dcg(roll_hz, heave_hz)
    pendulum = GRAVITY_MS2 * found.l_m / (2 * math.pi * roll_hz) ** 2
    assert found.l_m**2 + pendulum == pytest.approx((found.b_m * heave_hz / (2 * roll_hz)) ** 2)
    assert found.l_max_m == pytest.approx((math.pi * heave_hz * found.b_m) ** 2 / GRAVITY_MS2)
    assert (found.b_m / 2) ** 2 == pytest.approx(found.l_max_m**2 - found.l_m**2)
    assert 0 < d3dcg(0.9 * roll_hz, heave_hz).index < found.index < 1


def test_it_warns_at_the_last_step_afloat_in_all_nine_series_of_the_thesis(shared):
    text = (shared / "papers" / "song-2020-d3dcg.txt").read_text()
    tables = re.split(r"Height \(cm\)\tHeaving frequency \(Hz\)\tRolling frequency \(Hz\)", text)[1:]
    assert len(tables) == 9
    for table in tables:
        last_row = re.search(r"(?:^\d+\t[\d.]+\t[\d.]+\n)+", table, re.MULTILINE)[0].split()[-2:]
        heave_hz, roll_hz = map(float, last_row)
        found, rule = d3dcg(roll_hz, heave_hz), D3dcgRule()
        priorities = [
            rule.judge(
                Observation(
                    t_s, Limits(), GmLimit(0.35), Assessment(d3dcg=found, best_d3dcg_index=found.index)
                )
            )
            for t_s in range(10)
        ]
        assert priorities[-1] in (Level.WARNING, Level.ALARM)
