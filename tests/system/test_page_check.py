"""The doctor and the installer ask the real server for a reading, as the page does."""

import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from appliance.system import doctor
from appliance.system.kiosk import page_check
from tests.support.phone import relayed
from tests.support.scripted_loop import loop, running_loop  # noqa: F401
from tests.support.service import keelwatch_run

INSTALLING = Path(__file__).parents[2] / "scripts/installing"


def serves_page(port):
    script = f"""set -euo pipefail; source {INSTALLING}/actions.sh; source {INSTALLING}/release.sh
as_keelwatch() {{ {sys.executable} "${{@:2}}"; }}
PAGE_PORT={port} READING_TRIES=1; serves_page || exit 1"""
    result = subprocess.run(["bash", "-c", script], capture_output=True, text=True)
    return result.returncode == 0, result.stderr


def test_a_new_box_with_no_sensor_and_no_boat_passes(tmp_path):
    with keelwatch_run(tmp_path, "--data", tmp_path) as box:
        box.get("reading")
        port = urlsplit(box.url).port
        assert "by the page's socket" in doctor.check_page(port)
        assert serves_page(port) == (True, "")
    assert "Traceback" not in box.log()


def test_a_broken_socket_fails_the_doctor_and_draws_a_warning_from_the_installer(loop, monkeypatch):
    monkeypatch.setattr(page_check, "ANSWER_S", 1.0)
    with relayed(loop.client, fault="cut") as line:
        kept, warning = serves_page(line.port)
        assert kept and "socket fails" in warning
        line.fault = "silent"
        with pytest.raises(doctor.CheckError, match="goes on by HTTP"):
            doctor.check_page(line.port)


def test_stale_readings_fail_both(loop, monkeypatch):
    monkeypatch.setattr(page_check, "ANSWER_S", 1.0)
    port = urlsplit(loop.client.url).port
    loop.reading = None  # for 2 s more, the server still hands out the last one
    with pytest.raises(doctor.CheckError, match="no fresh reading"):
        doctor.check_page(port)
    assert serves_page(port) == (False, "")
