"""The real service and the real `appliance.system.actions`, before fakes of the system's services."""

import json
import socket
import zipfile
from contextlib import suppress

import pytest
import requests

from appliance.settings.vessel_file import load_settings
from tests.support.phone import PIN, phone_url
from tests.support.service import PATIENCE_S, Client, free_port, keelwatch_run, wait_for
from tests.support.system import ask, system  # noqa: F401

GUARDED = (
    "clock",
    "zones",
    "hotspot",
    "power",
    "save",
    "link",
    "backups",
    "open-backup",
    "invite",
    "upload",
    "restore",
)


def change(box, **changes):
    named = {name.replace("__", "."): value for name, value in changes.items()}
    assert box.post("/page/settings", json.dumps({"changes": named})).ok


def listens(address, port):
    with suppress(ConnectionError), socket.create_connection((address, port), PATIENCE_S):
        return True
    return False


@pytest.mark.quick
def test_sticks_that_cannot_be_used_are_named_and_nothing_passes_without_the_pin(system, tmp_path, data_dir):
    with keelwatch_run(tmp_path, "--data", data_dir, **system.environment) as box:
        box.wait_for_folder()
        system.plug("sdz", mounted_at="/boot/firmware")  # a Pi that boots from USB
        assert ask(box, "save", kind="backup")["reason"] == "no_stick"
        system.plug(kind="ext4")
        assert ask(box, "save", kind="backup")["reason"] == "stick_format"
        system.plug()
        system.plug("sdb")
        assert ask(box, "backups")["reason"] == "several_sticks"
        del system.drives["sdb"]
        (system.stick / "Keelwatch").write_text("a file where the folder should be")
        assert ask(box, "save", kind="backup")["reason"] == "stick_failed"
        assert system.saved() == {}
        assert ask(box, "open-backup", name="../bus.conf")["reason"] == "no_backup"
        assert ask(box, "save", kind=["backup"])["reason"] == "bad_request"
        assert ask(box, "clock", local_time="2027-02-30T10:00")["reason"] == "bad_time"
        assert ask(box, "clock", zone="../../etc/passwd")["reason"] == "invalid"
        system.forbidden = {"Reboot"}
        assert ask(box, "power", action="restart")["reason"] == "not_allowed"
        system.forbidden = set()

        with phone_url(box) as url:
            phone = Client(int(url.rpartition(":")[2]))
            assert {ask(phone, name, action="restart")["reason"] for name in GUARDED} == {"no_pin_set"}
            assert box.post("/page/pin", json.dumps({"new": PIN})).ok
            assert {ask(phone, name, action="restart")["reason"] for name in GUARDED} == {"pin_needed"}
        assert {ask(box, name, action="restart")["reason"] for name in GUARDED} == {"wrong_pin"}
        assert box.request("GET", "/page/system/files/guessed").status_code == 404
        assert box.request("PUT", "/page/system/upload/guessed").status_code == 404
        assert (system.power, system.ahead_s, system.automatic) == ([], 0, True)


def test_a_new_card_takes_settings_wiring_and_logbook_from_a_stick(system, tmp_path, data_dir):
    with (data_dir / "vessel.toml").open("a") as file:
        file.write("[outputs]\nhorn_pin = 25\n")
    system.plug()
    with keelwatch_run(tmp_path, "--data", data_dir, **system.environment) as box:
        box.wait_for_folder()
        change(box, limits__heel_alarm_deg=31)
        wait_for(lambda: '"settings"' in box.request("GET", "/page/trips/1/events").text)
        name = ask(box, "save", kind="backup")["name"]
    with zipfile.ZipFile(system.stick / name) as archive:
        # With no sensor a warning comes, and its clip may be there by now.
        names = {name for name in archive.namelist() if not name.startswith("logbook/clips/")}
    assert names == {"keelwatch-backup.json", "vessel.toml", "logbook/logbook.sqlite"}

    new_card = tmp_path / "new"
    with keelwatch_run(tmp_path, "--data", new_card, **system.environment) as box:
        assert box.wait_for_folder()["setup"]["needed"]
        starts = box.log().count("The page is at")
        assert [each["name"] for each in ask(box, "backups")["backups"]] == [name]
        opened = ask(box, "open-backup", name=name)
        assert (opened["vessel"]["name"], opened["trips"]) == ("Example", 1)
        assert ask(box, "restore", id=opened["id"], logbook=True)["wiring"] == "restored"
        wait_for(lambda: box.log().count("The page is at") > starts)  # it has opened the backup's pins
        assert box.get("status")["limits"]["heel_alarm_deg"] == 31
        wait_for(lambda: len(box.request("GET", "/page/trips").json()) == 2)
    assert load_settings(new_card).outputs.horn_pin == 25
    with keelwatch_run(tmp_path, "--data", new_card) as box:
        box.wait_for_folder()
        assert "heel_alarm_deg" in box.request("GET", "/page/trips/1/events").text
        assert "backup_restored" in box.request("GET", "/page/trips/2/events").text


@pytest.mark.quick
def test_phones_and_feeds_are_switched_with_no_restart(tmp_path, data_dir):
    port, feed_port = free_port(), free_port()
    with (data_dir / "vessel.toml").open("a") as file:
        file.write(f"[nmea]\nip_port = {feed_port}\n")
    with keelwatch_run(tmp_path, "--data", data_dir, port=port) as box:
        box.wait_for_folder()
        for is_on in (True, False):
            assert (listens("127.0.0.2", port), listens("127.0.0.1", feed_port)) == (not is_on, not is_on)
            starts = box.log().count("The page is at")
            change(box, network__allow_phones=is_on, nmea__send="tcp" if is_on else "off")
            wait_for(lambda starts=starts: box.log().count("The page is at") > starts)
            wait_for(lambda is_on=is_on: listens("127.0.0.1", feed_port) == is_on)
            box.get("status")
        assert not listens("127.0.0.2", port)
        assert ask(box, "power", action="restart")["reason"] == "not_installed"
        with requests.Session() as http:
            http.trust_env = False
            refused = http.put(box.url + ask(box, "upload")["path"], b"a photograph" * 9000).json()
        assert refused["reason"] == "not_a_backup"
