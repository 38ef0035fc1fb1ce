"""A model for CP-SAT over integer variables, in its text format.

A ``Model`` has a Boolean for each value, which is what symmetries permute. That suits a schedule or a puzzle in
large numbers badly, so here each node of an expression is one integer variable, however many values it has.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise

from streamline.errors import InputError
from streamline.importers import expressions as ex
from streamline.importers.evaluation import substituted
from streamline.importers.expressions import Expression, Node, Var
from streamline.importers.statements import Statement
from streamline.importers.translation.forms import EXPANSIONS, definition
from streamline.importers.translation.reduction import conjuncts, disjuncts, reduced
from streamline.importers.translation.tables import LARGEST
from streamline.importers.written import Written
from streamline.run.collector import uncollected
from streamline.run.deadline import NEVER, Deadline

_COMPARISONS = ("eq", "le", "in")


@dataclass(frozen=True)
class IntegerModel:
    """The first variables of the ``text`` are the ``variables``. ``meaning`` gives the source's in terms of them.

    ``objective`` is the number of the objective's variable, which ``sign`` says to maximise or minimise.
    """

    text: str
    variables: list[Var]
    meaning: dict[Var, Expression]
    objective: int
    sign: int

    def to_beat(self, best: int | None) -> str:
        """The text, with its objective and the demand for a better value than ``best``."""
        if not self.sign:
            return self.text
        lines = [self.text, f"objective{{vars:{self.objective} coeffs:{-self.sign}}}"]
        if best is not None:
            better = f"vars:{self.objective} coeffs:{self.sign} domain:[{self.sign * best + 1},{2 * LARGEST}]"
            lines.append(f"constraints{{linear{{{better}}}}}")
        return "\n".join(lines)

    def values(self, solution: Iterable[int]) -> dict[Var, int]:
        """The value of each of the source's variables."""
        known = dict(zip(self.variables, solution, strict=False))
        return dict(zip(self.meaning, substituted(self.meaning.values(), known), strict=True))  # type: ignore[arg-type]


@uncollected()
def over_integers(
    source: Written, without: Collection[Statement] = (), deadline: Deadline = NEVER
) -> IntegerModel:
    """The source, less the given statements."""
    simple = reduced(source, without, deadline)
    writer = _Writer()
    for variable in simple.variables:
        writer.number(variable)
    for condition, _ in simple.conditions:
        deadline.check()
        writer.require(condition)
    objective = writer.number(simple.objective)
    text = "\n".join(writer.variables + writer.constraints)
    return IntegerModel(
        text, simple.variables, simple.meaning, objective, source.goal.sign if source.goal else 0
    )


class _Writer:
    def __init__(self) -> None:
        self.variables: list[str] = []
        self.constraints: list[str] = []
        self._numbers: dict[Expression, int] = {}
        self._undefined: list[Node] = []  # a list of work, since expressions may be too deep for recursion

    def require(self, condition: Expression) -> None:
        """Post a condition."""
        self._post(condition)
        self._define_all()

    def number(self, e: Expression) -> int:
        """The number of a variable that equals the expression."""
        number = self._number(e)
        self._define_all()
        return number

    def _number(self, e: Expression) -> int:
        if e not in self._numbers:
            low, high = ex.bounds(e)
            if max(-low, high) > LARGEST:
                raise InputError("its values can exceed 2^60, the limit of exact arithmetic here")
            has_gaps = isinstance(e, Var) and isinstance(e.domain, tuple)
            domain = _intervals(e.domain) if has_gaps else [low, high]  # type: ignore[union-attr]
            self._numbers[e] = len(self.variables)
            self.variables.append(f"variables{{domain:{domain}}}")
            if isinstance(e, Node) and not isinstance(e, Var):
                self._undefined.append(e)
        return self._numbers[e]

    def _define_all(self) -> None:
        while self._undefined:
            self._define(self._undefined.pop())

    def _literal(self, condition: Expression) -> int:
        """CP-SAT writes the negation of v as -v - 1."""
        if isinstance(condition, Node) and condition.op == "not":
            return ~self._number(condition.args[0])
        return self._number(condition)

    def _add(self, kind: str, body: str, only_if: int | None = None) -> None:
        guard = "" if only_if is None else f"enforcement_literal:{only_if} "
        self.constraints.append(f"constraints{{{guard}{kind}{{{body}}}}}")

    def _fields(self, name: str, args: Iterable[Expression]) -> str:
        return " ".join(f"{name}{{vars:{self._number(arg)} coeffs:1}}" for arg in args)

    def _within(self, e: Expression, intervals: list[int], only_if: int | None = None) -> None:
        terms, constant = ex.parts(e)
        if not intervals:
            self._add("bool_or", "", only_if)
            return
        numbers, weights = [self._number(term) for _, term in terms], [weight for weight, _ in terms]
        domain = [end - constant for end in intervals]
        self._add("linear", f"vars:{numbers} coeffs:{weights} domain:{domain}", only_if)

    def _compare(self, comparison: Node, holds: bool, only_if: int | None = None) -> None:
        left, data = comparison.args[0], comparison.data
        low, high = ex.bounds(left)
        if max(-low, high) > LARGEST:
            raise InputError("its values can exceed 2^60, the limit of exact arithmetic here")
        inside = (
            [low, data] if comparison.op == "le" else _intervals([data] if comparison.op == "eq" else data)
        )
        self._within(left, inside if holds else _gaps(inside, low, high), only_if)

    def _post(self, condition: Expression) -> None:
        for part in conjuncts(condition):
            if not isinstance(part, Node):
                self._add("bool_or", "")
                continue
            core = part.args[0] if part.op == "not" else part
            if isinstance(core, Node) and core.op in _COMPARISONS:
                self._compare(core, holds=core is part)
            elif part.op == "all_different":
                self._add("all_diff", self._fields("exprs", part.args))
            elif part.op == "table":
                rows = [row for row in sorted(part.data) if max(map(abs, row)) <= LARGEST]
                values = [value for row in rows for value in row]
                self._add("table", f"{self._fields('exprs', part.args)} values:{values}")
            else:
                self._add("bool_or", f"literals:{list(map(self._literal, disjuncts(part)))}")

    def _define(self, e: Node) -> None:
        own, args = self._numbers[e], e.args
        target = self._fields("target", [e])
        if e.op in ("sum", "not"):
            self._set(own, e)
        elif e.op in EXPANSIONS:
            self._set(own, EXPANSIONS[e.op](e))
        elif e.op in _COMPARISONS:
            self._compare(e, holds=True, only_if=own)
            self._compare(e, holds=False, only_if=~own)
        elif e.op in ("and", "or"):
            literals = list(map(self._literal, args))
            if e.op == "and":
                own, literals = ~own, [~literal for literal in literals]
            self._add("bool_or", f"literals:{literals}", own)
            self._add("bool_and", f"literals:{[~literal for literal in literals]}", ~own)
        elif e.op == "min":
            self._set(own, ex.minus(0, ex.greatest(ex.minus(0, arg) for arg in args)))
        elif e.op in ("max", "abs"):
            options = args if e.op == "max" else [args[0], ex.minus(0, args[0])]
            self._add("lin_max", f"{target} {self._fields('exprs', options)}")
        elif e.op == "element":
            index = ex.least([ex.greatest([args[0], 0]), len(args) - 2])
            ends = f"{self._fields('linear_index', [index])} {self._fields('linear_target', [e])}"
            self._add("element", f"{ends} {self._fields('exprs', args[1:])}")
        elif e.op == "mul" or ex.bounds(args[1])[0] > 0:
            kind = {"mul": "int_prod", "div": "int_div", "mod": "int_mod"}[e.op]
            self._add(kind, f"{target} {self._fields('exprs', args)}")
        else:  # CP-SAT wants a positive divisor
            self._post(definition(e, e))

    def _set(self, number: int, e: Expression) -> None:
        terms, constant = ex.parts(e)
        numbers = [number, *(self._number(term) for _, term in terms)]
        weights = [1, *(-weight for weight, _ in terms)]
        self._add("linear", f"vars:{numbers} coeffs:{weights} domain:{[constant, constant]}")


def _intervals(values: Iterable[int]) -> list[int]:
    """The first and the last of each run of values."""
    ends: list[int] = []
    for value in sorted(values):
        if ends and ends[-1] == value - 1:
            ends[-1] = value
        else:
            ends += [value, value]
    return ends


def _gaps(intervals: list[int], low: int, high: int) -> list[int]:
    """The intervals of the other values from ``low`` to ``high``."""
    borders = list(pairwise([low - 1, *intervals, high + 1]))[::2]
    return [end for before, after in borders if before + 1 < after for end in (before + 1, after - 1)]
