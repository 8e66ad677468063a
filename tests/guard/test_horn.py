"""The deck horn's rests, at mock pins, under an alarm that nobody answers."""

import numpy as np
import pytest

from appliance.common.reading import Level
from appliance.guard.board import AlertBoard, Verdict
from appliance.guard.panel import Panel
from appliance.guard.signals import DeckHorn, Signaller
from appliance.monitor.alerts import ALERTS
from appliance.settings import Outputs
from tests.support.pins import pins  # noqa: F401

pytestmark = pytest.mark.quick

LONGEST_S = Outputs().horn_longest_s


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
        (Verdict("held_heel", Level.ALARM, 23.5), True),
        (Verdict("heel", Level.WARNING, 25), True),
        (Verdict("low_gm", Level.WARNING, -0.24), True),
        (Verdict("low_gm", Level.ALARM, -0.3), True),
        (Verdict("sensor_fault", Level.WARNING), True),
        (Verdict("held_heel", Level.ALARM, 21), False),
        (Verdict("low_gm", Level.WARNING, -0.27), False),
        (Verdict("held_heel", Level.WARNING, 11), False),
        (Verdict("low_gm", Level.WARNING, float("nan")), False),
        (Verdict("storage", Level.CAUTION), False),
    ],
)
def test_a_resting_horn_comes_back_for_what_is_new_or_worse(change, comes_back):
    horn, board = DeckHorn(), AlertBoard(ALERTS)
    board.post(Verdict("held_heel", Level.ALARM, 18))
    board.post(Verdict("low_gm", Level.WARNING, -0.3))
    assert [horn.rests(Level.ALARM, board.calls, now_s, 60) for now_s in (0, 61)] == [False, True]
    board.post(change)
    rests = [horn.rests(Level.ALARM, board.calls, now_s, 60) for now_s in (62, 121, 123)]
    assert rests == [not comes_back, not comes_back, True]


def test_a_sound_after_a_quiet_has_the_whole_time():
    horn = DeckHorn()
    turns = ((Level.ALARM, 0), (Level.ALARM, 61), (None, 62), (Level.ALARM, 92), (Level.ALARM, 151))
    rests = [horn.rests(sound, 1, now_s, 60) for sound, now_s in turns]
    assert rests == [False, True, False, False, False]
