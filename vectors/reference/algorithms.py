"""Finds every algorithm: each class with a `name`, in native.py and in dropin/."""

from collections.abc import Iterator
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType

from . import dropin, native
from .model import Placement


def modules_in(package: ModuleType) -> Iterator[ModuleType]:
    for name in sorted(module.name for module in iter_modules(package.__path__)):
        yield import_module(f"{package.__name__}.{name}")


ALGORITHMS: dict[str, type[Placement]] = {
    found.name: found
    for module in (native, *modules_in(dropin))
    for found in vars(module).values()
    if isinstance(found, type) and issubclass(found, Placement) and "name" in vars(found)
}
