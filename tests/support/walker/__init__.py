"""Finds every screen of the page, and measures each in many sizes, languages, units, lights and states."""

from dataclasses import asdict, dataclass
from pathlib import Path

from tests.support.browser import MISFITS

HERE = Path(__file__).parent
SEVEN_INCH_MM = 154  # the width of the picture, at 800×480 and at 1024×600
ORDERS_MM = 3.5


@dataclass(frozen=True)
class Glass:
    """A display, and the least height of capitals on it."""

    size: tuple[int, int]
    pixel_mm: float
    least_mm: float
    orders_mm: float = ORDERS_MM
    scrolls: bool = False


GLASSES = {
    "800×480": Glass((800, 480), SEVEN_INCH_MM / 800, least_mm=1.5),
    "1024×600": Glass((1024, 600), SEVEN_INCH_MM / 1024, least_mm=1.5),
    # The Touch Display 2. Normal sight reads 5 minutes of arc, which is 2.9 mm at 2 m.
    "upright": Glass((720, 1280), 87 / 720, least_mm=2.9),
    # A small one. It is read in the hand, at a quarter of the distance.
    "phone": Glass((360, 640), 62 / 360, least_mm=1.4, orders_mm=2.3, scrolls=True),
}


class Walker:
    """One loaded page, which takes its readings and answers from `situations` and no longer from the box."""

    def __init__(self, page, url, situations):
        self.page = page
        for name in ("measure.js", "walk.js"):
            page.add_init_script(path=HERE / name)
        page.add_init_script(f"window.misfits = {MISFITS}")
        page.route(
            "**/socket.io.esm.min.js",
            lambda route: route.fulfill(
                content_type="text/javascript", body="export const io = () => socket"
            ),
        )
        page.goto(url)
        page.wait_for_function("() => walker.isReady()", polling=50)
        page.tap("#open-light")  # the first touch lets a browser sound, as the kiosk's always may
        page.evaluate("(situations) => { walker.situations = situations }", situations)

    def find(self):
        return self.page.evaluate("walker.find()")

    def walk(self, screens, glass, language, units):
        """Each fault as (screen, look, fault). Each of a screen's `looks` has a name, a state and a light."""
        self.page.set_viewport_size(dict(zip(("width", "height"), glass.size, strict=True)))
        display = {"language": language, "units": units}
        plan = {"screens": screens, "display": display, "glass": asdict(glass)}
        return self.page.evaluate("(plan) => walker.walk(plan)", plan)
