"""A checkpoint holds all that a monitor remembers, in a layout that changes only with its version."""

import ast
import inspect
import json
from collections import deque
from dataclasses import replace
from enum import Enum
from pathlib import Path

import numpy as np
import pytest
from appliance.monitor.checkpoint_fields import PART, ArrayField, Each
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import BaseModel, TypeAdapter

from appliance.calibration import Calibration, SensorAxes
from appliance.monitor import Monitor
from appliance.sensor.samples import Samples
from appliance.simulation.scenarios import Scenario
from appliance.simulation.schedule import Schedule
from appliance.storage.logbook import checkpoint
from tests.support.sailing import sail

RATE_HZ, DURATION_S = 25, 330
# Far stiffer than her size suggests, so that the estimator cuts a new window. Then she is hauled over.
SCENARIO = Scenario(gm_m=Schedule((0, 1.3)), heeling_lever_m=Schedule((250, 0), (255, 0.5)), engine=None)
SETTINGS = Scenario().settings()
WIDER = SETTINGS.model_copy(update={"vessel": SETTINGS.vessel.model_copy(update={"beam_m": 5.5})})
CALIBRATION = Calibration(mounting=SensorAxes(forward=(0.9998, 0.02, 0), port=(-0.02, 0.9998, 0)))
CHECKPOINTS_S = (0, 1, 45, 130, 215, 275, 290, 312)


def new_monitor(like):
    return Monitor(*like.made_from, **like.progress)


def restored(monitor):
    copy = new_monitor(monitor)
    checkpoint.restore(copy, checkpoint.take(monitor))
    return copy


def declarations(part):
    return [vars(each)["CHECKPOINT"] for each in type(part).__mro__ if "CHECKPOINT" in vars(each)]


def stored_attributes(part):
    return [attribute for _, attribute, _ in checkpoint.stored_fields(type(part))]


def contents(value):
    """All that can be reached from an object, declared or not, but for scratch. Numbers compare by bits."""
    if isinstance(value, np.ndarray):
        return value.shape, value.astype(complex).tobytes()
    if isinstance(value, dict):
        return [(key, contents(each)) for key, each in value.items()]
    if isinstance(value, list | tuple | deque):
        return type(value), getattr(value, "maxlen", None), [contents(each) for each in value]
    if isinstance(value, Enum | BaseModel) or not hasattr(value, "__dict__"):
        return value
    scratch = {name for each in declarations(value) for name in each.scratch}
    names = (vars(value).keys() | set(stored_attributes(value))) - scratch
    return type(value), {name: contents(getattr(value, name)) for name in names}


def fields(value, kind=PART, path=""):
    """The path, kind and value of every part, and of all that it keeps."""
    yield path, kind, value
    if kind is PART:
        for key, attribute, inner in checkpoint.stored_fields(type(value)):
            yield from fields(getattr(value, attribute), inner, f"{path}/{key}")
    elif isinstance(kind, Each):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from fields(each, kind.kind, f"{path}/{key}")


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
            windows_s.append(stored(copy)[0]["periods"]["roll_fit"]["window_period_s"])
        lost = 4 * (second == 44)  # a gap that is bridged
        block = samples.part(max(0, second * RATE_HZ - 7 + lost), (second + 1) * RATE_HZ - 7)  # mid-second
        assert copy.feed(block) == box.feed(block)
        for monitor in (box, copy):
            events.get(second, lambda _: None)(monitor)
    assert {"active", "acknowledged"} <= states
    assert any(gms_m) == (mode != "not levelled")
    assert (min(windows_s) < windows_s[0]) == (mode == "six axes")


def test_every_attribute_that_a_part_sets_is_declared_once():
    monitor = Monitor(SETTINGS, CALIBRATION, levelled=False)
    for part in {type(value): value for _, kind, value in fields(monitor) if kind is PART}.values():
        sources = [ast.parse(inspect.getsource(each)) for each in type(part).__mro__[:-1]]
        targets = [
            node
            for source in sources
            for node in ast.walk(source)
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        ]
        used = {node.attr for node in targets if ast.unparse(node.value) == "self"} | vars(part).keys()
        used |= {name for name in stored_attributes(part) if hasattr(type(part), name)}  # properties
        declared = stored_attributes(part)
        declared += [name for each in declarations(part) for name in (*each.rebuilt, *each.scratch)]
        assert sorted(used) == sorted(declared), f"{type(part).__name__}.CHECKPOINT: {used ^ set(declared)}"
        keys = [key for key, _, _ in checkpoint.stored_fields(type(part))]
        assert len(keys) == len(set(keys)) and not any(key.startswith("_") for key in keys)


def describe(schema, definitions):
    """A JSON schema in one line, without the names of classes."""
    if "$ref" in schema:
        return describe(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if "enum" in schema:
        return "|".join(map(repr, sorted(schema["enum"])))
    if "anyOf" in schema:
        return "|".join(sorted(describe(each, definitions) for each in schema["anyOf"]))
    if "properties" in schema:
        named = sorted(schema["properties"].items())
        return "{" + ", ".join(f"{name}: {describe(each, definitions)}" for name, each in named) + "}"
    if "prefixItems" in schema:
        return "[" + ", ".join(describe(each, definitions) for each in schema["prefixItems"]) + "]"
    inner = schema.get("items") or schema.get("additionalProperties")
    return schema["type"] + (f" of {describe(inner, definitions)}" if inner else "")


def layout():
    lines = []
    for path, kind, value in fields(Monitor(SETTINGS, CALIBRATION, levelled=False)):
        most = f", at most {value.maxlen}" if getattr(value, "maxlen", None) else ""
        if isinstance(kind, ArrayField):
            shape = str(kind.shape or value.shape).replace("None", "any")
            shape += f", at first {np.shape(value)}" if "any" in shape else ""
            lines.append(
                f"{path}: {getattr(value, 'dtype', 'float64')} {shape}{most}" + "|null" * kind.is_optional
            )
        elif kind is not PART and not isinstance(kind, Each):
            schema = TypeAdapter(kind).json_schema()
            lines.append(f"{path}: {describe(schema, schema.get('$defs'))}{most}")
    return sorted(lines)


def test_the_layout_is_that_of_its_version(tmp_path):
    name, found = f"checkpoint-layout-{checkpoint.VERSION}.txt", layout()
    (tmp_path / name).write_text("\n".join(found) + "\n")
    path = Path(__file__).with_name(name)
    assert path.exists() and path.read_text().splitlines() == found, (
        f"Keep the old keys, or raise checkpoint.VERSION and take the new layout from {tmp_path}."
    )


def stored(monitor):
    text, _, arrays = checkpoint.take(monitor).partition(b"\n")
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
    checkpoint.restore(new_monitor(box), json.dumps(tree).encode() + b"\n" + arrays)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("now_s", "5"),
        ("unknown_key", 1),
        ("motion_period_s", 1e9),
        ("motion/channels", "sonar"),
        ("motion/attitude/state/type", "|O"),
        ("motion/attitude/state/shape", [15]),
        ("motion/history/ticks/shape", [10**12, 8]),
        ("motion/history/ticks/start", 8),
        ("periods/roll_fit/window_period_s", 1e9),
        ("watch/alerts/raised", {"no_such_alert": {"priority": "alarm", "raised_s": 0}}),
        ("watch/rules/baseline/departure", {"gm_m": 0.5}),
        ("watch/rules/by_alert/loll/stays_s", [1.0] * 1000),
    ],
)
def test_what_a_monitor_cannot_have_kept_is_refused(short_run, path, value):
    restore_with(short_run, "now_s", 5.0)
    with pytest.raises(checkpoint.UnusableError):
        restore_with(short_run, path, value)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.data())
def test_a_checkpoint_that_is_cut_short_or_has_a_value_of_the_wrong_kind_is_refused(short_run, data):
    whole = checkpoint.take(short_run)
    paths = [path for path, _, _ in fields(short_run) if path and not path[-1].isdigit()]
    with pytest.raises(checkpoint.UnusableError):
        if data.draw(st.booleans()):
            checkpoint.restore(new_monitor(short_run), whole[: data.draw(st.integers(0, len(whole) - 1))])
        else:
            restore_with(
                short_run, data.draw(st.sampled_from(paths)), data.draw(st.sampled_from(["?", ["?"]]))
            )
