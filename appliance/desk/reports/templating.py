"""Renders a printable HTML page. All that is put into it is escaped, so a user's text stays text."""

from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from appliance.common.language import Text
from appliance.desk.reports import findings
from appliance.desk.reports.destination import open_destination
from appliance.storage.logbook.event_words import clock, local_time


def write_page(path: Path, template: str, text: Text, **values: object) -> None:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"clock": clock, "local": local_time, "percent": findings.percent}
    page = environment.get_template(template).render(t=text, version=version("keelwatch"), **values)
    with open_destination(path) as file:
        file.write(page.encode(errors="replace"))  # a file's name need not be valid Unicode
