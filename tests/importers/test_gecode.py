"""Our translation and our check of each FlatZinc constraint, both against Gecode and MiniZinc's own library."""

import json
import os
import random
import re
import shutil
import subprocess
from itertools import product

import pytest

from streamline.certificate import Certificate
from streamline.enumeration import solutions
from streamline.importers.flatzinc.reading import read_flatzinc
from streamline.importers.loading import read_model
from streamline.importers.translation import translate

ROUNDS = int(os.environ.get("STREAMLINE_FUZZ", 1))

# Gecode's predicates by their arguments: an integer (i), one that is not negative (n), a Boolean (b), a set (s) or
# a constant (c). A capital is an array of them, and the arrays of one call have one length.
PREDICATES = {
    "i i": "int_eq int_ne int_le int_lt int_ge int_gt int_abs",
    "i i b": "int_eq_reif int_ne_reif int_le_reif int_lt_reif int_eq_imp int_le_imp",
    "C I c": "int_lin_eq int_lin_ne int_lin_le int_lin_lt int_lin_ge int_lin_gt",
    "C I c b": "int_lin_eq_reif int_lin_le_reif int_lin_ne_imp",
    "C B i": "bool_lin_eq bool_lin_le",
    "i i i": "int_plus int_times int_div int_mod int_max int_min",
    "i 2 i": "gecode_int_pow",
    "b i": "bool2int",
    "b b": "bool_not bool_eq bool_le bool_lt",
    "b b b": "bool_and bool_or bool_xor bool_eq_reif bool_lt_reif bool_or_imp bool_and_imp bool_xor_imp",
    "B b": "array_bool_and array_bool_or array_bool_xor array_bool_and_imp member_bool",
    "B": "array_bool_xor increasing_bool decreasing_bool",
    "B B": "bool_clause array_bool_lq array_bool_lt",
    "B B b": "bool_clause_reif",
    "i I": "array_int_maximum array_int_minimum nvalue",
    "i I i": "array_var_int_element",
    "i C i": "array_int_element",
    "i B b": "array_var_bool_element",
    "I i i": "count",
    "I i i b": "count_reif",
    "I i": "member_int",
    "i I {0,2}": "among",
    "c I c": "at_least_int at_most_int",
    "I": "all_different_int all_equal_int increasing_int decreasing_int",
    "I I": "array_int_lq array_int_lt sort",
    "I [i,i]": "array_int_lq array_int_lt",
    "[i,i] [0,1,2,2,1,0,1,1]": "gecode_table_int",
    "[i,i] [0,1,2,2] b": "gecode_table_int_reif gecode_table_int_imp",
    "I 2 2 [1,2,0,1] 1 {2}": "gecode_regular",
    "0 I": "gecode_circuit",
    "1 I": "gecode_circuit",
    "I 0 I 1": "inverse_offsets",
    "I 1 I 1": "inverse_offsets",
    "[i,i,i] [1,2,0]": "gecode_schedule_unary",
    "[i,i] [n,n] [i,i] [n,n]": "gecode_nooverlap",
    "[i,i,i] [2,1,2] [n,n,n] n": "cumulatives",  # Gecode, unlike MiniZinc, wants room for a task of no length
    "I c c": "gecode_precede",
    "I [0,1,1] [i,i,i]": "gecode_global_cardinality gecode_global_cardinality_closed",
    "I [0,2] [0,1] [1,2]": "global_cardinality_low_up global_cardinality_low_up_closed",
    "i s": "set_in",
    "i s b": "set_in_reif",
    "s i": "set_card",
    "s s": "set_subset set_superset set_eq set_ne disjoint",
    "s s s": "set_union set_intersect set_diff set_symdiff",
    "i S s": "array_var_set_element",
    "S 1..2": "array_set_partition",
}
DECLARED = {
    "x": "-1..2",
    "y": "0..2",
    "z": "{0,1,3}",
    "p": "bool",
    "q": "bool",
    "u": "set of 1..3",
    "w": "set of 1..2",
}
CHOICES = {"i": "x y z x y z 1", "n": "y z 1 2", "b": "p q p q true", "s": "u w u w {2}", "c": "-2 0 1 2"}


def arguments(rng, signature):
    length = rng.choice([0, 1, 2, 2, 3, 3])

    def argument(kind):
        items = rng.choices(CHOICES[kind[0].lower()].split(), k=length if kind[0].isupper() else 1)
        return f"[{','.join(items)}]" if kind[0].isupper() else items[0]

    return re.sub(r"\b[inbscINBSC]\b", argument, signature.replace(" ", ", "))


def printed(output):
    """The solutions, each as the numbers in its assignments."""
    listed = output.replace("true", "1").replace("false", "0").split("----------")[:-1]
    spelt = (
        re.sub(r"(\d)\.\.(\d)", lambda m: str([*range(int(m[1]), int(m[2]) + 1)]), each) for each in listed
    )
    return {
        frozenset((name, *re.findall(r"-?\d+", v)) for name, v in re.findall(r"(\w+) = (.*);", each))
        for each in spelt
    }


def by_translation(source):
    translation = translate(source)
    return [translation.values(solution) for solution in solutions(translation.model)]


def by_check(source):
    own = [variable for variable in source.variables if not variable.helper]
    every = (
        dict(zip(own, values, strict=True)) for values in product(*(variable.domain for variable in own))
    )
    return [values for values in every if source.verdict(certificate_of(source.named(values))).valid]


def certificate_of(named):
    return Certificate({"name": "model"}, {"satisfiable": True}, {"kind": "explicit", "values": named})


def ours(source, way):
    return printed(
        "".join(f"{source.solution_text(source.named(values))}\n----------" for values in way(source))
    )


@pytest.mark.parametrize("signature", PREDICATES)
def test_a_predicate_has_the_solutions_that_gecode_gives(signature, tmp_path):
    gecode = shutil.which("fzn-gecode") or pytest.skip("Gecode is not installed")
    for name in PREDICATES[signature].split():
        rng, compared = random.Random(name + signature), 0
        for _ in range(20 * ROUNDS):
            call = f"{name}({(given := arguments(rng, signature))})"
            used = [v for v in DECLARED if re.search(rf"\b{v}\b", given)] or ["x"]
            text = (
                "".join(f"var {DECLARED[v]}: {v} :: output_var;\n" for v in used)
                + f"constraint {call};\nsolve satisfy;"
            )
            (tmp_path / "a.fzn").write_text(text)
            theirs = subprocess.run([gecode, "-a", tmp_path / "a.fzn"], capture_output=True, text=True)
            if "=====" in theirs.stdout and not theirs.stderr:  # it refuses some empty and repeated arguments
                source = read_flatzinc(text, "a.fzn")
                assert ours(source, by_translation) == ours(source, by_check) == printed(theirs.stdout), call
                if (compared := compared + 1) == 2 * ROUNDS:
                    break
        assert compared, name


# Calls of the globals that our library keeps whole, on x[0..2], y[2..4] and the sets s[1..2].
GLOBALS = [
    "all_different([x[0], x[1], y[2]])",
    "all_different([x[0], x[0]])",
    "alldifferent_except_0([x[0], x[1], x[1], y[2] - 1])",
    "all_equal([x[0], y[2], x[0]])",
    "cumulative(array1d(x), [y[2], 1, 2], [1, y[3], 1], y[4])",
    "cumulative([x[0], x[0]], [y[2], y[3]], [y[4], 1], x[1] - 1)",
    "global_cardinality(x, [1, 1, 2], array1d(y))",
    "global_cardinality_closed(x, [2, 2], [y[2], y[3]])",
    "global_cardinality(x, [1, 1, 5], [0, 1, 0], [2, 3, 0])",
    "global_cardinality_closed(x, [1, 1, 2], [2, 2, 0], [3, 3, 1])",
    "value_precede(2, 0, x)",
    "value_precede(1, 1, x)",
    "value_precede_chain([2, 0, 1], x ++ y)",
    "value_precede_chain([1, 7], x)",
    "seq_precede_chain([x[0] - 1, x[1], x[2], y[2]])",
    "increasing([x[0], y[2], x[1]]) /\\ decreasing([y[3], x[2], y[3]])",
    "lex_less(x, [y[2], y[3]])",
    "lex_lesseq([x[0], x[1]], y)",
    "lex_less([x[0] > 0, x[1] > 0], [y[2] > 0, x[1] > 0, true])",
    "table([x[0], x[0], y[2]], [|0, 0, 1|1, 2, 1|2, 2, 9|1, 1, 0|])",
    "table([x[0] > 0, y[2] > 1], [|true, false|false, true|])",
    "regular(x, 2, 2, [|1, 2|0, 2|], 1, {2})",
    "circuit(x)",
    "circuit(array1d(2..4, [each + 2 | each in y]))",
    "circuit([x[0]])",
    "subcircuit(x)",
    "subcircuit([x[0], y[2]])",
    "inverse(array1d(0..2, [each + 2 | each in x]), y)",
    "inverse([x[0], x[1]], [y[2], y[3], y[4]])",
    "all_disjoint([s[1], s[2], {x[0] + 2}])",
    "partition_set([s[1], s[2]], 1..2)",
    "value_precede(2, 1, s)",
    "value_precede_chain([1, 2], [s[2], s[1], s[2]])",
    "x[0] in s[1] symdiff s[2]",
]
DECLARATIONS = {
    "x": "array[0..2] of var 0..2",
    "y": "array[2..4] of var 0..2",
    "s": "array[1..2] of var set of 1..2",
}
# MiniZinc takes a fifth of a second a call, so the usual run has a sample, and STREAMLINE_FUZZ the others.
SAMPLE = [
    call
    for call in GLOBALS
    if ROUNDS > 1 or call.startswith(("circuit([", "global_cardinality(x, [1, 1, 2", "inverse(a"))
]


@pytest.mark.parametrize("call", SAMPLE)
def test_a_global_has_the_solutions_of_minizincs_own_decomposition(call, minizinc, tmp_path):
    used = [f"{kind}: {name};\n" for name, kind in DECLARATIONS.items() if re.search(rf"\b{name}\b", call)]
    (tmp_path / "a.mzn").write_text(
        f'include "globals.mzn";\n{"".join(used)}constraint {call};\nsolve satisfy;'
    )
    command = [minizinc, "--solver", "gecode", "-G", "std", "-a", "--output-mode", "json", tmp_path / "a.mzn"]
    theirs = subprocess.run(command, capture_output=True, text=True)
    if "no solver" in theirs.stderr:
        pytest.skip("MiniZinc has no Gecode to compare with")
    assert theirs.returncode == 0, theirs.stderr
    expected = {str(json.loads(each, object_hook=as_ours)) for each in theirs.stdout.split("----------")[:-1]}
    source = read_model(tmp_path / "a.mzn")
    for way in (by_translation, by_check):
        assert {str(as_ours(source.named(values))) for values in way(source)} == expected


def as_ours(named):
    """Arrays by sorted name, and a set as its members, which MiniZinc's JSON gives in ranges."""
    if "set" not in named:
        return sorted(named.items())
    ranges = [each if isinstance(each, list) else [each, each] for each in named["set"]]
    return [member for low, high in ranges for member in range(low, high + 1)]
