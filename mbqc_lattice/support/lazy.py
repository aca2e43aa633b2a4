"""Lets a package offer names that it imports only when they are first used."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module


def lazy_names(
    package: str, public: Sequence[str], modules: Sequence[str] = (), homes: Mapping[str, str] | None = None
) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """The package's `__getattr__` and `__dir__`. Completion then shows the public names and `modules`, and no more.

    `homes` gives the module that defines each public name that the package has not imported itself.
    """

    def get(name: str) -> object:
        if name in modules:
            return import_module(f".{name}", package)
        if homes and name in homes:
            return getattr(import_module(f".{homes[name]}", package), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    def listing() -> list[str]:
        return [*public, *modules, *(name for name in vars(import_module(package)) if name.startswith("__"))]

    return get, listing
