"""Integer arithmetic on arrays that is exact or refused, since numpy wraps round at 64 bits in silence."""

from collections.abc import Callable
from typing import Any

import numpy as np

from streamline.errors import InputError

LARGEST = 2**63 - 1  # in size, of an integer in an array
_SAFE = 2**31  # no sum or product of two smaller numbers wraps round


def magnitude(numbers: Any) -> int:
    """The greatest absolute value of an integer, or in an array of them."""
    if isinstance(numbers, np.ndarray):
        return max(int(numbers.max(initial=0)), -int(numbers.min(initial=0)))
    return abs(int(numbers))


def exactly(function: Callable[..., Any], *operands: Any) -> Any:
    """One operation on integers or arrays. Large operands become Python's integers, which have no limit."""
    if any(magnitude(operand) >= _SAFE for operand in operands):
        return function(*(np.asarray(operand).astype(object) for operand in operands))
    return function(*(np.asarray(operand, np.int64) for operand in operands))


def as_int64(numbers: Any, what: str) -> np.ndarray:
    """Nested integers as an array. It refuses a fraction, or a number that does not fit, naming ``what``."""
    array = np.asarray(numbers)
    if array.dtype.kind in "ib":
        return array.astype(np.int64, copy=False)
    array = np.asarray(numbers, object)  # numpy takes floats for a list that holds both 2^63 and -1
    for number in array.flat:
        if not _is_whole(number):
            raise InputError(f"{what} holds {number!r}, which is not an integer")
        if abs(int(number)) > LARGEST:
            raise InputError(f"{what} holds a number of {int(number).bit_length()} bits, and the limit is 63")
    return array.astype(np.int64)


def _is_whole(number: Any) -> bool:
    try:
        return bool(number == int(number))
    except (TypeError, ValueError, OverflowError):
        return False
