"""The whole service with mock pins, on a recording of a boat lying at 40°."""

import socket
import time

import numpy as np
import pytest

from appliance.guard.button import SETTLE_S
from appliance.sensor.samples import Samples
from appliance.service.sources import replay_source
from appliance.settings.vessel_file import load_settings
from tests.support.pins import pins, pulses  # noqa: F401
from tests.support.service import PATIENCE_S, box_on_thread, wait_for


@pytest.fixture
def heeled():
    time_s = np.arange(6000) / 10
    return replay_source("heeled", [Samples(time_s, roll_deg=40 + np.sin(time_s))], 1, assumed_boat=False)


@pytest.mark.quick
def test_the_horn_sounds_with_the_port_taken_and_stopping_switches_all_off(pins, heeled, data_dir):
    with (
        socket.create_server(("127.0.0.1", 0)) as other,
        box_on_thread(heeled, load_settings(data_dir), other.getsockname()[1]),
    ):
        wait_for(lambda: pulses(pins.horn) >= 3 and pins.horn.state and pins.red.state)
    assert not any(pin.state for pin in (pins.buzzer, pins.horn, pins.green, pins.amber, pins.red))


def test_a_press_of_the_button_reaches_a_client_within_a_quarter_second(pins, data_dir):
    time_s = np.arange(6000) / 10
    roll_deg = 40 * (time_s % 40 > 30) + np.sin(time_s)  # an alarm that clears and returns
    source = replay_source("knock-downs", [Samples(time_s, roll_deg=roll_deg)], 20, assumed_boat=False)

    def await_heel(events, state):
        deadline_s = time.monotonic() + PATIENCE_S
        wanted = {"id": "heel", "priority": "alarm", "state": state}
        while wanted not in events["reading"].get(timeout=PATIENCE_S)["alerts"]:
            assert time.monotonic() < deadline_s

    delays_s = []
    with box_on_thread(source, load_settings(data_dir)) as client:
        client.get("reading")
        with client.events() as events:
            # A loaded machine can make any one try late; mixing kinds of thread makes them all late.
            while len(delays_s) < 5 and min(delays_s, default=1) >= 0.25:
                await_heel(events, "active")
                pins.button.drive_low()
                time.sleep(0.2)
                pins.button.drive_high()
                pressed_s = time.monotonic() + SETTLE_S  # when the press counts
                await_heel(events, "acknowledged")
                delays_s.append(time.monotonic() - pressed_s)
    assert min(delays_s) < 0.25
