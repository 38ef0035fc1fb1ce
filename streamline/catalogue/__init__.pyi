from .library import lookup, primitive, small, transitive
from .named import NamedGroup

__all__ = ["NamedGroup", "lookup", "primitive", "small", "transitive"]
