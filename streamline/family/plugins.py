"""What is installed: the families behind the entry point ``streamline.families``, and their parts.

A command, an inspector, a picture or a set of examples may also have an entry point to itself, in the
group ``streamline.commands``, ``.inspectors``, ``.pictures`` or ``.examples``.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from streamline.errors import InputError
from streamline.family.entry_points import registered
from streamline.family.family import Family, installed_family
from streamline.family.lazy import resolved

if TYPE_CHECKING:
    from streamline.certificate.format import Certificate
    from streamline.family.formats import Option, Reader


def families() -> list[Family]:
    """Every family that loads. A broken package says so when it is named, and stops no other."""
    loaded = []
    for name in registered("families"):
        with suppress(InputError):
            loaded.append(installed_family(name))
    return loaded


def family_of(problem: dict[str, Any]) -> Family | None:
    """The installed family to which a certificate's ``problem`` belongs, if there is one."""
    name, family_name = problem.get("name"), problem.get("family")
    if name == "model":
        return next((family for family in families() if family.name == family_name), None)
    sharing = [family for family in families() if family.problem and family.problem == name]
    named = [family for family in sharing if family.name == family_name]
    return next(iter(named or sharing), None)


def command_names() -> list[str]:
    """The names of all commands, sorted."""
    return sorted({*registered("commands"), *(name for family in families() for name in family.commands)})


def find_command(name: str) -> Any:
    """The click command of this name, or None. No other command is imported."""
    if name in registered("commands"):
        return registered("commands")[name].load()
    return next((resolved(family.commands[name]) for family in families() if name in family.commands), None)


def inspector_for(problem: dict[str, Any]) -> Callable[..., Any] | None:
    """The function that inspects a solution of this problem, if it has one of its own."""
    family = family_of(problem)
    return _entry_point("inspectors", problem) or (family.inspector if family else None)


def picture_for(problem: dict[str, Any]) -> Callable[..., Any] | None:
    """The function that draws a solution of this problem, if it has one of its own."""
    family = family_of(problem)
    return _entry_point("pictures", problem) or (family.picture if family else None)


def _entry_point(kind: str, problem: dict[str, Any]) -> Any:
    point = registered(kind).get(problem["name"])
    return point.load() if point else None


def examples() -> dict[str, Certificate]:
    """The well-known solutions of all families, by name."""
    named: dict[str, Certificate] = {}
    for family in families():
        named.update(resolved(family.examples))
    for point in registered("examples").values():
        named.update(point.load())
    return named


def readers() -> list[Reader]:
    """The readers of all families. One that several share is listed once."""
    return list({id(reader): reader for family in families() for reader in family.readers}.values())


def reading_options() -> dict[str, Option]:
    """The options of all readers, by name. Where two declare the same one, the first gives its help."""
    options: dict[str, Option] = {}
    for reader in readers():
        for option in reader.options:
            options.setdefault(option.name, option)
    return options


def output_formats() -> list[str]:
    """The formats in which some family writes. Any certificate can be written as ``json``."""
    own = (writer.format for family in families() for writer in family.writers)
    return list(dict.fromkeys(["json", *own]))
