"""The catalogues agree with each other, and with what the box has to say."""

import ast
import json
import re
from collections import Counter
from pathlib import Path

import pytest

import appliance
from appliance.common.language import FALLBACK, languages, load_catalogue
from appliance.common.reading import Level, UnknownReason
from appliance.monitor.alerts import ALERTS

pytestmark = pytest.mark.quick

PACKAGE = Path(appliance.__file__).parent
ENGLISH = load_catalogue()
TRANSLATIONS = [language for language in languages() if language != FALLBACK]
EVENT_WRITERS = {"note", "_note", "_note_quieting", "_log_event", "add_event", "_event"}


def entries(language):
    """File, key and words as written: `load_catalogue` would hide a gap or a key given twice."""
    return [
        (path.name, key, words)
        for path in sorted((PACKAGE / "common/language" / language).glob("*.json"))
        for key, words in json.loads(path.read_bytes(), object_pairs_hook=list)
    ]


def logged_kinds():
    """The kinds of event that the source gives to a writer, or names as a task's `event`."""
    named = []
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in EVENT_WRITERS:
                named += node.args
            elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "event":
                named.append(node.value)
    words = {node.value for node in named if isinstance(node, ast.Constant) and isinstance(node.value, str)}
    return {word for word in words if word.isidentifier()}  # an event's details may be JSON text


@pytest.mark.parametrize("language", TRANSLATIONS)
def test_a_language_has_exactly_the_english_keys_and_placeholders(language):
    def placeholders(name):
        return {(file, key): set(re.findall(r"\{\w*\}?", words)) for file, key, words in entries(name)}

    assert placeholders(language) == placeholders(FALLBACK)


@pytest.mark.parametrize("language", languages())
def test_no_text_is_blank_or_given_twice(language):
    written = entries(language)
    assert [key for _, key, words in written if not words.strip()] == []
    assert [key for key, count in Counter(key for _, key, _ in written).items() if count > 1] == []


@pytest.mark.parametrize("language", languages())
def test_no_two_levels_or_alerts_read_the_same(language):
    catalogue = load_catalogue(language)
    assert len({catalogue[f"state.{level}"] for level in Level}) == len(Level)
    assert len({catalogue[f"alert.{name}.title"] for name in ALERTS}) == len(ALERTS)


def test_every_alert_and_unknown_reason_has_its_text():
    subjects = [f"alert.{name}" for name in ALERTS] + [f"unknown.{reason}" for reason in UnknownReason]
    wanted = {f"{subject}.{part}" for subject in subjects for part in ("title", "advice")}
    wanted |= {f"report.summary.{reason}" for reason in UnknownReason}
    assert wanted - set(ENGLISH) == set()


def test_every_kind_of_logbook_event_has_its_text():
    kinds = logged_kinds()
    one_from_each_writer = {"harbour", "settings", "silenced", "clip_kept", "events_deleted", "restarted"}
    assert one_from_each_writer | {"roll_test"} <= kinds
    # An alert's events take the alert's title.
    wanted = {f"report.event.{kind}" for kind in kinds if not kind.startswith("alert_")}
    assert wanted - set(ENGLISH) == set()
