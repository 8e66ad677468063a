"""gpiozero's real LGPIOFactory over a fake lgpio, with the chips as each board and kernel numbers them."""

import sys
from contextlib import closing

import pytest
from gpiozero import Device
from gpiozero.pins import local

from appliance.guard import gpio_chip
from appliance.guard.panel import Panel
from appliance.guard.signals import Signals
from appliance.settings import Outputs
from appliance.system.gpio_probe import probe

PI_3, PI_4, PI_5 = 0xA02082, 0xC03111, 0xC04170  # revision codes
RP1, INNER, DENIED = "pinctrl-rp1", "gpio-brcmstb@107d508500", None
LAYOUTS = {  # the board, each chip's label, and the header's chip
    "pi 3": (PI_3, {0: "pinctrl-bcm2835", 1: "brcmvirt-gpio", 2: "raspberrypi-exp-gpio"}, 0),
    "pi 4": (PI_4, {0: "pinctrl-bcm2711", 1: "raspberrypi-exp-gpio"}, 0),
    "pi 5, early kernel": (PI_5, dict.fromkeys(range(4), INNER) | {4: RP1}, 4),
    "pi 5, with a link at 4": (PI_5, {0: RP1, 4: RP1} | dict.fromkeys(range(10, 14), INNER), 0),
    "pi 5, with no 0 or 4": (PI_5, dict.fromkeys(range(11, 15), INNER) | {15: RP1}, 15),
    "pi 5, behind chips that do not open": (PI_5, {0: DENIED, 4: "ftdi-cbus", 11: DENIED, 12: RP1}, 12),
    "the boot test's board": (PI_3, {0: "9030000.pl061"}, 0),
}


class FakeLgpio:
    error = OSError
    SET_PULL_NONE, SET_PULL_DOWN, SET_PULL_UP = 128, 64, 32
    RISING_EDGE, FALLING_EDGE, BOTH_EDGES = 1, 2, 3
    IS_OUTPUT = 2

    def __init__(self, labels):
        self.labels, self.open_chips, self.modes, self.levels = labels, {}, {}, {}

    def gpiochip_open(self, number):
        if not self.labels.get(number):
            raise self.error("can not open gpiochip")
        self.open_chips[handle := object()] = number
        return handle

    def gpiochip_close(self, handle):
        del self.open_chips[handle]

    def gpio_get_chip_info(self, handle):
        number = self.open_chips[handle]
        return [0, 54, f"gpiochip{number}", self.labels[number]]

    def gpio_claim_input(self, handle, line, flags=0):
        self.modes[self.open_chips[handle], line] = flags

    def gpio_claim_output(self, handle, line):
        self.modes[self.open_chips[handle], line] = self.IS_OUTPUT

    def gpio_free(self, handle, line):
        del self.modes[self.open_chips[handle], line]

    def gpio_get_mode(self, handle, line):
        return self.modes[self.open_chips[handle], line]

    def gpio_write(self, handle, line, level):
        self.levels[self.open_chips[handle], line] = level


@pytest.fixture
def board(monkeypatch, tmp_path):
    def fitted(revision, labels, factory="lgpio"):
        for number in labels:
            (tmp_path / f"gpiochip{number}").touch()
        monkeypatch.setattr(local, "get_pi_revision", lambda: revision)
        monkeypatch.setitem(sys.modules, "lgpio", FakeLgpio(labels))
        monkeypatch.setenv("GPIOZERO_PIN_FACTORY", factory or "")
        if factory is None:
            monkeypatch.delenv("GPIOZERO_PIN_FACTORY")
        return sys.modules["lgpio"]

    monkeypatch.setattr(gpio_chip, "DEVICES", tmp_path)
    monkeypatch.setattr(Device, "pin_factory", None)
    yield fitted
    if Device.pin_factory:
        Device.pin_factory.close()
    sys.modules.pop("gpiozero.pins.lgpio", None)  # it holds this test's fake


@pytest.mark.parametrize("factory", ["lgpio", None])
@pytest.mark.parametrize(("revision", "labels", "header"), LAYOUTS.values(), ids=LAYOUTS)
def test_the_horn_sounds_on_the_headers_chip(board, revision, labels, header, factory):
    lgpio, outputs = board(revision, labels, factory), Outputs()
    with closing(Panel(outputs)) as panel:
        panel.show(Signals(sound=True))
        assert panel.faults == {}
        sounding = {place for place, level in lgpio.levels.items() if level}
        assert sounding == {(header, outputs.horn_pin), (header, outputs.buzzer_pin)}
        assert list(lgpio.open_chips.values()) == [header]


@pytest.mark.parametrize(("revision", "labels", "header"), LAYOUTS.values(), ids=LAYOUTS)
def test_the_doctor_opens_the_same_chip_and_claims_no_pin(board, revision, labels, header):
    lgpio = board(revision, labels)
    assert (probe(), list(lgpio.open_chips.values()), lgpio.modes) == (None, [header], {})


@pytest.mark.parametrize(("label", "told"), [(DENIED, "can not open"), ("pinctrl-new", "pinctrl-new")])
def test_no_other_chip_is_driven_in_the_headers_place(board, label, told):
    lgpio = board(PI_5, {0: INNER, 15: label})
    assert f"gpiochip15: {told}" in Panel(Outputs()).faults["gpio"]
    assert f"gpiochip15: {told}" in probe()
    assert (lgpio.open_chips, lgpio.modes) == ({}, {})


def test_a_factory_that_is_named_is_used_and_mock_pins_fail_the_doctor(board):
    lgpio = board(PI_5, {15: RP1}, factory="mock")
    with closing(Panel(Outputs())) as panel:
        panel.show(Signals(sound=True))
        assert Device.pin_factory.pin(Outputs().horn_pin).state
    assert "mock pins" in probe()
    assert lgpio.open_chips == {}
