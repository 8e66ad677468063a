"""The logbook on a file system that is really full, or really read-only."""

import subprocess
import sys
from pathlib import Path

import pytest

from appliance.common.reading import Level
from appliance.storage.logbook.clip_store import ClipStore, RestartPoint

IN_A_NAMESPACE = ("unshare", "-Urm")


def test_on_a_small_card(tmp_path):
    try:
        subprocess.run([*IN_A_NAMESPACE, "mount", "-t", "tmpfs", "none", tmp_path], check=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this user may not mount in a namespace")
    tests = Path(__file__).with_name("on_a_small_card.py")
    command = [sys.executable, "-m", "pytest", "-q", "--tb=short", f"--basetemp={tmp_path}/in", tests]
    done = subprocess.run([*IN_A_NAMESPACE, *command], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_empty_clips_that_an_earlier_release_left_are_removed(tmp_path):
    (tmp_path / "clips").mkdir()
    for number in (1, 2):
        (tmp_path / f"clips/0000000{number}-alarm.kwclip").touch()
    store = ClipStore(tmp_path, 10**6, 10**6, lambda *_: None)
    store.add_restart_point(RestartPoint({}, b"state", is_continuous=False), 0)
    store.keep(Level.ALARM, 0)
    assert [path.name for path in tmp_path.glob("clips/*")] == ["00000003-alarm.kwclip"]
    assert not store.deleted_an_alarm
