"""What a failed card holds can still be taken off the box."""

import io
import shlex
import subprocess
import zipfile

import pytest

from tests.support.faults import aboard, wait_for_alerts
from tests.support.logbook import RecorderRun
from tests.support.system import ask

READ_ONLY = "for each in boat tmp; do mount --bind $each $each; mount -o remount,bind,ro $each; done"


def test_the_black_box_and_a_backup_come_off_a_read_only_card(tmp_path, data_dir):
    (data_dir / "logbook/clips").mkdir(parents=True)
    (data_dir / "logbook/clips/00000001-alarm.kwclip").write_bytes(b"motion")
    with RecorderRun(data_dir) as run:
        run.recorder.note("clip_kept", file="00000001-alarm.kwclip")
    for name in ("tmp", "run"):
        (tmp_path / name).mkdir()
    folder = shlex.quote(str(tmp_path))
    script = f'{READ_ONLY}; export TMPDIR={folder}/tmp RUNTIME_DIRECTORY={folder}/run; exec "$@"'
    mounted = ("unshare", "-Urm", "sh", "-ec", script, "sh")
    try:
        subprocess.run([*mounted, "true"], cwd=tmp_path, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this user may not mount in a namespace")
    with aboard(tmp_path, data_dir, before=mounted) as box:
        wait_for_alerts(box, "not_kept")
        for kind, folder in (("clips", ""), ("backup", "logbook/clips/")):
            content = box.request("GET", ask(box, "link", kind=kind, trip=1)["path"]).content
            assert zipfile.ZipFile(io.BytesIO(content)).read(f"{folder}00000001-alarm.kwclip") == b"motion"
