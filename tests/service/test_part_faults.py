"""The real process with pins that fail or keep their level, rules that crash, and a watchdog."""

import signal
import time
from contextlib import suppress

import pytest

from tests.support.faults import aboard, alerts, assert_heel_alarm_sounds, levels, long_form, wait_for_alerts
from tests.support.service import wait_for

OUTPUTS = ("buzzer", "horn", "green", "amber", "red")
BROKEN_LGPIO = {
    "no pipe": "raise FileNotFoundError(2, 'No such file or directory', '.lgd-nfy-3')",
    "no chip": "def __getattr__(name): return 0\n"
    "def gpiochip_open(chip): raise RuntimeError('can not open gpiochip')",
}


@pytest.mark.parametrize("fault", ["no chip", long_form("no pipe")])
def test_pins_that_cannot_be_opened_are_reported_and_measuring_goes_on(tmp_path, fault):
    (tmp_path / "lgpio.py").write_text(BROKEN_LGPIO[fault])
    (tmp_path / "sitecustomize.py").write_text(  # gpiozero first asks which Pi this is
        "import gpiozero.pins.local as local\nlocal.get_pi_revision = lambda: 0xC03111"
    )
    with aboard(
        tmp_path, tmp_path / "new", GPIOZERO_PIN_FACTORY="lgpio", PYTHONPATH=str(tmp_path)
    ) as service:
        service.wait_until("reading", lambda each: each["heel_deg"] is not None)
        (tmp_path / "heel").touch()
        wait_for_alerts(service, "output_fault", "heel")
        cause = service.get("status")["output_faults"]["gpio"]
    assert (".lgd-nfy" if fault == "no pipe" else "can not open gpiochip") in cause
    assert "mock" not in service.log()
    assert (tmp_path / "new" / "logbook").is_dir()


@pytest.mark.parametrize(
    "method",
    [
        long_form("appliance.monitor.motion.periods:PeriodFinder.update"),
        "appliance.guard.posture:PostureTracker.update",
        long_form("appliance.monitor.alerts.loll:LollRule.judge"),
    ],
)
def test_a_crash_every_second_shows_unknown_is_logged_once_and_leaves_the_heel_alarm(
    tmp_path, data_dir, method
):
    (tmp_path / "crash").write_text(method)
    with aboard(tmp_path, data_dir) as service:
        first = wait_for_alerts(service, "box_fault")
        assert_heel_alarm_sounds(service, tmp_path)
        reading = service.wait_until("reading", lambda each: each["t_s"] > first["t_s"] + 2)
    assert (reading["stability"], reading["gm_m"], alerts(reading)["heel"]) == ("unknown", None, "alarm")
    assert service.log().count("ZeroDivisionError: planted") == 1


def test_a_stopped_box_neither_blinks_nor_feeds_the_watchdog_and_a_restart_resets_its_pins(
    tmp_path, data_dir
):
    def pins():
        return {part: levels(tmp_path, part) for part in OUTPUTS}

    with aboard(tmp_path, data_dir, TMPDIR=str(tmp_path)) as service:
        assert service.systemd.recv(100) == b"WATCHDOG=1"
        assert_heel_alarm_sounds(service, tmp_path)
        service.process.send_signal(signal.SIGSTOP)
        time.sleep(0.2)
        service.systemd.settimeout(0)
        with suppress(BlockingIOError):
            while True:
                service.systemd.recv(100)
        frozen = pins()
        service.systemd.settimeout(1.2)
        with pytest.raises(TimeoutError):
            service.systemd.recv(100)
        service.process.kill()
    assert pins() == frozen
    assert (frozen["red"][-1], frozen["green"][-1]) == ("1", "0")

    (tmp_path / "heel").unlink()
    with aboard(tmp_path, data_dir):
        assert {levels(tmp_path, part)[len(frozen[part])] for part in OUTPUTS} == {"0"}
        wait_for(lambda: levels(tmp_path, "amber")[-1] == "1")
    assert {levels(tmp_path, part)[-1] for part in OUTPUTS} == {"0"}  # after SIGTERM
