from .lattice import SubgroupClasses, subgroups
from .library import primitive, small, transitive
from .named import NamedGroup
from .names import lookup
from .recognition import name_of
from .unions import Actions, Points, actions

__all__ = [
    "Actions",
    "NamedGroup",
    "Points",
    "SubgroupClasses",
    "actions",
    "lookup",
    "name_of",
    "primitive",
    "small",
    "subgroups",
    "transitive",
]
