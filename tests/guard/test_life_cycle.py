import json
from importlib.resources import files

import pytest

from appliance.common.reading import AlertState, Level
from appliance.guard.board import AlertBoard
from appliance.guard.rule import Latch
from appliance.monitor.alerts import ALERTS

pytestmark = pytest.mark.quick


def sound_at(board, now_s):
    board.advance(now_s)
    sounding = board.sounding()
    return sounding and sounding[1]


@pytest.fixture
def board():
    board = AlertBoard()
    board.set("low_gm", Level.WARNING)
    return board


def test_every_alert_has_a_title_and_advice_and_covers_only_real_alerts():
    text = json.loads((files("appliance") / "common/language/en/alerts.json").read_text())
    for kind in ALERTS.values():
        assert text[f"alert.{kind.id}.title"] and text[f"alert.{kind.id}.advice"]
        assert set(kind.covers) <= set(ALERTS)
        assert set(kind.same_cause) <= set(kind.covers)


def test_a_caution_is_silent(board):
    board.set("low_gm", Level.CAUTION)
    assert board.shown()
    assert sound_at(board, 0) is None


def test_silence_runs_out(board):
    board.silence(30)
    assert (sound_at(board, 29), board.shown()[0].state) == (None, AlertState.SILENCED)
    assert sound_at(board, 30) is Level.WARNING


def test_an_acknowledged_alert_stays_shown_and_quiet(board):
    board.acknowledge()
    board.set("low_gm", Level.WARNING)
    assert (sound_at(board, 890), board.shown()[0].state) == (None, AlertState.ACKNOWLEDGED)


@pytest.mark.parametrize("quieten", [AlertBoard.acknowledge, lambda board: board.silence(30)])
@pytest.mark.parametrize(
    ("changes", "sound"),
    [
        ([("low_gm", Level.ALARM)], Level.ALARM),
        ([("low_gm", None), ("low_gm", Level.WARNING)], Level.WARNING),
        ([("low_gm", Level.CAUTION), ("low_gm", Level.WARNING)], Level.WARNING),
        ([("heel", Level.WARNING)], Level.WARNING),
        ([("d3dcg", Level.ALARM)], Level.ALARM),
        ([("d3dcg", Level.WARNING)], None),
    ],
)
def test_only_something_new_or_worse_sounds_again(board, quieten, changes, sound):
    quieten(board)
    for change in changes:
        board.set(*change)
    assert sound_at(board, 1) is sound


def test_one_cause_gives_one_alert(board):
    board.set("d3dcg", Level.WARNING)
    board.set("not_calibrated", Level.CAUTION)
    assert [alert.id for alert in board.shown()] == ["low_gm", "not_calibrated"]


def test_an_alert_that_was_hidden_behind_an_acknowledged_one_does_not_sound_as_she_recovers(board):
    board.acknowledge()
    board.set("d3dcg", Level.WARNING)
    board.set("low_gm", Level.CAUTION)
    assert board.shown()[0].id == "d3dcg"
    assert sound_at(board, 0) is None


def test_a_latch_ignores_a_blip_and_holds_through_a_wobble():
    latch = Latch(raise_after_s=3, clear_after_s=10)

    def run(start_s, excesses):
        return [latch.update(start_s + i, {Level.WARNING: e}, hysteresis=1) for i, e in enumerate(excesses)]

    assert set(run(0, [5, 5, -0.1, 5, 5, -0.1])) == {None}
    assert run(6, [1, 1, 1, 1])[-1] is Level.WARNING
    assert set(run(10, [-0.9] * 60)) == {Level.WARNING}
    assert {latch.hold(t_s) for t_s in range(70, 170)} == {Level.WARNING}
    assert run(170, [-2] * 11)[-2:] == [Level.WARNING, None]
