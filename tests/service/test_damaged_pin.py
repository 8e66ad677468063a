"""A damaged PIN is announced, opens nothing, and can be mended with no keyboard."""

import json

import pytest

from appliance.common.clocks import SteppedClock
from appliance.common.messages import RefusedError
from appliance.service.commands.pin import PinLock
from tests.support.bench import switch_on  # noqa: F401
from tests.support.pins import pins  # noqa: F401


def other_salt(path):
    path.write_text(json.dumps(json.loads(path.read_text()) | {"salt": "0" * 32}))


DAMAGE = {
    "empty": lambda path: path.write_text(""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:60]),
    "still JSON": other_salt,
    "a folder": lambda path: (path.unlink(), path.mkdir()),
    "a link to nothing": lambda path: (path.unlink(), path.symlink_to("gone")),
}


def refusal(bench, name, **arguments):
    with pytest.raises(RefusedError) as caught:
        bench.ask(name, **arguments)
    return caught.value.reason


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_pin_raises_an_alert_and_refuses_all_but_a_new_one(switch_on, data_dir, damage):
    PinLock(data_dir, SteppedClock(), lambda *_, **__: None).change("7391")
    DAMAGE[damage](data_dir / "pin.json")
    bench = switch_on(data_dir)
    bench.skip(3)
    assert "pin_damaged" in bench.alerts
    assert not bench.status["pin_set"]  # or the page would ask for a PIN that cannot be right
    for pin in (None, "7391"):
        assert refusal(bench, "check_pin", pin=pin, from_phone=True) == "pin_damaged"
        assert refusal(bench, "settings", pin=pin, changes={"limits.heel_alarm_deg": 40}) == "pin_damaged"

    bench.ask("pin", new="2468")
    bench.skip_until(lambda: "pin_damaged" not in bench.alerts, 30)
    assert refusal(bench, "pin", new="1111") == "wrong_pin"
    bench.ask("check_pin", pin="2468", from_phone=True)


def test_damage_after_the_start_is_found_at_the_next_use(switch_on, data_dir):
    bench = switch_on(data_dir)
    bench.ask("pin", new="7391")
    other_salt(data_dir / "pin.json")
    assert refusal(bench, "check_pin", pin="7391") == "pin_damaged"
    bench.skip_until(lambda: "pin_damaged" in bench.alerts, 3)
