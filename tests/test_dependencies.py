"""What we import, what pyproject.toml declares and what the locks pin all agree."""

import ast
import re
import sys
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from scripts.requirements import declared

pytestmark = pytest.mark.quick

ROOT = Path(__file__).parents[1]
DECLARED = {purpose: [Requirement(line) for line in lines] for purpose, lines in declared().items()}
PIN = re.compile(r"([\w.-]+==[\w.]+(?: ; [^\\\n/]+)?)(?: \\\n +--hash=sha256:[0-9a-f]{64})+\n")
# These run only in the boot test's machine, with the packages that it has.
EMULATED = ROOT / "scripts/booting/inside"


def lock_text(purpose):
    return (ROOT / f"scripts/locks/{purpose}.txt").read_text()


def pins(purpose):
    return [Requirement(line) for line in PIN.findall(lock_text(purpose))]


def names(requirements):
    return {canonicalize_name(requirement.name) for requirement in requirements}


def applies(requirement, extras=()):
    marker = requirement.marker
    return not marker or any(marker.evaluate({"extra": extra}) for extra in ("", *extras))


def version(pin):
    return next(iter(pin.specifier)).version


def with_all_they_need(requirements):
    """On this machine, going by the installed packages."""
    found, waiting = set(), list(filter(applies, requirements))
    while waiting:
        requirement = waiting.pop()
        found.add(requirement)
        needs = map(Requirement, metadata.requires(requirement.name) or [])
        waiting += [need for need in needs if need not in found and applies(need, requirement.extras)]
    return found


def outside_imports(path):
    modules = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not node.level:
            modules.append(node.module)
    ours = {"appliance", "scripts", "tests"}
    if path.is_relative_to(ROOT / "scripts"):  # a script's own folder is on its path
        ours |= {sibling.stem for sibling in path.parent.glob("*.py")}
    return {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - ours


@pytest.mark.parametrize(
    ("folder", "purpose"), [("appliance", "run"), ("tests", "test"), ("scripts", "test")]
)
def test_every_import_is_declared(folder, purpose):
    allowed = names(DECLARED[purpose]) | names(DECLARED["test-boot"])  # lgpio, which a Pi has from apt
    providers = metadata.packages_distributions()
    undeclared = [
        f"{path.relative_to(ROOT)} imports {module}"
        for path in (ROOT / folder).rglob("*.py")
        if not path.is_relative_to(EMULATED)
        for module in outside_imports(path)
        if allowed.isdisjoint(map(canonicalize_name, providers.get(module, [module])))
    ]
    assert not undeclared


@pytest.mark.parametrize("purpose", DECLARED)
def test_every_dependency_has_a_lower_bound(purpose):
    unbounded = [
        str(requirement)
        for requirement in DECLARED[purpose]
        if not any(bound.operator in (">=", "==") for bound in requirement.specifier)
    ]
    assert not unbounded


@pytest.mark.parametrize("purpose", DECLARED)
def test_a_lock_holds_only_versions_with_hashes_and_so_no_address(purpose):
    assert PIN.sub("", lock_text(purpose)) == ""


@pytest.mark.parametrize("purpose", DECLARED)
def test_a_lock_meets_what_is_declared(purpose):
    locked = pins(purpose)
    for requirement in DECLARED[purpose]:
        versions = [version(pin) for pin in locked if names([pin]) == names([requirement])]
        assert versions, f"{requirement} is not locked: run scripts/lock"
        assert all(each in requirement.specifier for each in versions), f"{requirement}: run scripts/lock"


@pytest.mark.parametrize("purpose", ["build", "run"])
def test_the_tests_run_on_the_versions_that_a_boat_gets(purpose):
    tested = {(pin.name, version(pin)) for pin in pins("test")}
    assert {(pin.name, version(pin)) for pin in pins(purpose)} <= tested


@pytest.mark.locked
@pytest.mark.parametrize("purpose", ["build", "run", "test"])
def test_a_lock_is_installed_and_holds_all_that_is_needed_and_no_more(purpose):
    locked = {pin.name: version(pin) for pin in pins(purpose) if applies(pin)}
    assert {name: metadata.version(name) for name in locked} == locked, "scripts/test installs the lock"
    needed = with_all_they_need(DECLARED[purpose])
    assert names(needed) == set(locked), "run scripts/lock"
    assert [need for need in needed if locked[canonicalize_name(need.name)] not in need.specifier] == []
