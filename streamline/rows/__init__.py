"""Read anybody's list of blocks or words, or matrix, as rows of symbols.

This layer knows no model. It undoes a notation (``notations``), finds the lists and their names (``brackets``), and
tells the data from titles (``reading``). What the symbols mean is for ``documents/solutions`` to say.
"""

from streamline.rows.reading import Row, Rows, parse_rows, read_rows

__all__ = ["Row", "Rows", "parse_rows", "read_rows"]
