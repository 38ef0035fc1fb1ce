"""Variables that are indexed by the user's own labels, such as the blocks of a design."""

from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np

from streamline.errors import InputError


def labels_in(name: str, shape: Any, most: int) -> tuple[Hashable, ...] | None:
    """The labels that stand in place of a block's shape, or None if it is a shape. Lists become tuples."""
    if isinstance(shape, tuple) and all(isinstance(side, Integral) for side in shape):
        return None
    if not isinstance(shape, Iterable) or (isinstance(shape, np.ndarray) and shape.ndim == 0):
        return None
    labels = tuple(map(_frozen, islice(shape, most + 1)))
    try:
        counts = Counter(labels)
    except TypeError as error:
        raise InputError(f"{name}: a label must be a number, a text, a tuple or a set ({error})") from None
    if len(counts) < len(labels):
        raise InputError(f"{name}: the label {label_text(counts.most_common(1)[0][0])} occurs twice")
    # The order of a set of texts changes from run to run, and a certificate lists values in order.
    return tuple(sorted(labels, key=label_order)) if isinstance(shape, set | frozenset) else labels


def label_order(label: Any) -> tuple[Any, ...]:
    """A key that sorts labels of any kinds: numbers, then texts, then tuples and sets."""
    if isinstance(label, Integral):
        return 0, label
    if isinstance(label, frozenset):
        return 2, sorted(map(label_order, label))
    return (2, list(map(label_order, label))) if isinstance(label, tuple) else (1, str(label))


def label_text(label: Any) -> str:
    """Such as ``(0,1,3)``, ``{a,b}`` or ``north``."""
    if isinstance(label, frozenset):
        return "{" + ",".join(map(label_text, sorted(label, key=label_order))) + "}"
    return f"({','.join(map(label_text, label))})" if isinstance(label, tuple) else str(label)


def plain_label(label: Any) -> Any:
    """As integers, texts and lists alone, which JSON and other languages can hold."""
    if isinstance(label, frozenset):
        label = tuple(sorted(label, key=label_order))
    if isinstance(label, tuple):
        return list(map(plain_label, label))
    return int(label) if isinstance(label, Integral) else str(label)


def _frozen(label: Any) -> Any:
    if isinstance(label, np.ndarray | np.generic):
        label = label.tolist()
    if isinstance(label, set | frozenset):
        return frozenset(map(_frozen, label))
    return tuple(map(_frozen, label)) if isinstance(label, list | tuple) else label
