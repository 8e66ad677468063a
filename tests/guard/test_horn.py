"""The deck horn's rests, at mock pins, under an alarm that nobody answers."""

from dataclasses import replace

import numpy as np
import pytest

from appliance.common.reading import Alert, AlertState, Level, Reading
from appliance.guard.panel import Panel
from appliance.guard.signals import DeckHorn, Signaller
from appliance.settings import Outputs
from tests.support.pins import pins  # noqa: F401

pytestmark = pytest.mark.quick

LONGEST_S = Outputs().horn_longest_s
HELD = Alert("held_heel", Level.ALARM, AlertState.ACTIVE)
LOW_GM = Alert("low_gm", Level.WARNING, AlertState.ACTIVE)
LYING_OVER = Reading(0.0, list_deg=-18.0, peak_port_deg=19.0, gm_m=0.3, alerts=(HELD, LOW_GM))


def test_over_four_hours_the_horn_mostly_rests_but_never_for_long_and_the_buzzer_goes_on(pins):
    panel, signaller, horn = Panel(Outputs()), Signaller(-10), DeckHorn()
    horn_s, buzzer_s = [], []
    for now_s in np.arange(0, 4 * 3600, 0.5).tolist():
        rests = horn.rests(Level.ALARM, 1, now_s, panel.horn_longest_s)
        panel.show(signaller.signals(Level.ALARM, Level.ALARM, now_s, rests))
        horn_s += [now_s] * bool(pins.horn.state)
        buzzer_s += [now_s] * bool(pins.buzzer.state)
    gaps_s = np.diff([*horn_s, 4 * 3600])
    bouts = np.split(horn_s, np.flatnonzero(gaps_s[:-1] > 2) + 1)
    assert max(bout[-1] - bout[0] for bout in bouts) == pytest.approx(LONGEST_S, abs=1)
    assert gaps_s.max() < 240
    assert len(horn_s) < 0.1 * len(buzzer_s)
    assert np.diff([*buzzer_s, 4 * 3600]).max() <= 1


@pytest.mark.parametrize(
    ("change", "comes_back"),
    [
        ({"list_deg": -23.5}, True),
        ({"peak_port_deg": 25.0}, True),
        ({"gm_m": 0.24}, True),
        ({"alerts": (HELD, replace(LOW_GM, priority=Level.ALARM))}, True),
        ({"alerts": (HELD, LOW_GM, replace(LOW_GM, id="sensor_fault"))}, True),
        ({"list_deg": -21.0, "gm_m": 0.27}, False),
        ({"list_deg": -11.0, "gm_m": float("nan")}, False),
        ({"alerts": (HELD, Alert("storage", Level.CAUTION, AlertState.ACTIVE))}, False),
    ],
)
def test_a_resting_horn_comes_back_for_what_is_new_or_worse(change, comes_back):
    horn = DeckHorn()
    assert [horn.rests(Level.ALARM, 1, now_s, 60) for now_s in (0, 61)] == [False, True]
    changed = replace(LYING_OVER, **change)
    rests = [horn.rests(Level.ALARM, changed, now_s, 60) for now_s in (62, 121, 123)]
    assert rests == [not comes_back, not comes_back, True]


def test_a_sound_after_a_quiet_has_the_whole_time():
    horn = DeckHorn()
    turns = ((Level.ALARM, 0), (Level.ALARM, 61), (None, 62), (Level.ALARM, 92), (Level.ALARM, 151))
    rests = [horn.rests(sound, 1, now_s, 60) for sound, now_s in turns]
    assert rests == [False, True, False, False, False]
