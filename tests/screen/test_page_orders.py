"""The headline gives the orders of all that stands. test_page_walk.py checks that they can be read."""

from dataclasses import asdict, replace

from playwright.sync_api import expect

from appliance.common.reading import Alert, AlertState, Level
from tests.support.browser import browser, open_page, page  # noqa: F401
from tests.support.scripted_loop import SOUND_BOAT, loop, running_loop  # noqa: F401

LEVELS = {"c": Level.CAUTION, "w": Level.WARNING, "a": Level.ALARM}
# What the box lists, and what it folds away, as the icing and water-aboard scenarios go on.
ICING = [
    ("falling_gm:c", ""),
    ("low_gm:c", "falling_gm:c"),
    ("low_gm:w", "d3dcg:w falling_gm:c"),
    ("growing_list:w low_gm:w", "d3dcg:w falling_gm:c"),
    ("held_heel:a low_gm:a", "d3dcg:w growing_list:w falling_gm:c"),
]
WATER = [("water_aboard:w", "low_gm:w"), ("low_gm:a water_aboard:w", "d3dcg:w"), ("loll:a", "water_aboard:w")]


def show(page, loop, listed, folded):
    def alerts(names):
        pairs = (name.split(":") for name in names.split())
        return tuple(Alert(alert_id, LEVELS[level], AlertState.ACKNOWLEDGED) for alert_id, level in pairs)

    before = page.inner_text("#headline")
    loop.status = loop.status | {"folded": [asdict(alert) for alert in alerts(folded)]}
    loop.reading = replace(SOUND_BOAT, level=alerts(listed)[0].priority, alerts=alerts(listed))
    expect(page.locator("body")).to_have_attribute("data-level", loop.reading.level)
    expect(page.locator("#headline")).not_to_have_text(before, use_inner_text=True)
    return page.locator("#message-advice span")


def test_an_order_stays_as_she_gets_worse_and_is_given_once(page, loop):
    loop.show_on(page)
    for stages, order in ((ICING, "Clear ice."), (WATER, "Pump.")):
        for stage in stages:
            orders = show(page, loop, *stage)
            expect(orders.get_by_text(order)).to_have_count(1)
            expect(orders.get_by_text(order)).to_be_in_viewport(ratio=1)
    expect(orders.first).to_have_text("Never move weight to the high side.")


def test_each_language_shares_its_orders_alike_and_a_caution_does_not_crowd_them(page, loop):
    loop.show_on(page)
    page.tap("#open-settings")
    orders = show(page, loop, "held_heel:a low_gm:w storage:c", "trim:w d3dcg:w growing_list:w falling_gm:c")
    for language, first in (
        ("en", "Slack gear or load."),
        ("es", "Arríe arte o carga."),
        ("ja", "漁具と荷を緩めよ。"),
    ):
        loop.status = loop.status | {"display": {"language": language}}
        expect(orders.first).to_have_text(first)
        expect(orders).to_have_count(9)  # of the 16 in their advice
        expect(orders.last).to_be_in_viewport(ratio=1)
