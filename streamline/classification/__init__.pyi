from .classifying import Classification, classify
from .excluding import exclude

__all__ = ["Classification", "classify", "exclude"]
