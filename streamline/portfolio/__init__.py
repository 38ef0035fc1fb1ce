"""The search, apart from any problem: the interface, the registry, and the driver that shares out the time."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
