"""The tree and the manual hold together: imports flow one way, and links lead somewhere."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

pytestmark = pytest.mark.quick

ROOT = Path(__file__).parent.parent
MODULES = [path.relative_to(ROOT) for path in sorted((ROOT / "appliance").rglob("*.py"))]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def layers():
    """The first column of the architecture page's table of packages, from the top down."""
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    section = page.split("\n## Packages\n")[1].split("\n## ")[0]
    cells = re.findall(r"^\|([^|]*)\|", section, re.MULTILINE)
    return [name for cell in cells for name in re.findall(r"`(\w+)`", cell)]


def package_of(module):
    return module.with_suffix("").parts[1]


def packages_imported_by(module):
    """Imports inside functions count too."""
    names = []
    for node in ast.walk(ast.parse((ROOT / module).read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), ".".join(module.parent.parts))
            names += [f"{source}.{alias.name}" for alias in node.names]
    return {name.split(".")[1] for name in names if name.startswith("appliance.")}


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_the_architecture_page_lists_every_package_once():
    assert sorted(layers()) == sorted({package_of(module) for module in MODULES} - {"__init__"})


def test_imports_flow_one_way():
    order = [*layers(), "__init__"]
    against_the_flow = [
        f"{module} imports {imported}"
        for module in MODULES
        for imported in packages_imported_by(module)
        if order.index(imported) > order.index(package_of(module))
    ]
    assert not against_the_flow


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    links = re.findall(r'(?:\]\(|\b(?:src|href)=")([^)"\s]+)', text)
    assert not [link for link in links if not re.match(r"[a-z]+:", link) and not resolves(link, page)]
