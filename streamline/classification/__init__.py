"""One solution of each isomorphism class, and the symmetries that no solution can have."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
