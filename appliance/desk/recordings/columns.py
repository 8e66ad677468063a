"""Which column of a table plays which role: from `--column`, or else from the header."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from appliance.common.errors import InputError
from appliance.desk.recordings.units import ACCEL_ROLES, GYRO_ROLES, OPTIONAL_ROLES, QUANTITIES, TEMP_ROLE

DEVICE_ROLE = "device"  # not a column: it chooses among the devices in one

# Matched against a name without its unit, in lower case, with only its letters and digits.
_NAMES = {
    "time": r"t|(elapsed|utc|unix|epoch|gps|date|logging)?time(stamp|elapsed|utc)?|elapsed|utc|epoch",
    "roll": r"(roll|heel)(angle)?",
    "pitch": r"(pitch|trim)(angle)?",
    "heave": r"heave",
    TEMP_ROLE: r"(chip|die|imu|mpu|gyro|sensor)?temp(erature)?",
    **{f"a{axis}": rf"(a|acc|accel|acceleration|accelerometer){axis}|{axis}acc(el)?" for axis in "xyz"},
    **{
        f"g{axis}": rf"(g|w|as|gyr|gyro|gyroscope|rotationrate|angularvelocity){axis}|{axis}gyro"
        for axis in "xyz"
    },
}
_OTHER_ROLE_NAMES = {"heel": "roll", "trim": "pitch", "temp_c": TEMP_ROLE, "temperature": TEMP_ROLE}
_RATE = re.compile(r"\s*([0-9]{1,9}(?:\.[0-9]+)?)\s*hz", re.IGNORECASE)
_BRACKETED_UNIT = re.compile(r"([^(\[（]*?)\s*[(\[（](.*)[)\]）]")


@dataclass(frozen=True)
class Choice:
    name: str
    unit: str | None
    scale: float = 1.0


@dataclass(frozen=True)
class Column:
    role: str
    index: int
    name: str
    unit: str | None
    chosen: bool = False  # named with --column
    scale: float = 1.0  # of one count, in the unit
    wrap: int = 0  # a counter starts again from 0 here

    @staticmethod
    def headed(
        role: str, index: int, name: str, usual_unit: str = "", scale: float = 1, wrap: int = 0
    ) -> "Column":
        """With the unit in its heading, or else the usual one."""
        unit = _split_unit(name, role)[1] or usual_unit or None
        return Column(role, index, name, unit, scale=scale, wrap=wrap)

    @property
    def advice(self) -> str:
        units = ", ".join(QUANTITIES[self.role].factors)
        rate = ", or a counter's rate, such as 100Hz" * (self.role == "time")
        return f"give {option(self.role, f'{self.name}:UNIT')}, where UNIT is one of {units}{rate}"


def option(role: str, value: str) -> str:
    """As it must be typed in a shell."""
    return f"--column {shlex.quote(f'{role}={value}')}"


def parse_choices(options: Sequence[str]) -> dict[str, Choice]:
    choices = {}
    for given in options:
        role, _, name = (part.strip() for part in given.partition("="))
        role = _OTHER_ROLE_NAMES.get(role.lower(), role.lower())
        if role not in (*QUANTITIES, DEVICE_ROLE) or not name:
            raise InputError(
                f"--column {given}: write ROLE=NAME[:UNIT], with a role of {', '.join(QUANTITIES)}"
            )
        if role in choices:
            raise InputError(f"--column names the role {role} twice")
        stem, colon, spelling = name.rpartition(":")
        unit = QUANTITIES[role].find_unit(spelling) if colon and role != DEVICE_ROLE else None
        rate = _RATE.fullmatch(spelling) if colon and role == "time" else None
        if rate and float(rate[1]):
            choices[role] = Choice(stem.strip(), "s", 1 / float(rate[1]))
        else:
            choices[role] = Choice(stem.strip() if unit else name, unit)
    return choices


def assign_columns(
    header: Sequence[str], choices: dict[str, Choice], known: Mapping[str, Column | None]
) -> list[Column]:
    """The time column, the motion columns, then any temperature. Raises ValueError with a message.

    `known` is what the kind of export says of its columns.
    """
    found = {role: [_chosen(header, role, choice, known.get(role))] for role, choice in choices.items()}
    taken = {columns[0].index for columns in found.values()}
    if len(taken) < len(found):
        raise ValueError("--column gives two roles to the same column")
    for role, column in known.items():
        if column and role not in found and column.index not in taken:
            found[role] = [column]
            taken.add(column.index)
    for role in QUANTITIES.keys() - found.keys() - known.keys():
        matches = [_recognise(index, name, role) for index, name in enumerate(header) if index not in taken]
        if columns := [column for column in matches if column]:
            found[role] = [column for column in columns if column.unit] or columns

    roles = ("time", *_motion_roles(set(found), set(choices)))
    if missing := [role for role in roles if role not in found]:
        fault = f"no column is recognised as {', '.join(missing)} among {_listed(header)}"
        raise ValueError(f"{fault}. {_how_to_name(missing)}")
    for role in roles:
        names = [column.name for column in found[role]]
        if len(names) > 1 and len(set(names)) == 1:
            raise ValueError(f"{_listed(names)} could each be {role}; rename all but one")
        # Several time columns are equivalent, but two roll columns are two sensors.
        if len(names) > 1 and role != "time":
            options = " or ".join(option(role, name) for name in dict.fromkeys(names))
            raise ValueError(f"{_listed(names)} could each be {role}; choose with {options}")
    if GYRO_ROLES[0] in roles and len(found.get(TEMP_ROLE, ())) == 1:
        roles += (TEMP_ROLE,)
    return [found[role][0] for role in roles]


def _how_to_name(missing: list[str]) -> str:
    def options(roles: Sequence[str]) -> str:
        return " ".join(f"--column '{role}=NAME:{QUANTITIES[role].unit}'" for role in roles)

    advice = f"Give {options(missing)}, with the heading for NAME and its own unit"
    if "roll" in missing:
        return f"{advice}. For a gyro, give {options(GYRO_ROLES)} in place of roll"
    if set(missing) >= set(GYRO_ROLES):
        return f"{advice}. An accelerometer alone cannot show her roll: record the gyroscope too"
    return advice


def _motion_roles(found: set[str], chosen: set[str]) -> tuple[str, ...]:
    six_axes = ACCEL_ROLES + GYRO_ROLES
    angles = ("roll", *(role for role in OPTIONAL_ROLES if role in found))
    if chosen & set(ACCEL_ROLES):
        return six_axes
    if "roll" in chosen and not chosen & set(GYRO_ROLES):
        return angles
    if found >= set(six_axes):
        return six_axes
    if "roll" in found and not chosen & set(GYRO_ROLES):
        return angles
    return GYRO_ROLES if found & set(six_axes) else angles


def _chosen(header: Sequence[str], role: str, choice: Choice, known: Column | None) -> Column:
    wanted = choice.name.casefold()
    matches = (
        [i for i, name in enumerate(header) if choice.name in (name, repr(name)[1:-1])]
        or [i for i, name in enumerate(header) if name.casefold() == wanted]
        or [i for i, name in enumerate(header) if _split_unit(name, role)[0].casefold() == wanted]
    )
    if len(matches) > 1:
        raise ValueError(f"{len(matches)} columns are called {choice.name!r}; rename all but one")
    if not matches:
        units = f"; the units for {role} are {', '.join(QUANTITIES[role].factors)}" * (":" in wanted)
        raise ValueError(f"there is no column {choice.name!r} among {_listed(header)}{units}")
    name = header[matches[0]]
    column = known if known and known.index == matches[0] else Column.headed(role, matches[0], name)
    column = replace(column, chosen=True)
    if choice.unit is None:
        return column
    return replace(column, unit=choice.unit, scale=choice.scale if role == "time" else column.scale)


def _recognise(index: int, name: str, role: str) -> Column | None:
    stem, unit = _split_unit(name, role)
    if role == "time" and re.fullmatch(r"(milli)?seconds([ _]elapsed)?|millis", stem, re.IGNORECASE):
        return Column(role, index, name, QUANTITIES[role].find_unit(re.split("[ _]", stem)[0]))
    if role in GYRO_ROLES and not unit and name.casefold().endswith(("(g)", "_g")):
        return None  # gx in g is an accelerometer's axis
    is_match = re.fullmatch(_NAMES[role], re.sub(r"[\W_]", "", stem.casefold()))
    return Column(role, index, name, unit) if is_match else None


def _split_unit(name: str, role: str) -> tuple[str, str | None]:
    quantity = QUANTITIES[role]
    if match := _BRACKETED_UNIT.fullmatch(name):
        stem, unit_in_stem = _split_unit(match[1], role)
        unit = quantity.find_unit(match[2])
        return stem, unit if unit_in_stem in (None, unit) else None
    for gap in re.finditer(r"[\s_/,-]+|(?=°)", name):
        if unit := quantity.find_unit(name[gap.end() :]):
            return name[: gap.start()], unit
    return name, None


def _listed(names: Sequence[str]) -> str:
    """Lists them all, since the wanted one may be the last."""
    return ", ".join(repr(name) for name in names if name)
