"""A restored logbook joins the box's own: nothing of either is lost, and nothing is doubled."""

import errno
import io
import os
import random
import shutil
import sqlite3
import threading
import zipfile
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import pytest

from appliance.calibration import Calibration
from appliance.common.messages import RefusedError
from appliance.storage.backup import merged_trips
from appliance.storage.backup.archive import stage_backup, write_backup
from appliance.storage.backup.merging import LogbookMerger
from appliance.storage.backup.restoring import restore
from appliance.storage.folder import Folder
from appliance.storage.logbook import schema
from appliance.storage.logbook.reader import LogbookReader
from tests.conftest import VESSEL_TOML
from tests.support.bench import switch_on  # noqa: F401
from tests.support.logbook import NEW_YEAR_2026, RecorderRun
from tests.support.pins import pins  # noqa: F401
from tests.support.service import wait_for

DAY_S = 86400


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)


@contextmanager
def box(folder, day=0):
    folder.mkdir(exist_ok=True)
    (folder / "vessel.toml").write_text(VESSEL_TOML)
    with RecorderRun(folder, unix_s=NEW_YEAR_2026 + day * DAY_S) as run:
        run.folder = folder
        yield run


def sail(run, gm_m, duration_s=70):
    """A new trip, with a clip that is hers alone."""
    run.unix_s += 3600
    run.depart()
    run.read(duration_s - 5, gm_m=gm_m)
    keep_clip(run, f"motion at {gm_m}")
    run.read(5, gm_m=gm_m)
    settle(run)


def keep_clip(run, content):
    (clips := run.folder / "logbook/clips").mkdir(exist_ok=True)
    number = max((int(path.name[:8]) for path in clips.iterdir()), default=0) + 1
    (clips / f"{number:08}-alarm.kwclip").write_text(content)
    run.recorder.note("clip_kept", file=f"{number:08}-alarm.kwclip")


def settle(run):
    run.recorder.while_closed(lambda: None).result()
    run.recorder.flush()


def packed(folder):
    write_backup(folder, sink := io.BytesIO(), simulated=False)
    return sink.getvalue()


def put_back(folder, backup):
    draft_id = stage_backup(folder, io.BytesIO(backup), simulated=False)["id"]
    restore(Folder(folder, None, Calibration()), draft_id, True)


def merge(run, backup=None):
    if backup:
        put_back(run.folder, backup)
    notes = []
    merger = LogbookMerger(
        Folder(run.folder, None, Calibration()),
        run.recorder.while_closed,
        lambda _, trips: notes.append(trips),
    )
    merger.merge_all()
    run.recorder.flush()
    return merger.problem or notes


def story(folder):
    """All that the screens show of each trip, oldest first. A clip is told by its content."""

    def told(event):
        if "file" not in event.details:
            return event
        clip = folder / "logbook/clips" / event.details["file"]
        return replace(event, details=clip.exists() and clip.read_bytes())

    log = LogbookReader(folder)
    return [
        (replace(trip, id=0), list(log.readings(trip.id)), [told(each) for each in log.events(trip.id)])
        for trip in reversed(log.trips())
    ]


def clips(folder):
    return sorted(path.read_bytes() for path in folder.glob("logbook/clips/*"))


def change(run, script):
    def work():
        with closing(sqlite3.connect(schema.database_path(run.folder))) as database:
            database.executescript(script)

    run.recorder.while_closed(work).result()
    run.recorder.flush()


@pytest.fixture
def old(tmp_path):
    with box(tmp_path / "old") as run:
        sail(run, 0.51)
        sail(run, 0.52)
        yield run


@pytest.fixture
def new(tmp_path):
    with box(tmp_path / "new", day=30) as run:
        sail(run, 0.61)
        yield run


@pytest.mark.quick
def test_both_sides_come_whole_and_the_trip_under_way_goes_on(old, new):
    theirs, ours = story(old.folder), story(new.folder)
    assert merge(new, packed(old.folder)) == [3]
    assert story(new.folder) == theirs + ours
    new.read(70, gm_m=0.62)
    sail(new, 0.63)
    after = story(new.folder)
    assert after[:4] == theirs + ours[:1]
    assert [each.reading.gm_m for each in after[4][1]] == [0.61] * 70 + [0.62] * 70
    assert len(clips(new.folder)) == 4
    assert not list(new.folder.glob("*-logbook*"))

    change(new, "DELETE FROM readings_1; DELETE FROM readings_60")  # as the budget will, in time
    assert [{each.reading.gm_m for each in trip[1]} for trip in story(new.folder)[1:3]] == [{0.51}, {0.52}]


def test_nothing_is_doubled_by_a_second_restore_or_on_the_box_that_made_it(old, new):
    backup = packed(old.folder)
    merge(new, backup)
    for run in (new, old):
        for gm_m in (0.71, 0.72):
            before = story(run.folder), run.log.trips(), clips(run.folder)
            assert merge(run, backup) == [0]
            assert (story(run.folder), run.log.trips(), clips(run.folder)) == before
            sail(run, gm_m)


def test_a_later_backup_completes_a_trip_and_its_clip_and_an_earlier_one_takes_nothing_away(old, new):
    early, ours = packed(old.folder), story(new.folder)
    old.read(65, gm_m=0.4)
    with (old.folder / "logbook/clips/00000002-alarm.kwclip").open("a") as clip:
        clip.write(", and more")
    sail(old, 0.53)
    assert [merge(new, each) for each in (early, packed(old.folder), early)] == [[3], [1], [0]]
    assert story(new.folder) == story(old.folder) + ours
    assert len(clips(new.folder)) == 4


def test_what_the_box_had_deleted_for_room_comes_back(old):
    backup = packed(old.folder)
    sail(old, 0.53)
    whole = story(old.folder)
    change(
        old,
        "DELETE FROM readings_1 WHERE run_s < 100; DELETE FROM events WHERE trip_id = 1 OR id < 5; "
        "DELETE FROM trips WHERE id = 1",
    )
    (old.folder / "logbook/clips/00000001-alarm.kwclip").unlink()
    assert merge(old, backup) == [1]
    assert story(old.folder) == whole


def test_thinned_trips_stay_in_view_after_older_ones_that_are_not(old, new):
    sail(new, 0.62)
    change(new, "DELETE FROM readings_1 WHERE run_s <= 70")
    expected = story(old.folder) + story(new.folder)
    merge(new, packed(old.folder))
    assert story(new.folder) == expected
    assert expected[-2][1]


def test_a_clip_that_is_gone_does_not_become_another_trips(old, new):
    (old.folder / "logbook/clips/00000001-alarm.kwclip").unlink()
    expected = story(old.folder) + story(new.folder)
    merge(new, packed(old.folder))
    assert story(new.folder) == expected


@pytest.mark.parametrize(("day", "order"), [(-30, [0.51, 0.52, 0.61, 0.62]), (0, [0.51, 0.61, 0.52, 0.62])])
def test_a_clock_that_is_behind_or_alike_confuses_no_trips(old, tmp_path, day, order):
    with box(tmp_path / "new", day) as new:
        sail(new, 0.61)
        sail(new, 0.62)
        merge(new, packed(old.folder))
        assert [trip[0].lowest_gm_m for trip in story(new.folder) if trip[1]] == order


@pytest.mark.parametrize("seed", range(2))
def test_backups_may_go_to_and_fro_in_any_order(tmp_path, seed):
    chance, backups, sailed = random.Random(seed), [], {}
    with box(tmp_path / "one") as one, box(tmp_path / "other", day=1) as other:
        for gm_m in range(1, 7):
            sail(run := chance.choice([one, other]), gm_m, chance.randrange(6, 90))
            sailed[gm_m] = story(run.folder)[-1]
            backups.append(packed(run.folder))
            merge(chance.choice([one, other]), chance.choice(backups))
        merge(one, packed(other.folder))
        found = sorted((trip for trip in story(one.folder) if trip[1]), key=lambda trip: trip[0].lowest_gm_m)
        assert found == list(sailed.values())
        assert len(clips(one.folder)) == len(sailed)


@pytest.mark.parametrize("place", ["own", "shared"])
def test_a_released_backup_is_merged_once(place, request, tmp_path):
    parent = Path(__file__).parents[1] if place == "own" else request.getfixturevalue("shared")
    backup = (parent / "released/0c50eeb/backup.zip").read_bytes()
    zipfile.ZipFile(io.BytesIO(backup)).extractall(tmp_path / "unpacked")
    with box(tmp_path / "new", day=3650) as new:
        sail(new, 0.61)
        expected = story(tmp_path / "unpacked") + story(new.folder)
        shutil.copy(tmp_path / "unpacked/vessel.toml", new.folder)
        assert [merge(new, backup) for _ in range(2)] == [[len(expected) - 2], [0]]
        assert story(new.folder) == expected


def test_a_power_cut_at_any_step_loses_nothing(old, new, tmp_path, monkeypatch):
    expected, cards = story(old.folder) + story(new.folder), []
    put_back(new.folder, packed(old.folder))
    copying = threading.Lock()

    def copy_first(call):
        def step(*arguments, **keywords):
            if copying.acquire(blocking=False):
                if threading.current_thread() is threading.main_thread():
                    new.recorder.flush()  # a card does not change while it is copied
                cards.append(shutil.copytree(new.folder, tmp_path / f"card-{len(cards)}"))
                copying.release()
            return call(*arguments, **keywords)

        return step

    with monkeypatch.context() as patch:
        for name in ("rename", "replace", "unlink", "rmdir", "link"):
            patch.setattr(os, name, copy_first(getattr(os, name)))
        patch.setattr(merged_trips.MergedTrips, "_copy", copy_first(merged_trips.MergedTrips._copy))
        merge(new)
    assert len(cards) > 15
    for card in cards:
        with box(card, day=31) as run:
            sail(run, 0.7)  # its clip takes a number before the merge is taken up again
            assert merge(run) in ([], [0], [3])
            found = story(card)
            assert found[:4] == expected[:4]
            assert (found[4][1], found[4][2][: len(expected[4][2])]) == expected[4][1:]
            assert [trip[0].lowest_gm_m for trip in found[5:]] == [0.7]
            assert len(clips(card)) == 4


def test_the_swap_waits_for_a_report_that_is_being_read(old, new, monkeypatch):
    expected, report = story(old.folder) + story(new.folder), new.log.readings(2)
    read = [next(report)]
    monkeypatch.setattr("appliance.storage.backup.merging.time.sleep", lambda _: read.extend(report))
    assert merge(new, packed(old.folder)) == [3]
    assert (read, story(new.folder)) == (expected[-1][1], expected)


def test_a_failed_merge_says_so_and_is_tried_again(old, new, monkeypatch):
    ours = story(new.folder)
    with monkeypatch.context() as patch:
        patch.setattr(os, "link", Mock(side_effect=OSError(errno.ENOSPC, "No space left")))
        assert "No space left" in merge(new, packed(old.folder))
    assert story(new.folder) == ours
    assert not list(new.folder.rglob("merged.sqlite"))
    assert merge(new) == [3]


def test_a_damaged_logbook_is_set_aside_for_the_backups(old, new, monkeypatch):
    backup = packed(old.folder)
    sail(new, 0.62, 400)

    def spoil():
        with closing(sqlite3.connect(path := schema.database_path(new.folder))) as database:
            (pages,) = database.execute("PRAGMA page_count").fetchone()
        with path.open("r+b") as file:
            file.seek((pages - 3) * 4096)  # old readings, which the box itself would never look at
            file.write(bytes(4096))

    new.recorder.while_closed(spoil).result()
    monkeypatch.setattr("appliance.storage.backup.merging.time.sleep", lambda _: new.read(5))
    assert "was damaged" in merge(new, backup)
    assert story(new.folder)[:-1] == story(old.folder)
    assert (new.folder / "logbook/damaged-1/logbook.sqlite").exists()


@pytest.mark.parametrize(
    "damage", ["UPDATE trips SET start_s = 999 WHERE id = 1", "UPDATE events SET details = '[]'"]
)
def test_a_logbook_that_could_not_be_merged_is_refused(old, new, damage):
    change(old, damage)
    with pytest.raises(RefusedError, match="damaged"):
        put_back(new.folder, packed(old.folder))


@pytest.mark.quick
def test_the_horn_sounds_and_is_logged_while_a_merge_is_held_up(old, switch_on, pins, data_dir, monkeypatch):
    built, go_on, build = threading.Event(), threading.Event(), merged_trips.MergedTrips.build

    def slowly(*arguments):
        build(*arguments)
        built.set()
        go_on.wait()

    monkeypatch.setattr(merged_trips.MergedTrips, "build", slowly)
    put_back(data_dir, packed(old.folder))
    bench = switch_on(data_dir)
    assert built.wait(30)
    bench.skip(3)
    bench.tilt(55)
    assert bench.run(10, lambda: bench.status["sound"] == "alarm" and pins.horn.state) < 5
    bench.skip(6)
    bench.recorder.flush()
    ours = story(data_dir)
    go_on.set()
    wait_for(lambda: not list(data_dir.glob("*-logbook*")))
    assert story(data_dir) == story(old.folder) + ours
    assert {"alert_raised", "clip_kept"} <= {event.kind for event in ours[-1][2]}
