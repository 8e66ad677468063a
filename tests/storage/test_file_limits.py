"""Whatever stands in place of a stored file, the box says so, falls back, and does not read it."""

import io
import os
import random
import tracemalloc
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

import pytest

from appliance.calibration import Calibration, Inclining, RollTest, load_calibration, stored
from appliance.common.clocks import SteppedClock
from appliance.common.errors import InputError
from appliance.common.files import SMALL_FILE_BYTES, with_checksum
from appliance.limit.tables import read_tables
from appliance.monitor.state import WatchState
from appliance.service.commands.pin import PinLock
from appliance.stability.loading import load_condition
from appliance.storage.backup.archive import stage_backup, write_backup
from appliance.storage.backup.restoring import restore
from appliance.storage.folder_reader import FolderReader
from appliance.storage.logbook.reader import LogbookReader
from appliance.storage.watch_file import WatchFile
from appliance.storage.wiring import SpareWiring

CAUSE = "the limit is|not an ordinary file"
ROLL_TEST = RollTest(roll_period_s=4.6, damping_ratio=0.05, gm_m=0.6, gm_known=True, roll_coefficient=0.81)


def make_huge(path):
    path.touch()
    os.truncate(path, random.Random(path.name).randrange(25_000_000, 3_000_000_000))  # it takes no room


@pytest.fixture(
    params=[make_huge, os.mkfifo, lambda path: path.symlink_to("/dev/zero")], ids=["huge", "pipe", "device"]
)
def spoil(request):
    def put_at(path):
        path.unlink(missing_ok=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        request.param(path)

    return put_at


@contextmanager
def little_memory():
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


def opened(data_dir):
    reader = FolderReader(data_dir)
    assert reader.done.wait(30)
    return reader.folder()


def add_test(calibration):
    return calibration.model_copy(update={"roll_tests": (*calibration.roll_tests, ROLL_TEST)})


@pytest.fixture
def folder(data_dir):
    made = opened(data_dir)
    made.calibrate(add_test)
    made.tidy()
    return made


@pytest.mark.parametrize("name", ["vessel.toml", "calibration.json"])
def test_the_good_copy_stands_in_and_a_save_sets_the_file_aside(folder, spoil, name):
    spoil(folder.path / name)
    with little_memory():
        found = opened(folder.path)
        found.tidy()
    assert found.known == folder.known
    assert found.trouble.damage[name].restored
    with pytest.raises(InputError, match=f"{name}: .*({CAUSE})"):
        write_backup(folder.path, io.BytesIO(), False)
    found.save_settings(found.known.settings, {})
    with little_memory():
        assert opened(folder.path).trouble.damage == {}
    assert os.path.lexists(folder.path / f"{name}.damaged-1")


@pytest.mark.parametrize("name", ["vessel.toml", "calibration.json"])
def test_a_spoiled_copy_is_renewed_or_with_no_file_is_reported(folder, spoil, name):
    own, copy = folder.path / name, folder.path / "last-good" / name
    spoil(copy)
    with little_memory():
        (found := opened(folder.path)).tidy()
    assert (found.trouble.damage, copy.read_bytes()) == ({}, own.read_bytes())
    spoil(copy)
    own.unlink()
    assert opened(folder.path).trouble.is_lost(name)


def test_the_watch_state_falls_back_and_is_kept_again(tmp_path, spoil):
    state = WatchState(moored=True)
    (tmp_path / "last-good").mkdir()
    (tmp_path / "last-good/watch.json").write_bytes(with_checksum(state.to_json()))
    for spoiled, expected in (["watch.json"], state), (["watch.json", "last-good/watch.json"], None):
        for name in spoiled:
            spoil(tmp_path / name)
        with little_memory():
            (file := WatchFile(tmp_path)).flush()
        assert (file.found.state, file.found.damage.restored) == (expected, bool(expected))
        file.save(state, with_copy=True)
        file.close()
        assert (file.saved, file.problem) == (state, None)


def test_the_other_files_are_refused_by_name(folder, spoil):
    data_dir = folder.path
    for name in ("pin.json", "wiring.json", "loading.toml"):
        spoil(data_dir / name)
    with little_memory():
        with pytest.raises(InputError, match="Delete it to remove the PIN"):
            PinLock(data_dir, SteppedClock(), print).check("1234")
        with pytest.raises(InputError, match=f"loading.toml: .*({CAUSE})"):
            load_condition(data_dir / "loading.toml")
        assert (spare := SpareWiring(data_dir)).found() is None
        assert spare.keep(folder.known.settings) is None
    assert SpareWiring(data_dir).found().outputs == folder.known.settings.outputs


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_tables_are_neither_read_nor_backed_up_and_a_restore_replaces_them(folder, spoil, kind):
    write_backup(folder.path, backup := io.BytesIO(), False)
    for stem in ("kn", "hydrostatics"):
        spoil(folder.path / f"{stem}.{kind}")
    for use in (read_tables, lambda path: write_backup(path, io.BytesIO(), False)):
        with pytest.raises(InputError, match=rf"\.{kind}: .*({CAUSE})"):
            use(folder.path)
    draft_id = stage_backup(folder.path, io.BytesIO(backup.getvalue()), False)["id"]
    with little_memory():
        restore(folder, draft_id, with_logbook=False)
    assert read_tables(folder.path) is None


def test_a_pipe_in_the_logbook_holds_nothing_up(folder):
    (folder.path / "logbook/clips").mkdir(parents=True)
    os.mkfifo(folder.path / "logbook/clips/00000001-alarm.kwclip")
    write_backup(folder.path, backup := io.BytesIO(), False)
    assert b"kwclip" not in backup.getvalue()
    os.mkfifo(folder.path / "logbook/logbook.sqlite")
    with pytest.raises(InputError, match=CAUSE):
        LogbookReader(folder.path).trips()


def random_tests(rng):
    at, figure = datetime.fromtimestamp(rng.uniform(0, 2e9), UTC), rng.random
    scatter = {"period_scatter_s": figure(), "damping_scatter": figure(), "gm_error_m": figure()}
    roll = ROLL_TEST.model_copy(
        update={"roll_period_s": 4 + figure(), "gm_m": 1 + figure(), "at": at} | scatter
    )
    heels_deg = [figure() for _ in range(rng.randint(4, 9))]
    return roll, Inclining(
        gm_m=1 + figure(), gm_error_m=figure(), displacement_t=35, heels_deg=heels_deg, at=at
    )


def test_both_tests_every_week_for_fifty_years_open_whole(tmp_path):
    rng = random.Random(0)
    rolls, inclinings = zip(*(random_tests(rng) for _ in range(52 * 50)), strict=True)
    history = Calibration(roll_tests=rolls, inclinings=inclinings)
    (tmp_path / "calibration.json").write_text(
        history.model_dump_json(indent=2) + "\n"
    )  # as each release did
    assert load_calibration(tmp_path) == history


@pytest.mark.parametrize("seed", range(4))
def test_a_full_history_refuses_the_next_test_and_loses_none(folder, monkeypatch, seed):
    monkeypatch.setattr(stored, "MOST_BYTES", random.Random(seed).randrange(1000, 4000))
    saved = 1
    with suppress(InputError):
        while saved < 20:
            folder.calibrate(add_test)
            saved += 1
    with pytest.raises(InputError, match="would pass its limit"):
        folder.calibrate(add_test)
    assert len(opened(folder.path).known.calibration.roll_tests) == saved > 1


def test_a_save_cannot_make_the_vessel_file_too_long_to_read(folder):
    path = folder.path / "vessel.toml"
    before = path.read_bytes()
    path.write_bytes(before := before + b"#\n" * ((SMALL_FILE_BYTES - len(before)) // 2))
    with pytest.raises(InputError, match="would pass its limit"):
        folder.save_settings(folder.known.settings, {"limits": {"loll_deg": 7}})
    assert (path.read_bytes(), opened(folder.path).trouble.damage) == (before, {})
