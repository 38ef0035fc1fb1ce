"""Permutation groups by stable name, with their subgroups and actions. docs/guides/groups.md describes them."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
