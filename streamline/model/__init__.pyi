from streamline.family.family import Family, load_family

from .problem import Model
from .spaces.meeting import distance, meet
from .spaces.subsets import Subsets
from .spaces.subspaces import Subspaces
from .spaces.words import Permutations, Words
from .terms import Term, Variable, apply

__all__ = [
    "Family",
    "Model",
    "Permutations",
    "Subsets",
    "Subspaces",
    "Term",
    "Variable",
    "Words",
    "apply",
    "distance",
    "load_family",
    "meet",
]
