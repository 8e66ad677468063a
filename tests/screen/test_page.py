"""The page in Chromium on the real web server, with scripted readings in place of the measuring loop."""

from dataclasses import replace

from playwright.sync_api import expect

from appliance.common.reading import Alert, AlertState, Level, Reading, UnknownReason
from appliance.limit.in_force import NEAR_THE_LIMIT
from tests.support.browser import (  # noqa: F401
    PALETTES,
    assert_accessible,
    browser,
    open_page,
    page,
)
from tests.support.scripted_loop import (  # noqa: F401
    SOUND_BOAT,
    SOURCE,
    TEXT,
    alerting,
    loop,
    running_loop,
)
from tests.support.service import wait_for


def middle_x(page, selector):
    box = page.locator(selector).first.bounding_box()
    return box["x"] + box["width"] / 2


def test_shows_a_reading_with_nothing_from_outside_and_nothing_inline(page, loop):
    complaints = []
    page.on("console", lambda line: "Content Security Policy" in line.text and complaints.append(line.text))
    loop.status |= {"vessel": {"name": "<b>=1+1"}}
    loop.show_on(page)
    for selector, words in {
        "#state": "OK",
        "#vessel": "<b>=1+1",
        "#gm-note": "0.61 to 0.80 m",
        "#gm-limit": "Limit 0.35",
        "#gm-reference": "Departure 0.84",
        "#peak-port": "Peak 9°",
        "#peak-starboard": "Peak 16°",
        "#d3dcg": "0.41",
        "#roll-period": "4.5",
        "#heave-period": "3.1",
        "#heave-period-note": "Estimated",
        "#heel": "12°",
        "#heel-side": "stbd",
        "#list": "On average: 2° to port",
    }.items():
        expect(page.locator(selector)).to_have_text(words)
    expect(page.locator("#source")).to_be_hidden()
    assert complaints == []


def test_the_mast_leans_to_the_side_that_is_down_and_the_pointer_crosses_the_limit(page, loop):
    def lean_px():
        return middle_x(page, "#boat .boat-solid") - middle_x(page, "#boat-panel")

    def pointer_past_limit_px():
        return middle_x(page, "#gm-panel .scale-pointer") - page.locator("#gm-limit").bounding_box()["x"]

    loop.show_on(page)
    assert middle_x(page, "#peak-starboard") > middle_x(page, "#boat-panel")
    assert (
        middle_x(page, "#peak-mark-port")
        < middle_x(page, "#boat-panel")
        < middle_x(page, "#peak-mark-starboard")
    )
    assert middle_x(page, "#gm-panel .scale-reference") > middle_x(page, "#gm-panel .scale-pointer")
    wait_for(lambda: lean_px() > 15 and pointer_past_limit_px() > 5)
    loop.reading = replace(SOUND_BOAT, heel_deg=-12.0, gm_m=0.3)
    wait_for(lambda: lean_px() < -15 and pointer_past_limit_px() < -5)


def test_a_gm_caution_has_its_own_words_and_its_zone_on_the_scale(page, loop):
    loop.show_on(page)
    loop.reading = alerting(Level.CAUTION, "low_gm")
    expect(page.locator("#message-title")).to_have_text(TEXT["alert.low_gm.caution.title"])
    warning, caution = page.locator("#gm-panel .scale").evaluate(
        "({style}) => ['warning', 'caution'].map((at) => parseFloat(style.getPropertyValue(`--at-${at}`)))"
    )
    assert abs(caution / warning - NEAR_THE_LIMIT) < 0.01


def test_goes_blank_without_data_whatever_the_wall_clock_does_and_comes_back(page, loop):
    loop.show_on(page)
    page.evaluate("Date.now = () => 0")
    loop.reading = None
    expect(page.locator("body")).to_have_attribute("data-level", "unknown")
    expect(page.locator("#message-title")).to_have_text(TEXT["unknown.no_data.title"])
    for selector in ("#gm", "#d3dcg", "#roll-period", "#heave-period", "#heel"):
        expect(page.locator(selector)).to_have_text("–")
    expect(page.locator("#boat")).to_be_hidden()
    angle = page.locator("#life").get_attribute("style")
    expect(page.locator("#life")).not_to_have_attribute("style", angle)
    loop.reading = SOUND_BOAT
    expect(page.locator("#state")).to_have_text("OK")


def test_says_why_it_does_not_know_even_under_an_alert(page, loop):
    loop.show_on(page)
    for reason in UnknownReason:
        loop.reading = Reading(t_s=1.0, unknown_reason=reason)
        expect(page.locator("#message-advice")).to_have_text(TEXT[f"unknown.{reason}.advice"])
    caution = Alert("not_calibrated", Level.CAUTION, AlertState.ACTIVE)
    loop.reading = Reading(1.0, level=Level.CAUTION, unknown_reason=UnknownReason.TOO_CALM, alerts=(caution,))
    expect(page.locator("#message-more")).to_have_text("Caution: Not calibrated")
    expect(page.locator("#state")).to_have_text("UNKNOWN")
    expect(page.locator("#message-advice")).to_have_text(TEXT["unknown.too_calm.advice"])
    warning = Alert("heel", Level.WARNING, AlertState.ACTIVE)
    loop.reading = replace(loop.reading, level=Level.WARNING, alerts=(warning,), time_to_limit_s=720.0)
    expect(page.locator("#state")).to_have_text("WARNING")
    expect(page.locator("#gm-note")).to_have_text(TEXT["unknown.too_calm.advice"])
    expect(page.get_by_text("At the limit in about 12 min")).to_be_visible()


def test_a_replay_has_a_banner_and_is_not_green_once_it_has_ended(page, loop):
    loop.status |= {"source": SOURCE | {"kind": "replay", "name": "trip.csv", "speed": 4}}
    loop.show_on(page)
    expect(page.locator("#source")).to_have_text("REPLAY · 4× speed · trip.csv")
    loop.status |= {"source": loop.status["source"] | {"ended": True}}
    expect(page.locator("#state")).to_have_text("UNKNOWN")
    expect(page.locator("#message-title")).to_have_text(TEXT["unknown.ended.title"])


def test_the_buttons_reach_the_box_and_say_when_they_do_not(page, loop):
    loop.show_on(page)
    expect(page.locator("#acknowledge")).to_be_disabled()
    loop.reading = alerting(Level.ALARM, "heel", "low_gm")
    expect(page.locator("#orders")).to_be_visible()
    page.tap("#open-alerts")
    expect(page.locator("#page-alerts")).to_contain_text(TEXT["alert.low_gm.advice"])
    page.tap("#silence")
    wait_for(lambda: loop.commands == ["silence"])
    page.tap("#acknowledge")
    wait_for(lambda: loop.commands == ["silence", "acknowledge"])
    loop.refusing = True
    page.tap("#acknowledge")
    expect(page.locator("#acknowledge")).to_have_text(TEXT["action.failed"])


# Notes the tones in each pattern that is playing. The sound starts out blocked, as in a phone's browser.
LISTEN = """
window.playing = new Map();
const {start, stop} = AudioBufferSourceNode.prototype;
AudioBufferSourceNode.prototype.start = function () {
  const wave = this.buffer.getChannelData(0);
  let tones = 0, last = -Infinity;
  wave.forEach((value, index) => {
    if (Math.abs(value) > 0.5) { tones += index - last > 1000; last = index; }
  });
  playing.set(this, {tones, tonesPerS: tones / this.buffer.duration, loop: this.loop});
  start.call(this);
};
AudioBufferSourceNode.prototype.stop = function () { playing.delete(this); stop.call(this); };
window.AudioContext = class extends AudioContext { constructor() { super(); this.suspend(); } };
"""


def test_sounds_as_the_box_does_and_asks_for_a_tap_while_it_may_not(page, loop):
    def playing():
        return page.evaluate("[...playing.values()]")

    page.add_init_script(LISTEN)
    loop.show_on(page)
    expect(page.locator("#sound-blocked")).to_be_visible()
    page.tap("#open-main")
    expect(page.locator("#sound-blocked")).to_be_hidden()
    assert playing() == []
    loop.status |= {"sound": "warning"}
    (warning,) = wait_for(playing)
    assert warning["tones"] == 2 and warning["loop"]
    loop.status |= {"sound": "alarm"}
    wait_for(lambda: [each["tonesPerS"] > 2 for each in playing()] == [True])
    loop.status |= {"sound": None}
    wait_for(lambda: playing() == [])


def test_every_level_can_be_read_in_every_palette(page, loop):
    loop.show_on(page)
    for palette in PALETTES:
        page.tap("#open-light")  # each alarm brings back the main page
        page.tap(f"#palette-{palette}")
        expect(page.locator("html")).to_have_attribute("data-palette", palette)
        for level in Level:
            loop.reading = alerting(level, *(["heel"] if level.rank > Level.UNKNOWN.rank else []))
            expect(page.locator("body")).to_have_attribute("data-level", level)
            assert_accessible(page, "color-contrast")


def test_dimming_is_kept_and_lifts_for_an_alarm(page, loop):
    loop.show_on(page)
    page.tap("#open-light")
    page.tap("#brightness-30")
    page.reload()
    expect(page.locator("#shade")).to_be_visible()
    expect(page.locator("#shade")).to_have_css("opacity", "0.7")
    loop.reading = alerting(Level.ALARM, "heel")
    expect(page.locator("#shade")).to_be_hidden()


def test_language_and_units_change_in_place_and_english_fills_the_gaps(page, loop):
    page.route(
        "**/text/es.json", lambda route: route.fulfill(json={"gm.label": "Estabilidad", "page.main": "Barco"})
    )
    loop.show_on(page)
    page.evaluate("window.notReloaded = true")
    loop.status |= {"display": {"language": "es", "units": "feet"}}
    expect(page.locator("#gm-panel h2")).to_have_text("Estabilidad")
    expect(page.locator("#open-main")).to_have_text("Barco")
    expect(page.locator("#gm-note")).to_have_text("2.00 to 2.62 ft")
    loop.status |= {"display": {"language": "xx", "units": "metres"}}
    expect(page.locator("#open-main")).to_have_text(TEXT["page.main"])
    assert page.evaluate("window.notReloaded")


def test_the_heartbeat_repeats_although_it_fails_and_stops_with_the_frames(page, loop):
    page.add_init_script(
        """window.beats = 0;
        const send = fetch;
        window.fetch = (path, how) =>
          path === "/page/heartbeat" ? Promise.reject(++beats) : send(path, how);"""
    )
    page.clock.install()
    page.goto(f"{loop.client.url}/?kiosk=1")
    expect(page.locator("#gm")).to_have_text("0.70")
    page.clock.run_for(11_000)
    assert page.evaluate("beats") >= 3
    page.evaluate("() => { window.requestAnimationFrame = () => 0; }")
    page.clock.run_for(100)
    beats = page.evaluate("beats")
    page.clock.run_for(11_000)
    assert page.evaluate("beats") == beats
