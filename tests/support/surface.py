"""Describes the public surface of whichever `appliance` is importable, and compares two descriptions."""

import ast
import dataclasses
import importlib
import inspect
import re
import textwrap
from inspect import Parameter

import click

VALUE = "value"  # a constant, a field or a property; a callable is described by its signature
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def listed_modules(page):
    """Each row of the architecture page's table: the module, its earlier name if any, and what it offers."""
    section = page.split("\n### Python\n")[1].split("\n#")[0]
    rows = [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("| `")]
    return [[re.findall(r"`([\w.]+)`", cell) for cell in row] for row in rows]


def describe_name(module, name):
    """What `from appliance.module import name` gives, with the members of a class or a function's result."""
    try:
        thing = getattr(importlib.import_module(f"appliance.{module}"), name)
    except (ModuleNotFoundError, AttributeError):
        return {}
    return describe(thing)


def describe(thing):
    if not callable(thing):
        return {"": VALUE}
    if inspect.isclass(thing):
        return {"": _signature(thing)} | {f".{name}": kind for name, kind in _members(thing).items()}
    result = inspect.signature(thing).return_annotation
    members = _members(result) if inspect.isclass(result) else {}
    return {"": _signature(thing)} | {f"().{name}": kind for name, kind in members.items()}


def _members(cls):
    """Methods, properties and fields, but not class constants, or what a library's base class adds."""
    found = {}
    for base in reversed(cls.__mro__):
        if not base.__module__.startswith("appliance."):
            continue
        fields = [each.name for each in dataclasses.fields(base)] if dataclasses.is_dataclass(base) else []
        fields += getattr(base, "model_fields", ())
        found |= dict.fromkeys([*fields, *_assigned(base)], VALUE)
        for name, member in vars(base).items():
            if isinstance(member, staticmethod | classmethod):
                found[name] = _signature(getattr(base, name))
            elif inspect.isfunction(member):
                found[name] = _signature(member.__get__(base))
            elif hasattr(member, "__get__"):
                found[name] = VALUE
    usable = {"__call__", "__len__", "__iter__", "__getitem__", "__enter__", "__exit__"}
    return {name: found[name] for name in sorted(found) if name in usable or not name.startswith("_")}


def _assigned(cls):
    """The attributes that its methods set on `self`."""
    return [
        node.attr
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(cls))))
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if ast.unparse(node.value) == "self"
    ]


def _signature(function):
    """With no types, and 0 for every default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception with Python's own constructor
        return "(*args)"
    empty = Parameter.empty
    plain = [
        each.replace(annotation=empty, default=empty if each.default is empty else 0) for each in parameters
    ]
    return str(inspect.Signature(plain)).replace("=0", "=...")


def still_works(then, now):
    """Whether every use that `then` allowed is allowed by `now`, with each argument in the same role."""
    if now is None or VALUE in (then, now):
        return then == now
    old, new = (inspect.signature(eval(f"lambda {each[1:-1]}: 0")) for each in (then, now))
    kinds = {each.kind for each in new.parameters.values()}
    places = [each for each in new.parameters.values() if each.kind in POSITIONAL]
    given = set()  # the new parameters that every old call fills
    for place, was in enumerate(old.parameters.values()):
        if was.kind in VARIADIC:
            if was.kind not in kinds:
                return False
            continue
        by_name = new.parameters.get(was.name)
        by_name = by_name if by_name and by_name.kind is not Parameter.POSITIONAL_ONLY else None
        taker = by_name if was.kind is Parameter.KEYWORD_ONLY else next(iter(places[place:]), None)
        if taker is None or (was.kind is Parameter.POSITIONAL_OR_KEYWORD and taker is not by_name):
            return False
        if was.default is Parameter.empty:
            given.add(taker.name)
    return all(
        each.name in given or each.default is not Parameter.empty or each.kind in VARIADIC
        for each in new.parameters.values()
    )


def describe_commands(main):
    """Each command's flags, and its arguments by their places. The program's own flags are under ""."""
    context = click.Context(main)
    commands = {"": main} | {name: main.get_command(context, name) for name in main.list_commands(context)}
    return {name: dict(_parameters(command)) for name, command in commands.items()}


def _parameters(command):
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    for each in command.params:
        names = (
            [f"argument {arguments.index(each) + 1}"]
            if each in arguments
            else each.opts + each.secondary_opts
        )
        about = {
            "values": 0 if getattr(each, "is_flag", False) else each.nargs,
            "required": each.required,
            "repeats": each.multiple,
            "choices": list(getattr(each.type, "choices", ())),
        }
        yield from ((name, {key: value for key, value in about.items() if value}) for name in names)


def broken_flags(then, now):
    """Those of one command that have gone or take less, and those that must now be given."""

    def takes_as_much(old, new):
        choices = new.get("choices")
        return (
            old.get("values") == new.get("values")
            and new.get("repeats", False) >= old.get("repeats", False)
            and (not choices or set(old.get("choices", [None])) <= set(choices))
        )

    broken = [name for name, old in then.items() if name not in now or not takes_as_much(old, now[name])]
    return broken + [name for name in now if "required" in now[name] and "required" not in then.get(name, {})]


def field_paths(value, prefix=""):
    """Such as `vessel.name`, or `alerts.id` for a list of objects."""
    if isinstance(value, list):
        return {path for each in value for path in field_paths(each, prefix)}
    if not isinstance(value, dict):
        return set()
    return {
        path for key, each in value.items() for path in {prefix + key} | field_paths(each, f"{prefix}{key}.")
    }
