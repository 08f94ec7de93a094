"""The real systems, a family to a file. Each file lists its own in `PEERS`."""

from importlib import import_module
from pkgutil import iter_modules

from ..case import Peer


def all_peers() -> list[Peer]:
    families = (import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__))
    return [peer for family in families for peer in family.PEERS]
