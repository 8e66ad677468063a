"""The horn's pin and polarity when the boat's folder cannot say what they are."""

import json
from contextlib import closing

from appliance.common.clocks import SteppedClock
from appliance.common.reading import Level
from appliance.guard.signals import Signaller
from appliance.outputs.pins import LET_GO_S, Pins
from appliance.settings import ASSUMED_BOAT, Outputs
from appliance.settings.vessel_file import load_settings
from appliance.storage.wiring import SpareWiring
from tests.support.bench import VESSEL
from tests.support.faults import aboard, levels, wait_for_alerts
from tests.support.pins import pins, pulses  # noqa: F401
from tests.support.service import wait_for

OWN_WIRING = "[outputs]\nhorn_pin = 5\nhorn_active_high = false\n"


def test_an_active_low_horn_on_another_pin_is_right_with_no_folder_and_after_a_new_set_up(tmp_path, data_dir):
    (spare := tmp_path / "spare").mkdir()
    horn, vessel, environment = (
        tmp_path / "pin-GPIO5",
        data_dir / "vessel.toml",
        {"KEELWATCH_WIRING_DIR": str(spare)},
    )
    vessel.write_text(vessel.read_text() + OWN_WIRING)
    with aboard(tmp_path, data_dir, **environment):
        wait_for((spare / "wiring.json").exists)
        wait_for((data_dir / "last-good/vessel.toml").exists)
    for path in (horn, vessel, data_dir / "last-good/vessel.toml"):
        path.unlink()

    (tmp_path / "denied").touch()
    with aboard(tmp_path, data_dir, **environment) as service:
        wait_for_alerts(service, "settings_lost")
        service.wait_until("reading", lambda each: each["heel_deg"] is not None)
        assert horn.read_text().endswith("1")
        since = len(horn.read_text())
        (tmp_path / "heel").touch()
        wait_for(lambda: "01" in horn.read_text()[since:])
        (tmp_path / "denied").unlink()
        service.wait_until("reading", lambda each: "settings_lost" not in {a["id"] for a in each["alerts"]})
        assert service.post("/page/settings", json.dumps({"changes": VESSEL})).ok
    assert not levels(tmp_path, "horn")
    assert load_settings(data_dir).outputs == Outputs(horn_pin=5, horn_active_high=False)


def test_the_copy_follows_the_settings_and_a_damaged_one_is_not_believed(tmp_path):
    for pin in (5, 6):
        SpareWiring(tmp_path).keep(ASSUMED_BOAT.model_copy(update={"outputs": Outputs(horn_pin=pin)}))
        assert wait_for(SpareWiring(tmp_path).found).outputs.horn_pin == pin
    path = tmp_path / "wiring.json"
    path.write_text(path.read_text().replace('"horn_pin":6', '"horn_pin":7'))
    assert SpareWiring(tmp_path).found() is None
    assert "no second copy" in SpareWiring(tmp_path / "absent").keep(ASSUMED_BOAT)


def test_with_no_wiring_at_all_a_pin_is_driven_only_to_sound(pins):
    clock = SteppedClock()
    signaller = Signaller(clock.now_s())

    def show(level, sound, duration_s):
        for _ in range(int(duration_s / 0.05)):
            clock.sleep(0.05)
            panel.show(signaller.signals(level, sound, clock.now_s()))

    with closing(Pins(clock, gpio_required=True)) as held:
        panel = held.panel(None)
        show(Level.CAUTION, None, 10)
        assert pins.horn.function == pins.buzzer.function == "input"
        show(Level.ALARM, Level.ALARM, 10)
        assert pulses(pins.horn) > 1 and pulses(pins.buzzer) > 1
        assert pins.green.function == "input"
        show(Level.CAUTION, None, LET_GO_S + 10)
        assert pins.horn.function == "input"
