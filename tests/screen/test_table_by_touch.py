"""Her booklet's table, by touch and from a stick, on the real service."""

from playwright.sync_api import expect

from tests.support.browser import assert_fits, browser, open_page, page  # noqa: F401
from tests.support.service import keelwatch_run, write_roll
from tests.support.skipper import Skipper
from tests.support.system import system  # noqa: F401


def test_a_table_is_read_from_a_stick_corrected_by_touch_and_sets_her_limit(page, system, tmp_path, data_dir):
    system.plug()
    (tmp_path / "slip.csv").write_text("draft,min GM\n1.2,0.4\n1.8,O.6\n")
    (system.stick / "Limits.CSV").write_text("Draught;Min. GM\n1,2;0,40\n1,8;6,0\n")
    options = ("--replay", write_roll(tmp_path / "roll.csv", lambda t_s: t_s % 0.7, 5), "--data", data_dir)
    with keelwatch_run(tmp_path, *options, "--speed", 200, **system.environment) as box:
        box.wait_until("status", lambda status: status["source"]["ended"])
        skipper = Skipper(page)
        page.goto(f"{box.url}/#settings")
        expect(page.locator("header")).to_contain_text(box.get("status")["vessel"]["name"])
        skipper.tap("Her limit", "Booklet table")
        page.set_input_files("input[type=file]", tmp_path / "slip.csv")
        skipper.sees("slip.csv, cell B3")
        assert_fits(page)
        skipper.tap("From a USB stick", "Limits.CSV", "Save")
        skipper.sees("Check row 2, Least GM")
        assert_fits(page)
        skipper.enter("Least GM", "0.6")
        skipper.tap("Save")
        skipper.sees("From her booklet")
        assert box.get("status")["limit"]["gm_m"] == 0.5

        page.tap("#open-stability")
        skipper.sees("GM limit 0.50 m at her usual draft")
        assert_fits(page)
        for tab, words in (("curve", "cross curves"), ("what_if", "This needs KM")):
            page.tap(f"#stability-tab-{tab}")
            skipper.sees(words)
        page.goto(f"{box.url}/#load")
        skipper.sees("Needs KM")
