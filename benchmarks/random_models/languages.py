"""A problem as the text of a file, in each input language."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

from random_models.problems import COMPARISONS, Cell, Problem

SIGNS = {"eq": "==", "ne": "!=", "le": "<=", "lt": "<", "ge": ">=", "gt": ">"}
INFIX = {name: f"({{}} {sign} {{}})" for name, sign in (SIGNS | {"add": "+", "sub": "-", "mul": "*"}).items()}
COMMON = INFIX | {"neg": "(-{})", "abs": "abs({})"}

Forms = Mapping[str, str | Callable[..., str]]


@dataclass(frozen=True)
class Language:
    """``domains`` is Boolean, range or any. ``weight`` is its share of the models, which is less if it is slow."""

    suffix: str
    operations: Collection[str]
    domains: str
    weight: int
    write: Callable[[Problem], str]


class Text(str):
    """The text of a list, which keeps that of each item."""

    items: list[Any]


def written(
    e: Any, forms: Forms, cell: Callable[[int], str], brackets: str = "[{}]", comma: str = ", "
) -> str:
    """An expression by the forms of its operations: each a template, or a function of the arguments' texts."""
    if isinstance(e, Cell):
        return cell(e.number)
    if not isinstance(e, list | tuple):
        return str(e)
    parts = [written(each, forms, cell, brackets, comma) for each in e]
    if isinstance(e, list):
        text = Text(brackets.format(comma.join(parts)))
        text.items = parts
        return text
    form = forms[e[0]]
    return form.format(*parts[1:]) if isinstance(form, str) else form(*parts[1:])


def _products(weights: Text, terms: Text) -> str:
    return "[" + ", ".join(f"{w} * {term}" for w, term in zip(weights.items, terms.items, strict=True)) + "]"


def _python_sum(weights: Text, terms: Text, relation: str, bound: str) -> str:
    relation, shift = {"lt": ("le", -1), "gt": ("ge", 1)}.get(relation, (relation, 0))
    return f"m.sum({_products(weights, terms)}, '{SIGNS[relation]}', {int(bound) + shift})"


PYTHON_TERMS: Forms = COMMON | {
    **{name: f"{{}}.{name}({{}})" for name in ("eq", "ne", "le", "lt")},
    "ge": "(1 - {}.lt({}))",
    "gt": "(1 - {}.le({}))",
    "floordiv": "({} // {})",
    "floormod": "({} % {})",
    "min": "apply(min, {}, {})",
    "max": "apply(max, {}, {})",
    "truth": "{}",
    "and": "({} * {})",
    "or": "({} + {}).ne(0)",
    "not": "(1 - {})",
}
PYTHON: Forms = PYTHON_TERMS | {
    "linear": _python_sum,
    "different": "m.all_different({})",
    "table": "m.table({}, {})",
    "forbidden": lambda terms, rows: f"m.forbid([{terms}] * {len(rows.items)}, {rows})",
}


def _python(problem: Problem) -> str:
    lines = ["m = Model()", f"x = m.variables('x', {problem.shape}, {problem.domain}).ravel()"]
    for each in problem.constraints:
        text = written(each, PYTHON, "x[{}]".format)
        lines.append(f"m.clause({text})" if each[0] in PYTHON_TERMS else text)
    if problem.sign:
        lines.append(f"m.{_sense(problem)}se([{written(problem.objective, PYTHON, 'x[{}]'.format)}])")
    return "from streamline.model import Model, apply\n" + _function([*lines, "return m"])


def _sense(problem: Problem) -> str:
    return "maximi" if problem.sign > 0 else "minimi"


def _function(lines: list[str]) -> str:
    return "\n    ".join(["def model():", *lines]) + "\n"


CPMPY: Forms = COMMON | {
    "div": "({} // {})",
    "mod": "({} % {})",
    "min": "cp.Minimum([{}, {}])",
    "max": "cp.Maximum([{}, {}])",
    "truth": "{}",
    "and": "({} & {})",
    "or": "({} | {})",
    "not": "(~{})",
    "linear": lambda weights, terms, relation, bound: (
        f"sum({_products(weights, terms)}) {SIGNS[relation]} {bound}"
    ),
    "different": "cp.AllDifferent({})",
    "equal": "cp.AllEqual({})",
    "table": "cp.Table({}, {})",
    "forbidden": "cp.NegativeTable({}, {})",
    "lex": "cp.LexLessEq({}, {})",
    "increasing": "cp.Increasing({})",
    "precede": "cp.Precedence({}, [{}, {}])",
    "count": "cp.Count({}, {}) == {}",
    "distinct": "cp.NValue({}) == {}",
    "element": "cp.Element({}, {}) == {}",
    "circuit": "cp.Circuit({})",
    "inverse": "cp.Inverse({}, {})",
}


def _cpmpy(problem: Problem) -> str:
    low, high = problem.domain[0], problem.domain[-1]
    lines = [f"x = cp.intvar({low}, {high}, shape={problem.shape}, name='x').ravel()"]
    lines.append(
        f"m = cp.Model([cell >= {low} for cell in x])"
    )  # a variable exists only once it is mentioned
    lines += [f"m += {written(each, CPMPY, 'x[{}]'.format)}" for each in problem.constraints]
    if problem.sign:
        lines.append(f"m.{_sense(problem)}ze({written(problem.objective, CPMPY, 'x[{}]'.format)})")
    return "import cpmpy as cp\n" + _function([*lines, "return m"])


def _minizinc_table(terms: Text, rows: Text) -> str:
    flat = ", ".join(value for row in rows.items for value in row.items)
    return f"table({terms}, array2d(1..{len(rows.items)}, 1..{len(terms.items)}, [{flat}]))"


def _from_zero(terms: Text) -> str:
    return f"array1d(0..{len(terms.items) - 1}, {terms})"


MINIZINC: Forms = COMMON | {
    "div": "({} div {})",
    "mod": "({} mod {})",
    "min": "min({}, {})",
    "max": "max({}, {})",
    "truth": "bool2int({})",
    "and": "({} /\\ {})",
    "or": "({} \\/ {})",
    "not": "(not {})",
    "linear": CPMPY["linear"],
    "different": "all_different({})",
    "equal": "all_equal({})",
    "table": _minizinc_table,
    "forbidden": lambda terms, rows: f"not {_minizinc_table(terms, rows)}",
    "lex": "lex_lesseq({}, {})",
    "increasing": "increasing({})",
    "precede": "value_precede({1}, {2}, {0})",
    "count": "count({}, {}) == {}",
    "distinct": "nvalue({}) == {}",
    "element": lambda terms, index, value: f"{_from_zero(terms)}[{index}] == {value}",
    "circuit": lambda terms: f"circuit({_from_zero(terms)})",
    "inverse": lambda f, g: f"inverse({_from_zero(f)}, {_from_zero(g)})",
}


def _set(values: list[int]) -> str:
    return "{" + ",".join(map(str, values)) + "}"


def _minizinc(problem: Problem) -> str:
    lines = ['include "globals.mzn"', f"array[0..{problem.cells - 1}] of var {_set(problem.domain)}: x"]
    lines += [f"constraint {written(each, MINIZINC, 'x[{}]'.format)}" for each in problem.constraints]
    goal = f"{_sense(problem)}ze {written(problem.objective, MINIZINC, 'x[{}]'.format)}"
    return ";\n".join([*lines, f"solve {goal if problem.sign else 'satisfy'};\n"])


class _Flattener:
    """FlatZinc, in which each operation defines a new variable."""

    def __init__(self) -> None:
        self.variables: list[str] = []
        self.constraints: list[str] = []
        self._numbers = count()
        functions = {
            "add": "int_plus",
            "mul": "int_times",
            **{f: f"int_{f}" for f in ("abs", "div", "mod", "min", "max")},
        }
        self.terms: dict[str, Any] = {
            **{name: self._defining("int", predicate) for name, predicate in functions.items()},
            **{name: self._defining("bool", f"int_{name}_reif") for name in COMPARISONS},
            **{name: self._defining("bool", f"bool_{name}") for name in ("and", "or", "not")},
            "truth": self._defining("int", "bool2int"),
            "neg": lambda a: self.terms["mul"](a, "-1"),
            "sub": lambda a, b: self.terms["add"](a, self.terms["neg"](b)),
        }
        self.forms: Forms = self.terms | {
            "linear": "int_lin_{2}({0}, {1}, {3})",
            "different": "fzn_all_different_int({})",
            "equal": "all_equal_int({})",
            "table": lambda terms, rows: (
                f"gecode_table_int({terms}, [{', '.join(v for r in rows.items for v in r.items)}])"
            ),
            "lex": "array_int_lq({}, {})",
            "increasing": "increasing_int({})",
            "precede": "gecode_precede({}, {}, {})",
            "count": "count({}, {}, {})",
            "distinct": "nvalue({1}, {0})",
            "element": lambda terms, i, value: (
                f"array_var_int_element({self.terms['add'](i, '1')}, {terms}, {value})"
            ),
            "inverse": "inverse_offsets({}, 0, {}, 0)",
        }

    def _defining(self, kind: str, predicate: str) -> Callable[..., str]:
        def define(*args: str) -> str:
            name = f"t{next(self._numbers)}"
            self.variables.append(f"var {kind}: {name} :: var_is_introduced :: is_defined_var")
            self.constraints.append(f"{predicate}({', '.join([*args, name])}) :: defines_var({name})")
            return name

        return define


def _flatzinc(problem: Problem) -> str:
    flat, cells = _Flattener(), [f"x{number}" for number in range(problem.cells)]
    for each in problem.constraints:
        text = written(each, flat.forms, cells.__getitem__)
        flat.constraints.append(f"bool_eq({text}, true)" if each[0] in flat.terms else text)
    goal = f"{_sense(problem)}ze {written(problem.objective, flat.forms, cells.__getitem__)}"
    lines = [*(f"var {_set(problem.domain)}: {cell}" for cell in cells), *flat.variables]
    lines.append(
        f"array [1..{len(cells)}] of var int: x :: output_array([1..{len(cells)}]) = [{', '.join(cells)}]"
    )
    lines += [f"constraint {each}" for each in flat.constraints]
    return ";\n".join([*lines, f"solve {goal if problem.sign else 'satisfy'};\n"])


def _element(tag: str, **parts: str) -> str:
    return f"<{tag}>" + "".join(f"<{name}>{text}</{name}>" for name, text in parts.items()) + f"</{tag}>"


def _tuples(rows: Text) -> str:
    return "".join(f"({','.join(row.items)})" for row in rows.items)


XCSP3_TERMS: Forms = {
    **{
        name: f"{name}({{}},{{}})"
        for name in (*COMPARISONS, "add", "sub", "mul", "div", "mod", "min", "max", "and", "or")
    },
    **{name: f"{name}({{}})" for name in ("neg", "abs", "not")},
    "truth": "{}",
}
XCSP3: Forms = XCSP3_TERMS | {
    "linear": _element("sum", list="{1}", coeffs="{0}", condition="({2},{3})"),
    "different": _element("allDifferent", list="{}"),
    "equal": _element("allEqual", list="{}"),
    "table": lambda terms, rows: _element("extension", list=terms, supports=_tuples(rows)),
    "forbidden": lambda terms, rows: _element("extension", list=terms, conflicts=_tuples(rows)),
    "lex": "<lex><list>{}</list><list>{}</list><operator>le</operator></lex>",
    "increasing": _element("ordered", list="{}", operator="le"),
    "precede": _element("precedence", list="{}", values="{} {}"),
    "count": _element("count", list="{}", values="{}", condition="(eq,{})"),
    "distinct": _element("nValues", list="{}", condition="(eq,{})"),
    "element": _element("element", list="{}", index="{}", value="{}"),
    "inverse": "<channel><list>{}</list><list>{}</list></channel>",
}


def _xcsp3(problem: Problem) -> str:
    def text(e: Any) -> str:
        return written(e, XCSP3, "x[{}]".format, "{}", " ")

    lines = [
        f"<intension>{text(e)}</intension>" if e[0] in XCSP3_TERMS else text(e) for e in problem.constraints
    ]
    if len(lines) % 2:  # whatever it says, so that some marks are false
        lines[-1] = f'<block class="symmetry-breaking">{lines[-1]}</block>'
    goal = _element("objectives", **{f"{_sense(problem)}ze": text(problem.objective)}) if problem.sign else ""
    array = f'<array id="x" size="[{problem.cells}]">{text(problem.domain)}</array>'
    parts = [f"<variables>{array}</variables>", "<constraints>", *lines, "</constraints>", goal]
    return "\n".join(['<instance format="XCSP3">', *parts, "</instance>\n"])


def _opb_terms(weights: Text, terms: Text) -> str:
    return " ".join(
        f"{int(weight):+} {term}" for weight, term in zip(weights.items, terms.items, strict=True)
    )


OPB: Forms = {
    "linear": lambda weights, terms, relation, bound: (
        f"{_opb_terms(weights, terms)} {SIGNS[relation]} {bound};"
    ),
    "clause": lambda yes, no: " ".join(
        [*(f"+1 {x}" for x in yes.items), *(f"+1 ~{x}" for x in no.items), ">= 1;"]
    ),
}
OPB_OBJECTIVE: Forms = {"mul": lambda weight, cell: f"{int(weight):+} {cell}", "add": "{} {}"}


def _opb(problem: Problem) -> str:
    def cell(number: int) -> str:
        return f"x{number + 1}"

    goal = f"{_sense(problem)[:3]}: {written(problem.objective, OPB_OBJECTIVE, cell).removeprefix('0')};"
    lines = [f"* #variable= {problem.cells}", goal if problem.sign else ""]
    return "\n".join([*lines, *(written(each, OPB, cell) for each in problem.constraints), ""])


def _dimacs(problem: Problem) -> str:
    clauses = [
        [*(c.number + 1 for c in yes), *(-c.number - 1 for c in no), 0] for _, yes, no in problem.constraints
    ]
    return "\n".join(
        [f"p cnf {problem.cells} {len(clauses)}", *(" ".join(map(str, each)) for each in clauses), ""]
    )


LANGUAGES = {
    "Python": Language(".py", {*PYTHON, "objective"}, "any", 30, _python),
    "CPMpy": Language(".py", {*CPMPY, "objective"}, "range", 22, _cpmpy),
    "FlatZinc": Language(".fzn", {*_Flattener().forms, "objective"}, "any", 17, _flatzinc),
    "XCSP3": Language(".xml", {*XCSP3, "objective"}, "any", 17, _xcsp3),
    "OPB": Language(".opb", {*OPB, "objective"}, "Boolean", 8, _opb),
    "DIMACS": Language(".cnf", {"clause"}, "Boolean", 3, _dimacs),
    "MiniZinc": Language(".mzn", {*MINIZINC, "objective"}, "any", 3, _minizinc),
}
