"""Van der Waerden colourings: no colour may hold an arithmetic progression of its length.

Read in this order: ``brute`` (the definition, made fast), ``colouring`` (what every witness offers),
``witness`` (the file format), then one shortcut a file. docs/reference/certificates.md proves each shortcut.
"""

from .claim import check

__all__ = ["check"]
