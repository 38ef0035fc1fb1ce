"""Pseudo-Boolean problems in the OPB format of the competitions, with products of literals."""

import math
import operator
import re
from collections.abc import Iterator
from functools import partial

from streamline.errors import InputError
from streamline.importers import expressions as ex
from streamline.importers.expressions import Expression, Var
from streamline.importers.orderings import recognise_orderings
from streamline.importers.source import Source
from streamline.importers.statements import Array, Goal, Statement, Values, at, kind_by_form, shortened
from streamline.model.problem import MAX_VARIABLES
from streamline.run.collector import uncollected

Product = list[tuple[Var, int]]  # each variable with the value that makes its literal true
Terms = list[tuple[int, Product]]

_TOKEN = re.compile(r"[A-Za-z_][\w\[\],.]*:?|[0-9][0-9.]*|[<>]=?|==?|!=|\S", re.ASCII)
_NUMBERED = re.compile(r"[xX]([1-9][0-9]{0,17})")
_HEADER = re.compile(r"^\s*\*.*#variable=\s*([0-9]{1,18})(?:\s+#constraint=\s*([0-9]{1,18}))?", re.MULTILINE)
_TYPESET = str.maketrans({"≥": ">=", "≤": "<=", "−": "-", "–": "-", "\xa0": " "})
_RELATIONS = {
    ">=": (operator.ge, lambda e, bound: ex.at_most(bound, e)),
    "<=": (operator.le, ex.at_most),
    ">": (operator.gt, lambda e, bound: ex.less(bound, e)),
    "<": (operator.lt, ex.less),
    "=": (operator.eq, ex.equal),
    "==": (operator.eq, ex.equal),
    "!=": (operator.ne, ex.unequal),
}
_LONGEST_NUMBER = 100  # digits
_MOST_UNUSED = 10_000  # numbers in the array x. Each costs time, and a place in the answer


@uncollected()
def read_opb(text: str, name: str, as_array: bool = False) -> Source:
    """The variables x1, x2 and so on make the array x. Any others keep their own names.

    So do numbered variables if very many numbers are unused, unless ``as_array`` is given.
    """
    header = _HEADER.search(text, 0, 10_000)
    declared = int(header[1]) if header else 0
    if declared > MAX_VARIABLES:
        raise InputError(f"{name}: the header declares more than {MAX_VARIABLES:,} variables")
    source = Source(name)
    variables: dict[str, Var] = {}
    for line, tokens in _statements(text, name):
        place = f"{name}, line {line}"
        with at(place):
            if tokens[0].lower() in ("min:", "max:"):
                _objective(source, tokens, variables)
            else:
                source.statements.append(_constraint(tokens, place, variables))
    if not header and not source.statements and not source.goal:
        raise InputError(f"{name}: it holds no constraint and no objective")
    if header and header[2] and int(header[2]) != len(source.statements):
        source.notes.append(
            f"the header says {header[2]} constraints, but there are {len(source.statements)}"
        )

    numbers = [_NUMBERED.fullmatch(each) for each in variables]
    count = max([declared, *(int(number[1]) for number in numbers if number)])
    if all(numbers) and count - len(variables) > _MOST_UNUSED and not as_array:
        source.notes.append(f"{count - len(variables):,} variables are in no constraint, and are not listed")
        source.variables = sorted(variables.values(), key=lambda variable: int(variable.name[1:]))
        source.arrays = {variable.name: Array((), [variable]) for variable in source.variables}
    elif all(numbers):
        if count > MAX_VARIABLES:
            raise InputError(f"{name}: a variable's number is above {MAX_VARIABLES:,}")
        source.variables = [variables.get(f"x{n}") or Var(f"x{n}", range(2)) for n in range(1, count + 1)]
        source.arrays["x"] = Array((range(1, count + 1),), source.variables)
    else:
        source.variables = list(variables.values())
        source.arrays = {each: Array((), [variable]) for each, variable in variables.items()}
    recognise_orderings(source)
    return source


def numbered(source: Source) -> list[int]:
    """The number of each variable: that in its name if they all have one, or else its place from 1."""
    numbers = [
        int(found[1]) for variable in source.variables if (found := _NUMBERED.fullmatch(variable.name))
    ]
    return numbers if len(numbers) == len(source.variables) else list(range(1, len(source.variables) + 1))


def _statements(text: str, name: str) -> Iterator[tuple[int, list[str]]]:
    tokens: list[str] = []
    start = 1
    for number, line in enumerate(text.translate(_TYPESET).split("\n"), 1):
        if line.lstrip().startswith("*"):
            continue
        for token in _TOKEN.findall(re.sub(r"(?i)\b(min|max)\s+:", r"\1:", line) if ":" in line else line):
            if not tokens and token == "*":
                break  # a comment after a semicolon
            if not tokens:
                start = number
            if token != ";":
                tokens.append(token)
            elif tokens:
                yield start, tokens
                tokens = []
    if tokens:
        raise InputError(f"{name}, line {start}: there is no semicolon at the end; is the file cut short?")


def _objective(source: Source, tokens: list[str], variables: dict[str, Var]) -> None:
    if source.goal:
        raise InputError("there is a second objective")
    terms = _terms(tokens[1:], variables)
    source.goal = Goal(_sum(terms), 1 if tokens[0].lower() == "max:" else -1, partial(_value, terms))


def _constraint(tokens: list[str], place: str, variables: dict[str, Var]) -> Statement:
    if tokens[0] in ("soft:", "["):
        raise InputError("soft constraints (the WBO format) are not supported")
    places = [i for i, token in enumerate(tokens) if token in _RELATIONS]
    if len(places) != 1:
        raise InputError(
            f"expected one of >=, = and <= before each semicolon, in {shortened(' '.join(tokens))}"
        )
    terms, right = _terms(tokens[: places[0]], variables), _terms(tokens[places[0] + 1 :], variables)
    if len(right) != 1 or right[0][1]:
        raise InputError("the right side must be one integer; is a semicolon missing?")
    bound = right[0][0]
    compare, build = _RELATIONS[tokens[places[0]]]
    condition = build(_sum(terms), bound)
    return Statement(
        condition,
        place,
        lambda: re.sub(r"([-+~]) ", r"\1", " ".join(tokens)),
        lambda values: compare(_value(terms, values), bound),
        kind_by_form(condition),
    )


def _terms(tokens: list[str], variables: dict[str, Var]) -> Terms:
    """A term starts at a sign or at a number. Its literals may follow stars, as in the format of 2005."""
    terms: Terms = []
    sign, wanted = 0, 1  # a sign that waits for its term, and the value that the next literal asks for
    for token in tokens:
        if token in ("+", "-") and wanted:
            sign = (sign or 1) * int(token + "1")
        elif token.isascii() and token.isdigit() and len(token) <= _LONGEST_NUMBER and wanted:
            if terms and not terms[-1][1] and not sign:
                raise InputError(f"expected a variable but found {token}")
            terms.append(((sign or 1) * int(token), []))
            sign = 0
        elif token == "~":
            wanted = 1 - wanted
        elif token.isascii() and (token[0].isalpha() or token[0] == "_") and token[-1] not in ":,.":
            if sign or not terms:
                if not sign and len(tokens) > 1 and not set(tokens[1:3]) & {"+", "-"} and tokens[0] != "~":
                    raise InputError(f"expected a coefficient before {shortened(token)}")
                terms.append((sign or 1, []))
            key = token.lower() if _NUMBERED.fullmatch(token) else token
            terms[-1][1].append((variables.get(key) or variables.setdefault(key, Var(key, range(2))), wanted))
            sign, wanted = 0, 1
        elif token != "*" or sign or not terms:
            raise InputError(f"expected an integer or a literal but found {shortened(token)}")
    if sign or not wanted:
        raise InputError("a sign or a ~ has nothing after it")
    return terms


def _sum(terms: Terms) -> Expression:
    return ex.linear(
        (weight, ex.all_of(ex.equal(*literal) for literal in product)) for weight, product in terms
    )


def _value(terms: Terms, values: Values) -> int:
    return sum(weight * math.prod(values[v] == wanted for v, wanted in product) for weight, product in terms)
