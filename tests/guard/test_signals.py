from itertools import groupby

import pytest
from hypothesis import given
from hypothesis import strategies as st

from appliance.common.reading import Level
from appliance.guard.signals import SELF_TEST_LAMPS_S, Signaller, Signals

pytestmark = pytest.mark.quick

TURN_S = 0.04


def watch(level, sound, duration_s):
    signaller = Signaller(-100)
    return [signaller.signals(level, sound, n * TURN_S) for n in range(round(duration_s / TURN_S))]


def count_pulses(values):
    return sum(on for on, _ in groupby(values))


def test_everything_is_tried_at_start_and_then_goes_quiet():
    signaller = Signaller(50)
    assert signaller.signals(Level.UNKNOWN, None, 50) == Signals(True, True, True, True)
    assert signaller.signals(Level.UNKNOWN, None, 51.5) == Signals()


def test_an_alarm_cuts_the_self_test_short():
    assert Signaller(0).signals(Level.ALARM, Level.ALARM, 0.5) == Signals(sound=True, red=True)


def test_a_warning_is_two_short_tones_repeated_and_an_alarm_is_insistent():
    warning = [each.sound for each in watch(Level.WARNING, Level.WARNING, 9)]
    alarm = [each.sound for each in watch(Level.ALARM, Level.ALARM, 9)]
    assert (count_pulses(warning), count_pulses(alarm)) == (6, 12)
    assert sum(warning) < 0.2 * len(warning) < 0.6 * len(alarm) < sum(alarm)


def test_green_blinks_when_all_is_well():
    assert count_pulses(each.green for each in watch(Level.OK, None, 5)) == 5


def test_each_level_has_its_own_look_and_none_sounds_unasked():
    looks = {tuple(watch(level, None, 4)) for level in Level}
    assert len(looks) == len(Level)
    assert not any(each.sound for look in looks for each in look)


@given(st.sampled_from([each for each in Level if each is not Level.OK]), st.floats(SELF_TEST_LAMPS_S, 1e7))
def test_green_is_for_ok_alone(level, now_s):
    assert not Signaller(0).signals(level, None, now_s).green


@pytest.mark.parametrize("before", [None, Level.WARNING])
@given(now_s=st.floats(0, 1e7))
def test_a_worse_state_sounds_at_once(before, now_s):
    signaller = Signaller(0)
    signaller.signals(Level.WARNING, before, 0)
    assert signaller.signals(Level.ALARM, Level.ALARM, now_s).sound
