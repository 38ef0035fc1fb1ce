"""Why a search stopped. Code compares these members, and only people read their words."""

from enum import Enum

from streamline.errors import OutOfTime

# What ends a search from outside. Whoever catches one keeps the best result so far.
CUT_SHORT = OutOfTime, KeyboardInterrupt, MemoryError


class Stop(Enum):
    """The reason why a search ended, with the words that report it as its value."""

    SOLVED = "a solution was found"
    PROVED = "the solver proved that there is no solution"  # to the plain problem, or no better one
    EXCLUDED = "no solution has the given symmetry"  # or no better one. It says nothing of the plain problem
    EXHAUSTED = "nothing was left to try"  # which proves nothing
    OVERTAKEN = "another form of the problem was answered first"
    TIME_LIMIT = "the time limit ended the search"
    INTERRUPTED = "interrupted"
    OUT_OF_MEMORY = "out of memory"

    @classmethod
    def of(cls, error: BaseException) -> "Stop":
        """The reason that one of the ``CUT_SHORT`` exceptions stands for."""
        if isinstance(error, OutOfTime):
            return cls.TIME_LIMIT
        return cls.OUT_OF_MEMORY if isinstance(error, MemoryError) else cls.INTERRUPTED


def words_for(error: BaseException) -> str:
    """How one of the ``CUT_SHORT`` exceptions is reported. A dead worker's says what killed it."""
    return str(error) if isinstance(error, MemoryError) and str(error) else Stop.of(error).value
