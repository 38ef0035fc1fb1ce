"""The solver configuration and the library through which MiniZinc compiles a model for us.

MiniZinc wants a file for each global constraint that a solver takes whole, and another for its reified
form. They differ only in a line or two, so they are written from one table.
"""

import json
import shlex
import sys
from pathlib import Path

from streamline.files import write_text
from streamline.version import VERSION

KEEPS_BREAKING = "streamline_keeps_breaking"

_INTS, _BOOLS, _SETS = (f"array[int] of var {kind}" for kind in ("int", "bool", "set of int"))
_FIXED = "array[int] of int"

# The globals that we take under MiniZinc's own names, with their parameters.
_WHOLE = {
    "all_different_int": f"{_INTS}: x",
    "alldifferent_except_0": f"{_INTS}: x",
    "all_equal_int": f"{_INTS}: x",
    "all_disjoint": f"{_SETS}: x",
    "partition_set": f"{_SETS}: x, set of int: universe",
    "cumulative": f"{_INTS}: s, {_INTS}: d, {_INTS}: r, var int: limit",
    "global_cardinality": f"{_INTS}: x, {_FIXED}: cover, {_INTS}: counts",
    "global_cardinality_low_up": f"{_INTS}: x, {_FIXED}: cover, {_FIXED}: low, {_FIXED}: high",
    "value_precede_chain_int": f"{_FIXED}: chain, {_INTS}: x",
    "value_precede_chain_set": f"{_FIXED}: chain, {_SETS}: x",
    "increasing_int": f"{_INTS}: x",
    "decreasing_int": f"{_INTS}: x",
    **{
        f"{order}_{kind}": f"{array}: x, {array}: y"
        for order in ("lex_less", "lex_lesseq")
        for kind, array in (("int", _INTS), ("bool", _BOOLS), ("set", _SETS))
    },
}

# The globals whose arguments FlatZinc cannot hold as they are: their parameters, and the call to make.
_ADAPTED = {
    "table_int": (f"{_INTS}: x, array[int, int] of int: t", "table", "x, array1d(t)"),
    "table_bool": (
        f"{_BOOLS}: x, array[int, int] of bool: t",
        "table",
        "[bool2int(each) | each in x], [bool2int(each) | each in array1d(t)]",
    ),
    "regular": (
        f"{_INTS}: x, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F",
        "regular",
        "x, Q, S, array1d(d), q0, F",
    ),
    "circuit": (f"{_INTS}: x", "circuit", "streamline_first(x), x"),
    "subcircuit": (f"{_INTS}: x", "subcircuit", "streamline_first(x), x"),
    "inverse": (
        f"{_INTS}: f, {_INTS}: g",
        "inverse_offsets",
        "f, streamline_first(f), g, streamline_first(g)",
    ),
    "value_precede_int": (f"int: s, int: t, {_INTS}: x", "value_precede_chain", "[s, t], x"),
    "value_precede_set": (f"int: s, int: t, {_SETS}: x", "value_precede_chain_set", "[s, t], x"),
    "seq_precede_chain_int": (f"{_INTS}: x", "value_precede_chain", "[v | v in 1..ub_array(x)], x"),
}
_TARGETS = {
    "table": f"{_INTS}: x, {_FIXED}: t",
    "regular": f"{_INTS}: x, int: Q, int: S, {_FIXED}: d, int: q0, set of int: F",
    "circuit": f"int: first, {_INTS}: x",
    "subcircuit": f"int: first, {_INTS}: x",
    "inverse_offsets": f"{_INTS}: f, int: f_first, {_INTS}: g, int: g_first",
    "value_precede_chain": _WHOLE["value_precede_chain_int"],
    "value_precede_chain_set": _WHOLE["value_precede_chain_set"],
}

_BUILTINS = f"""\
predicate bool_clause_reif({_BOOLS}: yes, {_BOOLS}: no, var bool: b);
predicate array_int_maximum(var int: m, {_INTS}: x);
predicate array_int_minimum(var int: m, {_INTS}: x);
predicate array_float_maximum(var float: m, array[int] of var float: x);
predicate array_float_minimum(var float: m, array[int] of var float: x);
"""
_MARKS = f"""\
opt bool: {KEEPS_BREAKING};
predicate symmetry_breaking_constraint(var bool: b) = if occurs({KEEPS_BREAKING}) then b else true endif;
predicate redundant_constraint(var bool: b) = b;
"""
_ELEMENT = """\
predicate array_var_{name}_element_nonshifted(var int: i, array[int] of var {kind}: x, var {kind}: c) =
  array_var_{name}_element(i - min(index_set(x)) + 1, array1d(x), c);
"""


def _library() -> dict[str, str]:
    kinds = {"bool": "bool", "int": "int", "float": "float", "set": "set of int"}
    elements = "".join(_ELEMENT.format(name=name, kind=kind) for name, kind in kinds.items())
    first = f"function int: streamline_first({_INTS}: x) = if length(x) = 0 then 1 else min(index_set(x)) endif;\n"
    files = {"redefinitions": first, "redefinitions-2.0": _BUILTINS, "redefinitions-2.0.2": _MARKS + elements}
    for suffix, parameter, argument in (("", "", ""), ("_reif", ", var bool: b", ", b")):
        for name, parameters in _WHOLE.items():
            files[f"fzn_{name}{suffix}"] = f"predicate fzn_{name}{suffix}({parameters}{parameter});\n"
        for name, parameters in _TARGETS.items():
            files["redefinitions"] += f"predicate streamline_{name}{suffix}({parameters}{parameter});\n"
        for name, (parameters, target, arguments) in _ADAPTED.items():
            head = f"predicate fzn_{name}{suffix}({parameters}{parameter})"
            files[f"fzn_{name}{suffix}"] = (
                f"{head} =\n  streamline_{target}{suffix}({arguments}{argument});\n"
            )
    return files


def _write_launcher(folder: Path, module: str) -> Path:
    """A script, since MiniZinc follows links, and would so take a virtual environment's Python out of it."""
    command = f"-P -m {module}"
    if sys.platform == "win32":
        script, text = folder / "solve.cmd", f'@"{sys.executable}" {command} %*\n'
    else:
        script, text = folder / "solve", f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {command} "$@"\n'
    script.write_text(text)
    script.chmod(0o755)
    return script


def write_configuration(folder: Path, module: str = "streamline.cli.minizinc") -> Path:
    """Write ``streamline.msc`` and its library into an existing folder, and return the path of the first.

    MiniZinc will run ``module`` as the solver.
    """
    library = folder / "streamline"
    library.mkdir(exist_ok=True)
    for name, text in _library().items():
        (library / f"{name}.mzn").write_text(text)
    configuration = {
        "id": "org.streamline.streamline",
        "name": "Streamline",
        "description": "Search under imposed symmetries",
        "version": VERSION,
        "mznlib": str(library.resolve()),
        "executable": str(_write_launcher(library, module).resolve()),
        "tags": ["int", "set"],
        "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v"],
        "extraFlags": [
            ["--drop-breaking", "Drop unmarked symmetry breaking too", "bool", "false"],
            ["--keep-breaking", "Search only with the unmarked symmetry breaking", "bool", "false"],
        ],
        "supportsFzn": True,
        "needsSolns2Out": True,
    }
    write_text(folder / "streamline.msc", json.dumps(configuration, indent=2) + "\n")
    return folder / "streamline.msc"
