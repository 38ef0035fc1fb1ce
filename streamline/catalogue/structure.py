"""The name of a small abstract group, such as ``Z7 ⋊ Z3``. It describes the group, and need not single it out."""

import numpy as np

from streamline.catalogue.recognition import familiar_name, invariants, library_name
from streamline.symmetry.abstract import SmallGroup, abelian_name


def structure(group: SmallGroup) -> str:
    """A large normal abelian subgroup, then × or ⋊ and a complement, or a dot and the quotient."""
    if group.is_abelian:
        return abelian_name(invariants(group))
    normal = [mask for mask in group.subgroups if _is_normal(group, mask) and _part(group, mask).is_abelian]
    base = max(normal, key=lambda mask: (mask.sum(), group.orders[mask].max()))
    if base.sum() == 1:
        return familiar_name(group) or library_name(group) or f"a non-abelian group of order {group.order}"
    name = _bracketed(structure(_part(group, base)))
    for mask in group.subgroups:
        if mask.sum() * base.sum() == group.order and (mask & base).sum() == 1:
            return f"{name} {'×' if _is_normal(group, mask) else '⋊'} {_bracketed(structure(_part(group, mask)))}"
    least, number = group.cosets(base)
    quotient = SmallGroup("", number[group.table[np.ix_(least, least)]].astype(np.int32))
    return f"{name} . {_bracketed(structure(quotient))}"


def _is_normal(group: SmallGroup, mask: np.ndarray) -> bool:
    return all(mask[group.table[group.table[g, mask], group.inverses[g]]].all() for g in group.generators)


def _part(group: SmallGroup, mask: np.ndarray) -> SmallGroup:
    return SmallGroup("", (np.cumsum(mask, dtype=np.int32) - 1)[group.table[np.ix_(mask, mask)]])


def _bracketed(name: str) -> str:
    return f"({name})" if " " in name else name
