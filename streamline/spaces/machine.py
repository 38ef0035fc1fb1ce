"""Machine operations for kernels: counting bits, random numbers, and eight words at a time.

numba vectorises only long loops, and most members are settled by their first few images. So ``Vector`` is
LLVM's own vector of eight signed words, which it maps to whatever the processor has. Its operators act on each
word, and it is true if any word is not 0. Members are held as signed words too, since numba turns a mixture of
signed and unsigned integers into floats.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from streamline.run.jit import kernel

STRIDE = 8  # the words in a vector

Width = tuple[int, ...]  # its length is the words in a member, which a kernel thus knows when it is compiled

_WORD, _INDEX = ir.IntType(64), ir.IntType(32)
_WORDS = ir.VectorType(_WORD, STRIDE)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("Vector")


Vector = _VectorType()


@register_model(_VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _WORDS)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v8i64"), values)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _WORDS.as_pointer())


@intrinsic
def load(typing: Any, array: Any, place: Any) -> Any:
    """Eight words of a contiguous array, from this place in its flat order."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return Vector(array, types.int64), generate


@intrinsic
def store(typing: Any, array: Any, place: Any, vector: Any) -> Any:
    """The inverse of ``load``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=8)
        return context.get_dummy_value()

    return types.void(array, types.int64, Vector), generate


@intrinsic
def spread(typing: Any, word: Any) -> Any:
    """Eight copies of a word."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.insert_element(_WORDS(None), values[0], _INDEX(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, STRIDE)(None))

    return Vector(types.int64), generate


@intrinsic
def ones(typing: Any, words: Any) -> Any:
    """The number of bits that are set in a word, or in each word of a vector."""
    if words == Vector:
        return Vector(Vector), lambda _, builder, __, values: _call(builder, "ctpop", _WORDS, values[0])
    return types.int64(types.int64), lambda _, builder, __, values: builder.ctpop(values[0])


@intrinsic
def lowest(typing: Any, word: Any) -> Any:
    """The place of the lowest bit that is set in a word, which is not 0."""
    return types.int64(types.int64), lambda _, builder, __, values: builder.cttz(values[0], ir.IntType(1)(1))


@intrinsic
def clamped(typing: Any, vector: Any, low: Any, high: Any) -> Any:
    """Each word, moved into the range from that word of ``low`` to that of ``high``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, "smin", _WORDS, _call(builder, "smax", _WORDS, *values[:2]), values[2])

    return Vector(Vector, Vector, Vector), generate


@intrinsic
def smaller(typing: Any, a: Any, b: Any) -> Any:
    """The smaller of each two words."""
    return Vector(Vector, Vector), lambda _, builder, __, values: _call(builder, "smin", _WORDS, *values)


@intrinsic
def least(typing: Any, vector: Any) -> Any:
    """The least of the eight words."""
    return types.int64(Vector), lambda _, builder, __, values: _call(
        builder, "vector.reduce.smin", _WORD, *values
    )


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """The sum of the eight words."""
    return types.int64(Vector), lambda _, builder, __, values: _call(
        builder, "vector.reduce.add", _WORD, *values
    )


def _define(operation: Any, operands: int, emit: Callable[..., Any], result: Any = Vector) -> None:
    """Let ``operation`` apply to vectors, as the instructions that ``emit`` builds."""

    @infer_global(operation)
    class Typing(AbstractTemplate):
        def generic(self, given: Any, keywords: Any) -> Any:
            return result(*given) if tuple(given) == (Vector,) * operands else None

    lower_builtin(operation, *[_VectorType] * operands)(lambda _, builder, __, values: emit(builder, *values))


def _comparison(relation: str) -> Callable[..., Any]:
    """It gives 1 or 0 in each word."""
    return lambda builder, a, b: builder.zext(builder.icmp_signed(relation, a, b), _WORDS)


def _any(builder: Any, vector: Any) -> Any:
    mask = builder.bitcast(builder.icmp_signed("!=", vector, _WORDS(None)), ir.IntType(STRIDE))
    return builder.icmp_unsigned("!=", mask, mask.type(0))


for _operations, _emit in (
    ((operator.and_, operator.iand), ir.IRBuilder.and_),
    ((operator.or_, operator.ior), ir.IRBuilder.or_),
    ((operator.xor, operator.ixor), ir.IRBuilder.xor),
    ((operator.add, operator.iadd), ir.IRBuilder.add),
    ((operator.sub,), ir.IRBuilder.sub),
    ((operator.mul,), ir.IRBuilder.mul),
    ((operator.rshift,), ir.IRBuilder.lshr),
    ((operator.eq,), _comparison("==")),
    ((operator.lt,), _comparison("<")),
):
    for _operation in _operations:
        _define(_operation, 2, _emit)
_define(bool, 1, _any, types.boolean)


def padded(count: int) -> int:
    """The least whole number of vectors that holds so many words, in words."""
    return -(-count // STRIDE) * STRIDE


def random_state(seed: int) -> np.ndarray:
    """What ``below`` draws from."""
    return np.array([seed % 2**64], np.uint64)


@kernel(inner=True)
def below(state: np.ndarray, limit: int) -> int:
    """A random number from 0 to ``limit - 1``, by the high bits of Knuth's congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64((state[0] >> np.uint64(33)) * np.uint64(limit) >> np.uint64(31)))


@kernel(inner=True)
def unpack(member: np.ndarray, points: np.ndarray) -> int:
    """Write a member's points into ``points``, ascending, and say how many there are."""
    count = 0
    for place in range(len(member)):
        word = member[place]
        for _ in range(ones(word)):
            points[count] = 64 * place + lowest(word)
            word ^= 1 << lowest(word)
            count += 1
    return count
