"""How the screen looks: its light at night, an upright panel, a turned one, and a phone's buttons."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
from flask import Flask
from matplotlib.image import imread
from playwright.sync_api import expect

from appliance.common.reading import Alert, AlertState, Level, UnknownReason
from appliance.desk.setups import simulation_setup
from appliance.screen import kiosk_routes
from tests.support.browser import assert_fits, browser, open_page, page  # noqa: F401
from tests.support.pins import pins  # noqa: F401
from tests.support.scripted_loop import SOUND_BOAT, TEXT, alerting, loop, running_loop  # noqa: F401
from tests.support.service import box_on_thread, wait_for

PANEL_PX = (720, 1280)  # Touch Display 2
LEGIBLE = 4.5  # WCAG's contrast for small text


def luminance(page, selector=None):
    """Of each pixel in a screenshot, by sRGB's formula: 0 is black and 1 is white."""
    clip = selector and page.locator(selector).bounding_box()
    rgb = imread(io.BytesIO(page.screenshot(clip=clip)))[..., :3]
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4) @ [0.2126, 0.7152, 0.0722]


def contrast(page, selector):
    """Between the ground, which is most of the box, and the cores of the letters."""
    light = luminance(page, selector) + 0.05
    ratios = light / np.median(light)
    return np.percentile(np.maximum(ratios, 1 / ratios), 99)


def choose_light(page, palette, percent):
    for button in ("#open-light", f"#palette-{palette}", f"#brightness-{percent}", "#open-main"):
        page.tap(button)
    expect(page.locator("#page-main")).to_be_visible()


def test_at_night_the_normal_state_is_dark(page, loop):
    loop.show_on(page)
    choose_light(page, "night", 100)
    whole, headline = luminance(page), luminance(page, "#headline")
    assert whole.mean() < 0.03
    assert headline.sum() / whole.sum() < headline.size / whole.size
    assert contrast(page, "#message-title") >= LEGIBLE


def test_whatever_is_not_ok_can_be_read_at_the_lowest_brightness(page, loop):
    readings = [
        alerting(Level.CAUTION, "low_gm"),
        replace(SOUND_BOAT, level=Level.UNKNOWN, unknown_reason=UnknownReason.TOO_CALM),
        *(
            replace(SOUND_BOAT, level=level, alerts=(Alert("heel", level, AlertState.ACKNOWLEDGED),))
            for level in (Level.WARNING, Level.ALARM)
        ),
    ]
    loop.show_on(page)
    for palette in ("day", "night"):
        choose_light(page, palette, 30)
        for reading in readings:
            loop.reading = reading
            expect(page.locator("body")).to_have_attribute("data-level", reading.level)
            expect(page.locator("#shade")).to_be_visible(visible=reading.level is not Level.ALARM)
            assert contrast(page, "#message-advice") >= LEGIBLE, (palette, reading.level)
        assert contrast(page, "#orders ul") >= LEGIBLE, palette
    loop.reading = SOUND_BOAT
    expect(page.locator("body")).to_have_attribute("data-level", "ok")
    assert luminance(page).max() < 0.05  # and all of it is dim again


def assert_buttons_in_view(page):
    covered = """(buttons) => buttons.filter((button) => {
      const {x, width, top, bottom} = button.getBoundingClientRect();
      return [top + 1, bottom - 1].some((y) => !button.contains(document.elementFromPoint(x + width / 2, y)));
    }).map((button) => button.id)"""
    buttons = page.locator("footer button:visible")
    assert buttons.count() >= 7
    assert buttons.evaluate_all(covered) == []


def test_an_upright_panel_has_its_tiles_back_after_an_alarm(open_page, loop):
    page = open_page(PANEL_PX)
    loop.show_on(page)
    loop.reading = alerting(Level.ALARM, "heel", "low_gm")
    expect(page.locator("#orders")).to_be_visible()
    assert_buttons_in_view(page)
    loop.reading = SOUND_BOAT
    expect(page.locator("#acknowledge")).to_be_hidden()
    expect(page.locator("#roll-period")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("size", [(360, 640), (390, 844)])
def test_a_phone_shows_every_button_whole_and_has_no_rotation(open_page, loop, size):
    page = open_page(size)
    loop.show_on(page)
    assert_buttons_in_view(page)
    page.tap("#open-light")
    expect(page.locator("#palette-day")).to_be_visible()
    expect(page.locator("#rotation")).to_have_count(0)
    loop.reading = alerting(Level.ALARM, "heel")
    expect(page.locator("#orders")).to_be_visible()
    orders = page.locator("#orders ul").bounding_box()
    assert orders["y"] + orders["height"] <= page.locator("footer").bounding_box()["y"]
    assert_buttons_in_view(page)


def on_glass(angle_deg, x, y):
    """Where a point of the picture lies on the panel, once the picture is turned clockwise."""
    width, height = PANEL_PX
    return {0: (x, y), 90: (width - y, x), 180: (width - x, height - y), 270: (y, height - x)}[angle_deg]


def test_each_rotation_turns_picture_taps_and_drags_alike(open_page, pins):
    def middle(selector, scroll=True):
        return view.locator(selector).evaluate(
            """(node, scroll) => {
              if (scroll) node.scrollIntoView({block: "center"});
              const {x, y, width, height} = node.getBoundingClientRect();
              return [x + width / 2, y + height / 2];
            }""",
            scroll,
        )

    def tap(selector):
        page.touchscreen.tap(*on_glass(angle_deg, *middle(selector)))

    def finger(kind, *point):
        points = [dict(zip("xy", on_glass(angle_deg, *point), strict=True))] if point else []
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    source, settings, _ = simulation_setup("sound", None, 20)
    vessel = settings.vessel.model_copy(update={"freeboard_m": 0.62})
    with box_on_thread(source, settings.model_copy(update={"vessel": vessel})) as client:
        client.wait_until("status", lambda each: each["standing"])
        page = open_page(PANEL_PX)
        page.goto(f"{client.url}/?kiosk=1")
        touch = page.context.new_cdp_session(page)
        view, angle_deg = page, 0
        for wanted_deg in (90, 180, 270, 0):
            tap("#open-light")
            tap(f"#rotation-{wanted_deg}")
            expect(page.locator(f"[data-rotation='{wanted_deg}'] iframe")).to_be_visible()
            view, angle_deg = page.frame_locator("iframe"), wanted_deg
            expect(view.locator(f"#rotation-{angle_deg}")).to_have_attribute("aria-pressed", "true")

            # By day the headline is the one coloured band. Turned back, the picture has it at the top.
            upright = np.rot90(luminance(page), angle_deg // 90)
            x, y = middle("#headline")
            assert x == pytest.approx(upright.shape[1] / 2, abs=10)
            assert np.median(upright[round(y)]) < 0.8 < np.median(upright[-round(y)])

            tap("#open-main")
            tap("#open-load")
            expect(view.locator("#loading-water")).to_have_text("Freeboard 0.62 m")
            x, y = middle(".grip")
            finger("touchStart", x, y)
            for up_px in (30, 60):
                finger("touchMove", x + 20, y - up_px)
            wait_for(lambda y=y: abs(middle(".grip", scroll=False)[1] - (y - 60)) < 4)
            finger("touchCancel")
        assert client.request("GET", "/page/heartbeat").json()["age_s"] < 20


def test_a_rotation_that_the_box_did_not_keep_is_not_shown_as_chosen(page, loop):
    page.route("**/page/rotation", lambda route: route.abort())
    page.goto(f"{loop.client.url}/?kiosk=1#light")
    page.tap("#rotation-180")
    expect(page.locator("#rotation h2")).to_have_text(TEXT["light.rotation_failed"])
    expect(page.locator("#rotation-0")).to_have_attribute("aria-pressed", "true")
    assert_fits(page)


def test_the_rotation_is_kept_beside_an_older_light_and_is_the_wheelhouses_alone(tmp_path):
    def restarted():
        app = Flask("appliance.screen.app")
        app.register_blueprint(kiosk_routes.blueprint(tmp_path))
        return app.test_client()

    kept = tmp_path / "screen.json"
    kept.write_text('{"format": 1, "palette": "night", "brightness": 45}')
    box = restarted()
    assert 'data-palette="night" data-brightness="45" data-rotation="0"' in box.get("/?kiosk=1").text
    assert box.post("/page/rotation", json={"rotation_deg": 270}).status_code == 200
    assert box.post("/page/light", json={"palette": "dusk", "brightness": 60}).status_code == 200

    box, phone = restarted(), {"environ_base": {"REMOTE_ADDR": "192.168.1.20"}}
    turned = box.get("/?kiosk=1").text
    assert 'data-palette="dusk" data-brightness="60" data-rotation="270"' in turned and "<iframe" in turned
    assert box.post("/page/rotation", json={"rotation_deg": 90}, **phone).status_code == 403
    with box.get("/?kiosk=1&framed=1", **phone) as answer:
        assert "data-rotation" not in answer.text and "X-Frame-Options" not in answer.headers

    for bad in (45, "90", None, [90]):
        kept.write_text(json.dumps({"palette": "night", "brightness": 45, "rotation_deg": bad}))
        assert (
            'data-palette="night" data-brightness="45" data-rotation="0"' in restarted().get("/?kiosk=1").text
        )
