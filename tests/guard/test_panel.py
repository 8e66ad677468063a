import pytest
from gpiozero import Device, OutputDevice
from hypothesis import given, settings
from hypothesis import strategies as st

from appliance.guard.button import Button
from appliance.guard.panel import Panel
from appliance.guard.signals import Signals
from appliance.settings import Outputs
from tests.support.pins import pins, pulses  # noqa: F401

pytestmark = pytest.mark.quick

ALL_ON = Signals(True, True, True, True)


def levels(pins):
    return [pin.state for pin in (pins.buzzer, pins.horn, pins.green, pins.amber, pins.red)]


def presses(panel, button, pattern):
    """One character a turn: `#` is down, `.` is up."""
    count = 0
    for turn, mark in enumerate(pattern):
        (button.drive_low if mark == "#" else button.drive_high)()
        count += panel.button_pressed(turn * 0.04)
    return count


def test_signals_reach_their_pins_and_closing_switches_all_off(pins):
    panel = Panel(Outputs())
    panel.show(Signals(sound=True, red=True))
    assert levels(pins) == [1, 1, 0, 0, 1]
    panel.show(Signals(green=True))
    assert levels(pins) == [0, 0, 1, 0, 0]
    panel.show(ALL_ON)
    panel.close()
    assert levels(pins) == [0] * 5
    assert panel.faults == {}


def test_polarity_is_a_setting(pins):
    panel = Panel(Outputs(horn_active_high=False, lamps_active_high=False, button_active_high=True))
    assert levels(pins) == [0, 1, 1, 1, 1]
    panel.show(ALL_ON)
    assert levels(pins) == [1, 0, 0, 0, 0]
    assert pins.button.pull == "down"


def test_a_passive_buzzer_gets_its_tone(pins):
    panel = Panel(Outputs(buzzer_kind="passive", buzzer_tone_hz=3100))
    panel.show(Signals(sound=True))
    assert (pins.buzzer.frequency, pins.buzzer.state) == (3100, 0.5)


def test_a_part_that_is_not_fitted_is_no_fault(pins):
    panel = Panel(Outputs(horn_pin="none", button_pin="none"))
    panel.show(ALL_ON)
    assert (pulses(pins.horn), panel.button_pressed(0), panel.faults) == (0, False, {})


def test_a_pin_that_cannot_be_opened_is_named_and_the_rest_work(pins):
    with OutputDevice(Outputs().buzzer_pin):  # something else has the pin
        panel = Panel(Outputs())
    panel.show(ALL_ON)
    assert list(panel.faults) == ["buzzer"]
    assert levels(pins) == [0, 1, 1, 1, 1]


def test_a_failed_write_is_reported_and_tried_again(pins):
    panel = Panel(Outputs())
    pins.horn.function = "input"
    panel.show(ALL_ON)
    assert (list(panel.faults), pins.buzzer.state) == (["horn"], 1)
    pins.horn.function = "output"
    panel.show(ALL_ON)
    assert (panel.faults, pins.horn.state) == ({}, 1)


@pytest.mark.parametrize("required", [True, False])
def test_without_gpio_there_are_no_mock_pins(monkeypatch, required):
    monkeypatch.setattr(Device, "pin_factory", None)
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "missing")
    panel = Panel(Outputs(), gpio_required=required)
    panel.show(ALL_ON)
    assert Device.pin_factory is None
    assert bool(panel.faults) == required


REST = "." * 10
MENDED = "." * 130


@pytest.mark.parametrize(
    ("pattern", "expected", "is_fault"),
    [
        pytest.param(".##" + REST, 1, False, id="jab"),
        pytest.param("." + "#" * 150 + REST, 1, False, id="held for six seconds"),
        pytest.param(".#.#####.##" + REST, 1, False, id="slipping glove"),
        pytest.param(".###....###" + REST, 1, False, id="double jab"),
        pytest.param((".##" + REST) * 2, 2, False, id="twice"),
        pytest.param((".###" + "." * 100) * 30, 30, False, id="every four seconds"),
        pytest.param(".#..#.#" + REST, 0, False, id="spikes"),
        pytest.param(".#" + REST + "##" + REST, 0, False, id="a longer spike among spikes"),
        pytest.param(".#" + REST + "####" + REST, 1, False, id="too quick, then firmer"),
        pytest.param("########" + REST, 0, False, id="closed at start"),
        pytest.param("###" + REST + "##" + REST, 1, False, id="freed"),
        pytest.param("#" * 260, 0, True, id="jammed from the start"),
        pytest.param("." + "#" * 260 + REST, 0, True, id="jammed"),
        pytest.param("." + "#" * 260 + MENDED + "##" + REST, 1, False, id="jam mended"),
        pytest.param(".###.." * 20 + REST, 0, True, id="chatter"),
        pytest.param(".#" * 20 + REST + "####" + REST, 0, True, id="lull in chatter"),
        pytest.param(".#" * 20 + MENDED + "##" + REST, 1, False, id="chatter mended"),
    ],
)
def test_only_a_clean_press_counts(pins, pattern, expected, is_fault):
    panel = Panel(Outputs())
    assert (presses(panel, pins.button, pattern), "button" in panel.faults) == (expected, is_fault)


@settings(derandomize=True, deadline=None)
@given(held_s=st.floats(0.08, 9), phase_s=st.floats(0, 0.04), noise=st.randoms())
def test_a_press_with_bounce_counts_once_wherever_it_falls_between_turns(held_s, phase_s, noise):
    def is_closed(since_s):  # 10 ms of bounce before and after
        return 0 <= since_s <= held_s or (-0.01 < since_s < held_s + 0.01 and noise.random() < 0.5)

    button = Button()
    count = sum(button.pressed(is_closed(n * 0.04 - 1 - phase_s), n * 0.04) for n in range(280))
    assert (count, button.fault) == (1, None)
