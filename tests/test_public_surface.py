"""The Python names and the flags that the architecture page promises are really there."""

import importlib
import re
from pathlib import Path

import click
import pytest

from appliance.cli import main

pytestmark = pytest.mark.quick

PAGE = Path(__file__).parent.parent / "docs/architecture.md"


def listed():
    """Each row of the page's table: the module, its earlier name if it has one, and what it offers."""
    section = PAGE.read_text(encoding="utf-8").split("\n### Python\n")[1].split("\n#")[0]
    rows = [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("| `")]
    return [[re.findall(r"`([\w.]+)`", cell) for cell in row] for row in rows]


@pytest.mark.parametrize(("today", "earlier", "names"), listed(), ids=lambda cell: "".join(cell[:1]))
def test_what_the_page_lists_imports_under_both_names(today, earlier, names):
    module = importlib.import_module(f"appliance.{today[0]}")
    assert names and not [name for name in names if not hasattr(module, name)]
    for name in earlier:
        assert importlib.import_module(f"appliance.{name}") is module


def test_a_module_in_a_moved_package_is_not_loaded_twice():
    from appliance.booklet.tables import Booklet as Earlier

    from appliance.stability.booklet import Booklet

    assert Earlier is Booklet


def test_a_name_that_never_was_is_not_found():
    with pytest.raises(ModuleNotFoundError, match="nothing"):
        importlib.import_module("appliance.sensing.nothing")


def test_the_page_lists_every_command_with_its_flags():
    rows = re.findall(r"^\| \[`([\w-]+)[^|]*\| (`--.*) \|$", PAGE.read_text(encoding="utf-8"), re.MULTILINE)
    context = click.Context(main)
    options = {name: main.get_command(context, name).params for name in main.list_commands(context)}
    assert {name: set(re.findall(r"--[\w-]+", flags)) for name, flags in rows} == {
        name: {flag for each in params for flag in each.opts + each.secondary_opts if flag.startswith("--")}
        for name, params in options.items()
    }
