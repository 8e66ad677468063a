"""What the screen says in an alarm, and how it guides at other times."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from appliance.common.reading import AlertState, Level, UnknownReason
from tests.support.browser import assert_accessible, assert_fits, browser, open_page, page  # noqa: F401
from tests.support.scripted_loop import CATALOGUES, SOUND_BOAT, TEXT, alerting, loop, running_loop  # noqa: F401

LEANING = {"held_heel_deg": -19.2, "held_trim_deg": 11.0, "peak_tilt_deg": 41.0, "holds_list": False}
FIGURES = {
    "held_heel": "19°",
    "heel": "16°",
    "loll": "19°",
    "tilt": "41°",
    "trim": "11°",
    "low_gm": "0.70",
    "d3dcg": "0.41",
}
BIGGEST = """() => {
  const size = (node) => parseFloat(getComputedStyle(node).fontSize);
  const leaves = [...document.querySelectorAll("#pages *")].filter((node) => !node.children.length);
  const figures = leaves.filter((node) => node.checkVisibility() && /\\d/.test(node.textContent));
  return figures.sort((a, b) => size(b) - size(a))[0].textContent;
}"""


def assert_above_the_buttons(page, selector):
    box = page.locator(selector).bounding_box()
    assert box["y"] + box["height"] <= page.locator("footer").bounding_box()["y"]


def test_the_measure_is_the_biggest_figure_and_an_alarm_gives_orders_in_every_language(page, loop):
    loop.status |= {"leaning": LEANING}
    loop.show_on(page)
    for language, words in CATALOGUES.items():
        loop.status |= {"display": {"language": language}}
        for alert_id, figure in FIGURES.items():
            loop.reading = alerting(Level.ALARM, alert_id)
            expect(page.locator("#message-advice")).to_have_text(words[f"alert.{alert_id}.advice"])
            assert page.evaluate(BIGGEST) == figure
            expect(page.get_by_text(words["orders.call"])).to_be_in_viewport(ratio=1)
            assert_fits(page)
    assert_accessible(page)
    loop.reading = replace(alerting(Level.WARNING, "growing_list"), list_deg=-8.2)
    expect(page.locator("#orders")).to_be_hidden()
    assert page.evaluate(BIGGEST) == "8°"


def test_an_upright_panel_shows_the_figure_and_the_orders_whole(open_page, loop):
    page = open_page((720, 1280))
    loop.status |= {"leaning": LEANING, "display": {"language": "es"}}
    loop.show_on(page)
    expect(page.locator("html")).to_have_attribute("lang", "es")
    loop.status |= {"silence_left_s": 23}
    for alert_id, figure in FIGURES.items():
        loop.reading = alerting(Level.ALARM, alert_id, state=AlertState.SILENCED)
        expect(page.locator("#message-title")).to_have_text(CATALOGUES["es"][f"alert.{alert_id}.title"])
        assert page.evaluate(BIGGEST) == figure
        cause, orders = (page.locator(each).bounding_box() for each in ("#cause", "#orders"))
        assert cause["y"] + cause["height"] <= orders["y"]
        assert_above_the_buttons(page, "#orders")
        assert_fits(page)


def test_an_alarm_brings_back_the_main_page_and_its_advice_outlasts_acknowledge(page, loop):
    loop.show_on(page)
    page.tap("#open-logbook")
    no_gm = {"gm_m": None, "stability": Level.UNKNOWN, "unknown_reason": UnknownReason.NO_RESONANCE}
    loop.reading = replace(alerting(Level.ALARM, "loll"), **no_gm)
    expect(page.locator("#orders")).to_be_visible()
    loop.reading = replace(alerting(Level.ALARM, "loll", state=AlertState.ACKNOWLEDGED), **no_gm)
    expect(page.locator("#acknowledge")).to_be_disabled()
    expect(page.locator("#orders")).to_be_visible()
    for name in ("harbour", "alerts", "main"):
        page.tap(f"#open-{name}")
        expect(page.locator(f"#page-{name}")).to_be_visible()
        expect(page.locator("#message-advice")).to_be_in_viewport(ratio=1)
        expect(page.locator("body")).not_to_contain_text("by feel")


def test_no_warning_says_to_judge_her_by_feel_whyever_gm_is_unknown(page, loop):
    loop.show_on(page)
    page.tap("#open-alerts")
    warned = replace(alerting(Level.WARNING, "held_heel"), gm_m=None, stability=Level.UNKNOWN)
    for reason in UnknownReason:
        loop.reading = replace(warned, unknown_reason=reason)
        expect(page.locator("#page-alerts")).to_contain_text(TEXT[f"unknown.{reason}.title"])
        assert "by feel" not in page.inner_text("body")
    loop.reading = replace(warned, unknown_reason=UnknownReason.NO_RESONANCE)
    page.tap("#open-main")
    expect(page.locator("#gm-note")).to_have_text(TEXT["orders.warning_without_gm"])


@pytest.mark.parametrize("size", [(800, 480), (720, 1280), (360, 640)])
def test_water_aboard_outweighs_a_gm_that_looks_sound(open_page, loop, size):
    page = open_page(size)
    loop.show_on(page)
    figure = page.locator("#cause-figure")
    for gm_m, shown in ((0.8, TEXT["cause.water.word"]), (0.21, "75")):  # it was 0.84 m at departure
        loop.reading = replace(alerting(Level.WARNING, "water_aboard"), gm_m=gm_m)
        expect(figure).to_have_text(shown)
        assert figure.bounding_box()["height"] > page.locator("#gm").bounding_box()["height"]
        assert_above_the_buttons(page, "#cause")
        assert_fits(page)


def test_an_alarm_sets_an_open_keypad_aside_and_gives_it_back(page, loop):
    loop.status |= {"harbour": {"started": True, "start_gm_m": 0.8, "marks": []}}
    loop.show_on(page)
    page.tap("#open-harbour")
    for label in (TEXT["harbour.mark_at"], "1"):
        page.get_by_role("button", name=label, exact=True).tap()
    loop.reading = alerting(Level.ALARM, "heel")
    expect(page.locator("#orders")).to_be_visible()
    assert_fits(page)
    page.tap("#resume")
    page.get_by_role("button", name="2", exact=True).tap()
    loop.reading = alerting(Level.ALARM, "heel", "low_gm")
    expect(page.locator("#orders")).to_be_visible()
    loop.reading = SOUND_BOAT
    expect(page.locator(".entry")).to_have_text("12")


def test_a_box_that_is_not_set_up_shows_its_alarm_and_then_goes_on_with_the_set_up(page, loop):
    loop.status |= {"setup_steps": {"resume": "display", "undone": []}}
    loop.status |= {"setup": {"needed": True}, "display": {"language": "en", "units": "metres"}}
    page.goto(loop.client.url)
    expect(page.locator(".step")).to_be_visible()
    loop.reading = alerting(Level.ALARM, "heel")
    expect(page.locator("#resume")).to_be_visible()
    loop.reading = alerting(Level.ALARM, "heel", state=AlertState.ACKNOWLEDGED)
    expect(page.locator("#acknowledge")).to_be_disabled()
    expect(page.locator("#orders")).to_be_visible()
    loop.reading = SOUND_BOAT
    expect(page.locator(".step")).to_be_visible()


def test_silence_counts_down(page, loop):
    loop.show_on(page)
    loop.reading = alerting(Level.ALARM, "heel", state=AlertState.SILENCED)
    for left_s in (30, 7):
        loop.status |= {"silence_left_s": left_s}
        expect(page.locator("#silence-left")).to_have_text(f"{left_s} s")
        assert_fits(page)
    loop.reading = alerting(Level.ALARM, "heel")
    expect(page.locator("#silence-left")).to_be_hidden()


def test_a_list_is_not_hidden_by_a_caution_about_the_box(page, loop):
    loop.show_on(page)
    loop.reading = alerting(Level.CAUTION, "storage")
    expect(page.locator("#message-title")).to_have_text(TEXT["alert.storage.title"])
    loop.status |= {"leaning": LEANING | {"holds_list": True}}
    expect(page.locator("#message-title")).to_have_text(TEXT["state.caution.title"])
    expect(page.locator("#message-more")).to_contain_text(TEXT["alert.storage.title"])
    loop.reading = replace(loop.reading, stability=Level.UNKNOWN)
    expect(page.locator("#message-more")).to_contain_text(TEXT["state.caution.title"])


def test_a_named_button_leads_to_the_graphs_and_each_page_has_its_help(page, loop):
    loop.show_on(page)
    expect(page.locator(".tile:has(#d3dcg) h2")).to_have_text("Top-weight margin")
    for name in ("harbour", "depart", "logbook", "diagnostics", "settings", "light", "alerts", "main"):
        page.tap(f"#open-{name}")
        expect(page.locator("#help")).to_have_text(TEXT[f"help.{name}"])
    for name in ("trends", "spectra", "d3dcg"):
        page.get_by_role("button", name=TEXT["page.graphs"]).tap()
        page.locator("#page-graphs").get_by_text(TEXT[f"page.{name}"]).tap()
        expect(page.locator("#help")).to_have_text(TEXT[f"help.{name}"])
        page.tap("#open-main")
