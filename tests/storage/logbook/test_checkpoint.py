"""A checkpoint holds all that a monitor remembers, and outlives the adding of a rule."""

import json
from collections import deque
from dataclasses import replace
from enum import Enum

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import BaseModel

from appliance.calibration import Calibration, SensorAxes
from appliance.common import serialiser
from appliance.common.state import Stateful
from appliance.guard.rule import AlertKind, Rule
from appliance.monitor import Monitor
from appliance.monitor.alerts import ALERTS
from appliance.sensor.samples import Samples
from appliance.simulation.scenarios import Scenario
from appliance.simulation.schedule import Schedule
from tests.support.sailing import sail

RATE_HZ, DURATION_S = 25, 330
# Far stiffer than her size suggests, so that the estimator cuts a new window. Then she is hauled over.
SCENARIO = Scenario(gm_m=Schedule((0, 1.3)), heeling_lever_m=Schedule((250, 0), (255, 0.5)), engine=None)
SETTINGS = Scenario().settings()
WIDER = SETTINGS.model_copy(update={"vessel": SETTINGS.vessel.model_copy(update={"beam_m": 5.5})})
CALIBRATION = Calibration(mounting=SensorAxes(forward=(0.9998, 0.02, 0), port=(-0.02, 0.9998, 0)))
CHECKPOINTS_S = (0, 1, 45, 130, 215, 275, 290, 312)
# What no later reading depends on: buffers, the working of one fit, and a summary of the run so far.
SCRATCH = {
    "History": "_rows _end",
    "RollBelief": "_dry_residual",
    "RollEquation": "_terms _weight _best_stiffness _sway _in_sway _in_moment _gain_by_stiffness "
    "_gain_by_impedance water _log_ratio _error_shape _turn_power",
    "Guard": "heel_range_deg",
}


def new_monitor(like):
    return Monitor(like.settings, like.calibration, **like.configuration["progress"])


def restored(monitor):
    copy = new_monitor(monitor)
    serialiser.restore(copy, serialiser.dump(monitor))
    return copy


def contents(value, seen=None):
    """All that can be reached from an object, declared or not, but for scratch. Numbers compare by bits."""
    seen = set() if seen is None else seen
    if isinstance(value, np.ndarray):
        return value.shape, value.astype(complex).tobytes()
    if isinstance(value, dict):
        return [(key, contents(each, seen)) for key, each in value.items()]
    if isinstance(value, list | tuple | deque):
        return type(value), getattr(value, "maxlen", None), [contents(each, seen) for each in value]
    if callable(value) or id(value) in seen:
        return None
    if isinstance(value, Enum | BaseModel) or not hasattr(value, "__dict__"):
        return value
    names = set(vars(value))
    if isinstance(value, Stateful):
        seen.add(id(value))
        names |= serialiser.state_of(value).keys()
    names -= set(SCRATCH.get(type(value).__name__, "").split())
    return type(value), {name: contents(getattr(value, name), seen) for name in sorted(names)}


def paths_in(part, path=""):
    for name in serialiser.state_of(part):
        yield f"{path}/{name}"
        if isinstance(inner := getattr(part, name), Stateful):
            yield from paths_in(inner, f"{path}/{name}")


@pytest.fixture(scope="module")
def motion():
    return sail(SCENARIO, DURATION_S, RATE_HZ)


@pytest.mark.parametrize("mode", ["six axes", "roll only", "not levelled"])
def test_a_restored_monitor_is_the_same_and_goes_on_the_same(motion, mode):
    samples, truth = motion
    if mode == "roll only":
        samples = Samples(samples.time_s, roll_deg=truth.heel_deg)
    progress = {"levelled": mode != "not levelled"}
    box = Monitor(SETTINGS, CALIBRATION, **progress)
    events = {
        280: Monitor.acknowledge,
        285: lambda monitor: monitor.report("output_fault", True),
        300: lambda monitor: monitor.reconfigure(WIDER, CALIBRATION, **progress),
    }
    copy, states, gms_m, windows_s = None, set(), set(), []
    for second in range(DURATION_S):
        if second in CHECKPOINTS_S:
            assert copy is None or contents(copy) == contents(box)
            copy = restored(box)
            assert contents(copy) == contents(box)
            states |= {alert.state for alert in copy.reading().alerts if alert.priority == "alarm"}
            gms_m.add(copy.reading().gm_m)
            windows_s.append(stored(copy)[0]["_estimator"]["finder"]["_tracker"]["_cut_for_s"])
        lost = 4 * (second == 44)  # a gap that is bridged
        block = samples.part(max(0, second * RATE_HZ - 7 + lost), (second + 1) * RATE_HZ - 7)  # mid-second
        assert copy.feed(block) == box.feed(block)
        for monitor in (box, copy):
            events.get(second, lambda _: None)(monitor)
    assert {"active", "acknowledged"} <= states
    assert any(gms_m) == (mode != "not levelled")
    assert (min(windows_s) < windows_s[0]) == (mode == "six axes")


def test_a_release_with_one_more_rule_reads_it_and_is_read_in_turn(motion, monkeypatch):
    class NewRule(Rule):
        seconds: int = 0

        def judge(self, seen):
            self.seconds += 1

    old = Monitor(SETTINGS, CALIBRATION)
    old.feed(motion[0].part(0, 90 * RATE_HZ))
    with monkeypatch.context() as patch:
        patch.setitem(ALERTS, "new", AlertKind("new", 99, 999, "roll", NewRule))
        new = restored(old)
        later = motion[0].part(90 * RATE_HZ, 100 * RATE_HZ)
        assert new.feed(later) == old.feed(later)
        assert new.watch.rules.by_id["new"].seconds == 10 and new.reading().gm_m
        new.report("new", True)
    assert restored(new).reading() == old.reading()


def stored(monitor):
    text, _, arrays = serialiser.dump(monitor).partition(b"\n")
    return json.loads(text), arrays


@pytest.fixture(scope="module")
def short_run(motion):
    box = Monitor(SETTINGS, CALIBRATION)
    box.feed(replace(motion[0].part(0, 5 * RATE_HZ), temp_c=np.full(5 * RATE_HZ, 20.0)))
    box.report("output_fault", True)
    return box


def restore_with(box, path, value):
    tree, arrays = stored(box)
    *parents, key = path.strip("/").split("/")
    place = tree
    for parent in parents:
        place = place[int(parent) if isinstance(place, list) else parent]
    place[key] = value
    serialiser.restore(new_monitor(box), json.dumps(tree).encode() + b"\n" + arrays)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("guard/board/now_s", "5"),
        ("guard/board/raised", {"heel": {"priority": "alarm"}}),
        ("guard/tracker/source_kind", "sonar"),
        ("guard/tracker/_attitude/_state/type", "|O"),
        ("guard/tracker/_attitude/_state/shape", [15]),
        ("guard/tracker/history/_ticks/shape", [10**12, 8]),
        ("guard/tracker/history/_ticks/shape", [10, 7]),
        ("_estimator/finder/_tracker/_cut_for_s", 1e9),
        ("watch/baseline/departure", {"gm_m": "0.5"}),
    ],
)
def test_what_a_monitor_cannot_have_kept_is_refused(short_run, path, value):
    restore_with(short_run, "guard/board/now_s", 5.0)
    with pytest.raises(serialiser.UnusableError):
        restore_with(short_run, path, value)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.data())
def test_a_checkpoint_that_is_cut_short_or_has_a_value_of_the_wrong_kind_is_refused(short_run, data):
    whole = serialiser.dump(short_run)
    paths = list(paths_in(short_run))
    with pytest.raises(serialiser.UnusableError):
        if data.draw(st.booleans()):
            serialiser.restore(new_monitor(short_run), whole[: data.draw(st.integers(0, len(whole) - 1))])
        else:
            restore_with(
                short_run, data.draw(st.sampled_from(paths)), data.draw(st.sampled_from(["?", ["?"]]))
            )
