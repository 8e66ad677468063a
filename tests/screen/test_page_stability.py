"""The Stability page: an overload through the whole service, and its layout on scripted readings."""

from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

from appliance.common.reading import Band, Level, Reading
from appliance.desk.setups import simulation_setup
from appliance.limit.tables import LimitTable, read_tables
from appliance.limit.view import view
from appliance.settings import ASSUMED_BOAT
from tests.support.browser import (  # noqa: F401
    assert_accessible,
    assert_fits,
    browser,
    open_page,
    page,
    set_palette,
)
from tests.support.pins import pins, pulses  # noqa: F401
from tests.support.scripted_loop import CATALOGUES, TEXT, alerting, loop, running_loop  # noqa: F401
from tests.support.service import box_on_thread, wait_for

EXAMPLE = Path(__file__).parents[2] / "config/example-boat"
TABS = {"limit": "#stability-dot", "curve": "#stability-gz", "what_if": "#deck-gm"}


def test_an_overload_crosses_the_booklets_limit_and_sounds_the_horn(page, pins):
    source, settings, _ = simulation_setup("overload", None, 60)
    with box_on_thread(source, settings) as client:
        limit_m = client.wait_until("status", lambda each: each["booklet"])["limits"]["gm_warning_m"]
        assert limit_m > 0.6
        with client.events() as events:
            page.goto(client.url)
            expect(page.locator("#gm-limit")).to_have_text(f"Limit {limit_m:.2f}")
            page.tap("#open-stability")
            expect(page.locator("#stability-basis")).to_contain_text("No load is entered")
            readings = [events["reading"].get(timeout=30)]
            while readings[-1]["level"] not in ("warning", "alarm"):
                readings.append(events["reading"].get(timeout=30))
                assert readings[-1]["t_s"] < 900
        assert readings[-1]["alerts"][0]["id"] == "low_gm"
        assert readings[-1]["t_s"] > 240
        assert 0.35 < readings[-1]["gm_m"] < 1.15 * limit_m
        pins.horn.clear_states()
        wait_for(lambda: pulses(pins.horn) >= 2)
        expect(page.locator("#message-title")).to_have_text(TEXT["alert.low_gm.title"])
        page.tap("#stability-tab-curve")
        expect(page.locator("#stability-criteria")).to_contain_text("Fail")
        expect(page.locator("#stability-criteria dd").last).to_have_text("Pass")  # GM itself is over 0.35 m

        page.tap("#stability-tab-what_if")
        expect(page.locator("#deck-cause")).to_contain_text("Fails: A")
        assert_fits(page)

        page.tap("#acknowledge")
        page.tap("#stability-tab-limit")
        page.tap("[data-field='present.displacement_t']")
        for key in ("7", "0", "OK"):
            page.get_by_role("button", name=key, exact=True).tap()
        expect(page.locator("#stability-basis")).to_contain_text("at 70 t, as entered")
        assert client.get("status")["limits"]["gm_warning_m"] < 0.5


@pytest.fixture(scope="module")
def book():
    return LimitTable.of(read_tables(EXAMPLE), None)


def open_stability(page, loop, book, entered_t):
    shown = view(book, ASSUMED_BOAT, entered_t, Band(0.5, 0.42, 0.58))
    page.route("**/page/stability", lambda route: route.fulfill(json=shown))
    loop.status = loop.status | {"booklet": {"problem": None}}
    loop.show_on(page)
    page.tap("#open-stability")


@pytest.mark.parametrize("language", CATALOGUES)
def test_every_tab_fits_and_is_accessible_even_under_a_warning(page, loop, book, language):
    loop.status = loop.status | {"display": {"language": language}}
    loop.reading = alerting(Level.WARNING, "low_gm")
    open_stability(page, loop, replace(book, tables=replace(book.tables, calculated_gm_m=0.8)), None)
    expect(page.locator("#stability-finding")).to_contain_text("0.80")
    for (tab, drawn), palette in zip(TABS.items(), ("day", "night", "dusk"), strict=True):
        set_palette(page, palette)
        page.tap(f"#stability-tab-{tab}")
        expect(page.locator(drawn)).to_be_visible()
        expect(page.locator("#page-stability")).not_to_contain_text("stability.")
        assert_fits(page)
        assert_accessible(page)


def test_the_what_if_by_touch_and_nothing_is_shown_once_gm_is_unknown(open_page, loop, book):
    page = open_page((360, 740))
    open_stability(page, loop, book, 51)
    page.tap("#stability-tab-what_if")
    expect(page.locator("#what-if-weight")).to_have_text("2 t more")
    expect(page.locator("#deck-verdict")).to_have_text("Too much")
    before = page.inner_text("#deck-gm")
    page.tap("#what-if-heavier")
    assert page.inner_text("#deck-gm") < before
    assert_fits(page)

    loop.reading = Reading(t_s=700.0)
    expect(page.locator("#deck-verdict")).to_have_text("GM is unknown")
    for tab in ("limit", "curve"):
        page.tap(f"#stability-tab-{tab}")
        expect(page.locator(TABS[tab])).to_have_count(0)
        assert_fits(page)
    expect(page.locator("#stability-criteria")).to_have_text(TEXT["stability.unknown"])


def test_the_button_needs_tables_and_unreadable_ones_give_their_cause(page, loop):
    loop.show_on(page)
    expect(page.locator("#open-stability")).to_be_hidden()
    loop.status = loop.status | {"booklet": {"problem": "kn.csv, cell <b>C4</b> is not a number."}}
    page.tap("#open-stability")
    expect(page.locator("#stability-basis")).to_contain_text("cell <b>C4</b>")
    assert_fits(page)
