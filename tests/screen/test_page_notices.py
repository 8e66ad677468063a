"""How the page shows a running test, a failed part, and an alert that it has never heard of."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

import appliance
from appliance.common.reading import Alert, AlertState, Level, UnknownReason
from tests.support.browser import assert_fits, browser, open_page, page  # noqa: F401
from tests.support.scripted_loop import CATALOGUES, SOUND_BOAT, TEXT, alerting, loop, running_loop  # noqa: F401

SIZES = [(800, 480), (360, 640), (480, 800)]
UNJUDGED = replace(SOUND_BOAT, level=Level.UNKNOWN, stability=Level.UNKNOWN)


def faults(*places):
    alerts = tuple(Alert("box_fault", Level.CAUTION, AlertState.ACTIVE, place) for place in places)
    return replace(SOUND_BOAT, level=Level.CAUTION, alerts=alerts)


@pytest.mark.parametrize("size", SIZES)
def test_a_running_test_is_named_on_the_main_page_with_a_way_to_end_it(open_page, loop, size):
    page = open_page(size)
    loop.show_on(page)
    loop.reading = replace(UNJUDGED, gm_m=None, unknown_reason=UnknownReason.UNDER_TEST)
    for language, words in CATALOGUES.items():
        for kind in ("starboard", "roll_test", "incline"):
            task = {"kind": kind, "heeling": True}
            loop.status = loop.status | {"display": {"language": language}, "task": task, "berth": "moored"}
            expect(page.locator("#test-notice h2")).to_have_text(words[f"test.{kind}"])
            expect(page.locator("#message-title")).to_have_text(words["unknown.under_test.title"])
            expect(page.locator("#end-test")).to_be_in_viewport(ratio=1)
            assert_fits(page)
    loop.reading = alerting(Level.WARNING, "held_heel")
    expect(page.locator("#cause")).to_be_visible()
    expect(page.locator("#end-test")).to_be_visible()
    assert_fits(page)


def test_checks_and_the_list_of_alerts_name_each_failed_part(page, loop):
    loop.show_on(page)
    loop.reading = faults("estimator", "low_gm", "a_new_part")
    expect(page.locator("#message-title")).to_have_text("Fault in the box")
    expect(page.locator("#message-more")).to_have_text("")
    names = ["Working out GM", "The alert “Low stability”", "a_new_part"]
    page.tap("#open-alerts")
    expect(page.locator("#page-alerts h2")).to_have_text([f"Fault in the box: {name}" for name in names])
    page.goto(f"{loop.client.url}/#diagnostics")
    expect(page.locator("#diagnostics-parts")).to_have_text(f"Failed: {' · '.join(names)}")
    assert_fits(page)
    loop.reading = SOUND_BOAT
    expect(page.locator("#diagnostics-parts")).to_be_hidden()


def test_no_limit_is_drawn_while_hers_is_not_known(page, loop):
    loop.show_on(page)
    loop.reading = replace(UNJUDGED, unknown_reason=UnknownReason.NO_LIMIT)
    loop.status = loop.status | {"limit": {"known": False}}
    expect(page.locator("#gm-limit")).to_have_text("Limit –")
    expect(page.locator("#gm")).to_have_text("0.70")


def test_every_part_behind_a_boundary_has_a_plain_name():
    source = "".join(path.read_text() for path in Path(appliance.__file__).parent.rglob("*.py"))
    parts = set(re.findall(r'(?:boundary\.| )run\(\s*"(\w+)",', source))
    assert {"guard", "estimator", "logbook", "page"} <= parts
    assert {f"part.{part}" for part in parts | {"worker"}} - set(TEXT) == set()


def test_a_new_alert_needs_only_its_words(page, loop):
    words = {"alert.icing.title": "Icing up", "alert.icing.advice": "Break it off."}
    page.route("**/text/en.json", lambda route: route.fulfill(json=TEXT | words))
    loop.show_on(page)
    loop.status = loop.status | {"leaning": {"holds_list": True}}
    for level in (Level.CAUTION, Level.WARNING, Level.ALARM):
        loop.reading = alerting(level, "icing")
        expect(page.locator("#state")).to_have_text(TEXT[f"state.{level}"])
        expect(page.locator("#message-title")).to_have_text("Icing up")
        assert_fits(page)
    expect(page.locator("#message-advice")).to_have_text("Break it off.")
    assert (
        page.locator("#orders").bounding_box()["width"] == page.locator("#page-main").bounding_box()["width"]
    )


@pytest.mark.parametrize("language", CATALOGUES)
def test_depart_speaks_of_no_alert_when_she_is_worse_but_none_stands(page, loop, language):
    words = CATALOGUES[language]
    loop.show_on(page)
    loop.status = loop.status | {"hidden_by_departure": ["falling_gm"], "display": {"language": language}}
    expect(page.locator("html")).to_have_attribute("lang", language)
    page.tap("#open-depart")
    expect(page.locator("#depart-hidden b")).to_have_text(words["depart.hides.falling_gm"])
    expect(page.locator("#page-depart")).not_to_contain_text(re.compile("alert|警[告報]"))
    page.tap("#depart-keep")
    expect(page.locator("#page-depart")).to_contain_text(words["depart.done.kept"])
    expect(page.locator("#page-depart")).not_to_contain_text(re.compile("alert|警[告報]"))


def test_an_alarm_that_takes_the_screen_leaves_the_test_running_until_another_tab_is_tapped(page, loop):
    actions = []

    def note(route):
        actions.append(route.request.post_data_json["action"])
        route.fulfill(json={"ok": True})

    page.route("**/page/task", note)
    task = {"kind": "roll_test", "state": "running", "heeling": True, "progress": {}}
    loop.status = loop.status | {"setup": {"needed": False}}
    loop.show_on(page)
    loop.status = loop.status | {"task": task}
    page.tap("#open-settings")
    with page.expect_response("**/page/task"):
        page.get_by_text(TEXT["settings.roll_test"]).tap()
    loop.reading = alerting(Level.ALARM, "heel")
    page.tap("#resume")
    expect(page.locator(".coach")).to_be_visible()
    assert set(actions) == {"hold"}
    with page.expect_response(lambda response: "leave" in (response.request.post_data or "")):
        page.tap("#open-main")
