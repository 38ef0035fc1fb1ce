"""Anybody's list of blocks or words, or matrix, as a solution of a model.

``forms`` says how each unknown of a model may be written down, ``layouts`` and ``numberings`` how a file's rows may
be cut and numbered, and ``fitting`` which of those suit a file. The choice rests on shapes and ranges alone, and
never on whether the constraints hold. ``verdicts`` then asks the verifier, and answers in the file's terms.
"""

FORMATS = ("rows", "columns", "from-0", "from-1")
