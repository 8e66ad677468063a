import math
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from click.testing import CliRunner

from appliance.cli import main
from appliance.system.kiosk.browser import display_flag
from appliance.system.kiosk.client import heartbeat_age_s
from appliance.system.kiosk.supervisor import FIRST_HEARTBEAT_S, HEARTBEAT_TIMEOUT_S, HeartbeatCheck
from tests.support.service import children, free_port, is_running, keelwatch_run, wait_for


def stopped_at_s(age_s):
    """When a browser that starts at 0 s is given up, or None."""
    check = HeartbeatCheck(0.0)
    return next((t for t in range(1, 1000) if check.has_stopped(t, age_s(t))), None)


@pytest.mark.parametrize(
    ("age_s", "expected_s"),
    [
        pytest.param(lambda t: t % 5, None, id="beating"),
        pytest.param(lambda t: math.inf, FIRST_HEARTBEAT_S + 1, id="never drawn"),
        pytest.param(lambda t: t + 30, FIRST_HEARTBEAT_S + 1, id="only the last browser's beat"),
        pytest.param(lambda t: max(0, t - 10), 10 + HEARTBEAT_TIMEOUT_S + 1, id="falls silent"),
        pytest.param(lambda t: None if 100 < t < 500 else t % 5, None, id="server away"),
        pytest.param(
            lambda t: None if t <= 200 else math.inf, 200 + HEARTBEAT_TIMEOUT_S + 1, id="only server back"
        ),
    ],
)
def test_the_browser_is_given_up_only_when_the_page_is_silent(age_s, expected_s):
    assert stopped_at_s(age_s) == expected_s


def test_a_missing_browser_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    result = CliRunner().invoke(main, ["kiosk"])
    assert result.exit_code == 1
    assert "sudo apt install cage chromium" in result.output


@pytest.mark.parametrize(("calls", "platform"), [("notify_down", "x11"), ("notify_frame", "wayland")])
def test_a_cage_that_ends_no_touch_frames_is_used_through_xwayland(plant_program, calls, platform):
    plant_program("cage", f"# wlr_seat_touch_{calls}")
    assert display_flag() == f"--ozone-platform={platform}"


def descendants(pid, having=""):
    found = []
    for child in children(pid):
        with suppress(OSError):
            if having in Path(f"/proc/{child}/cmdline").read_text():
                found.append(child)
        found += descendants(child, having)
    return found


@contextmanager
def kiosk(folder, port):
    command = [sys.executable, "-m", "appliance", "kiosk", "--port", str(port)]
    log_path = folder / "kiosk.log"
    # Chromium's socket has no room for a path as long as pytest's.
    with log_path.open("w") as log, tempfile.TemporaryDirectory() as runtime:
        environment = os.environ | {"HOME": str(folder), "TMPDIR": runtime}
        with subprocess.Popen(command, stderr=log, env=environment) as process:
            try:
                yield process, log_path.read_text
            finally:
                process.terminate()
                print(log_path.read_text())
        assert list(Path(runtime).iterdir()) == []


@pytest.mark.parametrize("crash", [False, pytest.param(True, marks=pytest.mark.soak)])
def test_the_page_comes_up_past_a_stale_lock_and_comes_back_after_a_crash(tmp_path, plant_program, crash):
    """The real Chromium and service. There is no screen here, so a script stands in for cage."""
    if crash and not os.environ.get("KEELWATCH_SOAK"):
        pytest.skip("set KEELWATCH_SOAK=1 to wait as long as the box does")
    headless = "--headless --no-sandbox --ozone-platform=headless"
    headless += " --host-resolver-rules='MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'"
    plant_program("cage", f'shift 3; exec {shutil.which("chromium")} "$@" {headless}')
    old_profile = tmp_path / ".config/chromium"
    (old_profile / "Default").mkdir(parents=True)
    (old_profile / "SingletonLock").symlink_to("another-host-1234")
    (old_profile / "Default/Preferences").write_text('{"profile": {"exit_type": "Crashed"}}')
    port = free_port()

    def page_sends_heartbeats():
        age_s = heartbeat_age_s(port)
        return age_s is not None and age_s < 1.5

    def profile_of(browser):
        arguments = Path(f"/proc/{browser}/cmdline").read_text().replace("\0", " ")
        return Path(arguments.partition("--user-data-dir=")[2].split()[0])

    def kill_renderers_and_await_the_page():
        (first,) = children(process.pid)
        first_profile = profile_of(first)
        renderers = descendants(first, "--type=renderer")
        assert renderers
        for renderer in renderers:
            with suppress(ProcessLookupError):
                os.kill(renderer, signal.SIGKILL)

        wait_for(lambda: log().count("Starting the browser") == 2, 90)
        assert "heartbeat has stopped" in log()
        wait_for(page_sends_heartbeats, 90)
        assert not is_running(first)
        assert not first_profile.exists()

    with kiosk(tmp_path, port) as (process, log):
        wait_for(lambda: "Waiting for Keelwatch" in log())
        assert children(process.pid) == []
        with keelwatch_run(tmp_path, "--simulate", "demo", "--speed", 1, port=port):
            wait_for(page_sends_heartbeats, 90)
            if crash:
                kill_renderers_and_await_the_page()
            browser = descendants(process.pid)
    wait_for(lambda: not any(map(is_running, browser)))


def test_a_browser_that_ends_or_falls_silent_is_replaced_and_dies_with_the_kiosk(tmp_path, plant_program):
    """The first browser ends, the second never draws, and the third stays."""
    plant_program(
        "cage",
        f"cd {tmp_path}; mkdir first && exit 3; mkdir second && exec sleep 500; exec sleep 600",
    )
    script = """
from pathlib import Path
from appliance.system.kiosk import supervisor
supervisor.POLL_S, supervisor.HEARTBEAT_TIMEOUT_S, supervisor.FIRST_HEARTBEAT_S = 0.05, 0.2, 0
starts, open_browser = [], supervisor.open_browser
supervisor.open_browser = lambda url: starts.append(url) or open_browser(url)
supervisor.heartbeat_age_s = lambda port: 0.0 if len(starts) != 2 or not Path("second").exists() else 1e9
supervisor.keep_page_on_screen(1)
"""
    options = {"cwd": tmp_path, "env": os.environ | {"TMPDIR": str(tmp_path)}, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, **options) as process:
        try:
            (cage,) = wait_for(lambda: descendants(process.pid, "sleep\x00600"))
            assert children(process.pid) == [cage]
            assert len(list(tmp_path.glob("kiosk-*"))) == 1
        finally:
            process.kill()
        wait_for(lambda: not is_running(cage))
        log = process.stderr.read()
    assert "ended with status 3" in log
    assert "heartbeat has stopped" in log
