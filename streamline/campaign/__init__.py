"""Working through a whole table of known values, cell by cell, to equal or better it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
