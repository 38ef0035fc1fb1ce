"""Members as sets of bits: a row of 64-bit words for each, in which bit p says whether point p belongs."""

import numpy as np

from streamline.model.spaces.space import Space

_CHUNK = 1 << 24  # bits that are unpacked at once


def width_of(degree: int) -> int:
    """The words in a row. It is a power of two, since kernels are compiled once for each width."""
    return 1 << ((degree - 1) // 64).bit_length()


def as_bits(points: np.ndarray, degree: int) -> np.ndarray:
    """The last axis holds points before, and words afterwards."""
    singles = np.zeros((degree, width_of(degree)), np.uint64)
    for point in range(degree):
        singles[point, point // 64] = 1 << point % 64
    bits = np.zeros((*points.shape[:-1], singles.shape[1]), np.uint64)
    for column in range(points.shape[-1]):
        bits |= singles.take(points[..., column], axis=0)
    return bits


def as_points(bits: np.ndarray, weight: int) -> np.ndarray:
    """The inverse of ``as_bits``, for rows that each have ``weight`` points."""
    points, row_bits = np.empty((len(bits), weight), np.int16), 64 * bits.shape[1]
    step = _CHUNK // row_bits
    for start in range(0, len(bits), step):
        some = np.ascontiguousarray(bits[start : start + step], "<u8")
        unpacked = np.unpackbits(some.view(np.uint8), bitorder="little").view(bool)
        points[start : start + step] = (np.flatnonzero(unpacked) % row_bits).reshape(len(some), weight)
    return points


def listed_bits(space: Space) -> np.ndarray:
    """Every member of a space, in the order of its list."""
    return as_bits(space.points(space.listed()), space.degree)


def common(bits: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The numbers of points that members have in common. The two arrays are broadcast."""
    total = np.bitwise_count(bits[..., 0] & others[..., 0])
    for word in range(1, bits.shape[-1]):
        total = total + np.bitwise_count(bits[..., word] & others[..., word]).astype(np.int16)
    return total


def by_common_points(space: Space, meets: frozenset[int]) -> np.ndarray:
    """For each number of points that a member may have in common with another, whether it is such a meet."""
    table = np.zeros(space.weight + 1, bool)
    table[[space.common_points(meet) for meet in meets]] = True
    return table


def keys(bits: np.ndarray) -> np.ndarray:
    """One value for each row, so that rows can be sorted and searched. No bit is lost."""
    bits = np.ascontiguousarray(bits)
    return bits[..., 0] if bits.shape[-1] == 1 else bits.view(f"V{8 * bits.shape[-1]}")[..., 0]


def from_keys(values: np.ndarray) -> np.ndarray:
    """The inverse of ``keys``."""
    return values.view(np.uint64).reshape(len(values), values.itemsize // 8)
