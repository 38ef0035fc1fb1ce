"""Write docs/reference/api.md from the docstrings of the public names: ``python docs/generate_api.py``.

A package is public if it has an ``__init__.pyi``, and its public names are those in ``__all__``.
"""

import dataclasses
import inspect
from collections.abc import Iterator
from enum import Enum
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from streamline.family import Family

ROOT = Path(__file__).parents[1]
MISSING = "*This has no docstring.*"
OPENING = """\
# API reference

These are the public names of the library. [The library page](../guides/library.md) introduces them with examples.
`python docs/generate_api.py` writes this page from the docstrings, so make any change there.
"""


def public_packages() -> list[str]:
    """The method's packages, and then the families'."""
    packages = ["streamline.verify.vdw"]  # it has one name, and needs no lazy imports
    for top in "streamline", "constructions":
        for stub in (ROOT / top).rglob("__init__.pyi"):
            packages.append(".".join(stub.parent.relative_to(ROOT).parts))
    return sorted(packages, key=lambda name: (name.startswith("constructions"), name))


def page() -> str:
    parts, homes = [OPENING.rstrip()], {}
    for name in public_packages():
        package = import_module(name)
        parts += [f"## {name}", docstring(package).split("\n\n")[0]]
        for member in package.__all__:
            thing = getattr(package, member)
            parts.append(f"### {member}")
            if id(thing) in homes:
                parts.append(f"This is `{homes[id(thing)]}`.")
            else:
                homes[id(thing)] = f"{name}.{member}"
                parts += entry(member, thing)
    return "\n\n".join(parts) + "\n"


def entry(name: str, thing: Any) -> Iterator[str]:
    """The paragraphs on one name."""
    if isinstance(thing, Family):
        yield f"The `Family` that commands know as `{thing.name}`."
    elif name == "VERSION":
        yield "The version of this release, as a string."
    elif not callable(thing):
        yield MISSING
    elif inspect.isclass(thing) and issubclass(thing, Enum):
        yield docstring(thing)
        yield "Its members are " + ", ".join(f"`{each.name}`" for each in thing) + "."
        yield from members(thing)
    elif inspect.isclass(thing) and issubclass(thing, BaseException):
        yield f"{docstring(thing)} It is a kind of `{thing.__base__.__name__}`."
    else:
        yield f"`{name}{parameters(thing)}`"
        yield docstring(thing)
        if inspect.isclass(thing):
            yield from members(thing)


def members(cls: type) -> Iterator[str]:
    """A list item for each method and property that the class itself defines."""
    fields = {field.name for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    for name, member in vars(cls).items():
        overrides = any(hasattr(base, name) for base in cls.__bases__)
        if name.startswith("_") or name in fields or overrides:
            continue
        if isinstance(member, property | cached_property):
            heading, text = name, docstring(member)
        elif inspect.isroutine(member):
            heading, text = name + parameters(getattr(cls, name)), docstring(getattr(cls, name))
        else:
            continue
        first, *rest = text.splitlines()
        yield "\n".join([f"- `{heading}`: {first}", *(f"  {line}".rstrip() for line in rest)])


def parameters(function: Any) -> str:
    """The signature without ``self`` and the annotations, which each version of Python prints in its own way."""
    if inspect.isclass(function) and inspect.isfunction(function.__init__):
        function = function.__init__
    listed = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in listed if each.name != "self"]
    return str(inspect.Signature(bare)).replace("=<factory>", "=...")


def docstring(thing: Any) -> str:
    text = thing.__doc__
    made_up = inspect.isclass(thing) and text and text.startswith(f"{thing.__name__}(")  # as by dataclass
    if not text or made_up:
        return MISSING
    return inspect.cleandoc(text).replace("``", "`").replace("::\n", ":\n")


if __name__ == "__main__":
    (ROOT / "docs" / "reference" / "api.md").write_text(page(), "utf-8")
