"""A new box is restored from a phone, with a real browser at each end."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from appliance.settings.vessel_file import load_settings
from tests.support.browser import browser, open_page  # noqa: F401
from tests.support.phone import PHONE, PIN, phone_url
from tests.support.service import free_port, wait_for
from tests.support.skipper import Skipper, new_box
from tests.system.actions.test_by_touch import waits_for
from tests.system.actions.test_over_http import listens

BACKUP = Path(__file__).parents[2] / "released/0c50eeb/backup.zip"


def test_a_new_box_is_restored_from_a_phone(open_page, tmp_path):
    with new_box(tmp_path, 1, port := free_port()) as box, phone_url(box) as url:
        if not box.request("GET", "/page/system").json()["addresses"]:
            pytest.skip("this computer is on no network")
        wheelhouse, phone = Skipper(open_page((800, 480))), Skipper(open_page((390, 844)))
        wheelhouse.page.goto(f"{box.url}/?kiosk=1")
        wheelhouse.tap("Restore a backup")
        assert not listens(PHONE, port)
        wheelhouse.tap("Restore from a phone", "Set a PIN", *PIN, "OK", *PIN, "OK")
        wheelhouse.checks("It works for an hour")
        wait_for(lambda: listens(PHONE, port))

        phone.page.goto(f"{url}/#restore")
        phone.tap(*PIN, "OK")
        with phone.page.expect_file_chooser() as chooser:
            phone.tap("Restore from this device")
        chooser.value.set_files(BACKUP)
        waits_for(phone, "Restore it only if")
        phone.tap("The logbook too")
        for each in (phone, wheelhouse):
            waits_for(each, "The box keeps its own PIN.")
            each.checks("Phones are off.")
        assert not load_settings(tmp_path / "data").network.allow_phones
        wait_for(lambda: len(box.request("GET", "/page/trips").json()) > 1)
        wheelhouse.tap("Next", *PIN, "OK")
        expect(wheelhouse.screen.locator("[data-step=level]")).to_be_visible()  # this box lies another way
