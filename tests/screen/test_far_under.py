"""What the screen tells a boat that is always far under her limit."""

from dataclasses import replace

from playwright.sync_api import expect

from appliance.common.reading import Level
from appliance.limit.in_force import GmLimit
from tests.support.browser import assert_fits, browser, open_page, page  # noqa: F401
from tests.support.scripted_loop import CATALOGUES, alerting, loop, running_loop  # noqa: F401


def test_the_notice_leads_to_what_to_do_and_gives_way_to_a_warning(page, loop):
    words = CATALOGUES["es"]  # the longest
    loop.reading = caution = replace(alerting(Level.CAUTION, "low_gm"), stability=Level.CAUTION)
    loop.status = loop.status | {
        "display": {"language": "es"},
        "berth": "afloat",
        "limit": GmLimit(0.35, estimate_m=1.2, usual_m=1.2).to_json(),
        "standing": {"helps": ["shelter", "peak_angle", "more_freeboard"], "is_by_peak": True},
        "far_under": {"gm_m": 0.7, "limit_m": 1.2, "unread": True},
    }
    loop.show_on(page)
    expect(page.locator("#far-under")).to_contain_text("1.20")
    expect(page.locator("body")).to_contain_text(words["alert.low_gm.far_under_peak.advice"][-6:])
    assert_fits(page)
    loop.reading = alerting(Level.WARNING, "heel")
    expect(page.locator("#far-under")).to_be_hidden()

    loop.reading = caution
    page.tap("#open-under")
    expect(page.locator("#page-under")).to_contain_text(words["setup.standing.help.peak_angle"])
    assert_fits(page)
    page.route("**/page/far-under", lambda route: route.fulfill(json={"ok": True}))
    page.get_by_role("button", name=words["under.read"]).tap()

    page.tap("#open-depart")
    page.tap("#depart-keep")
    expect(page.locator("#page-under")).to_be_visible()
