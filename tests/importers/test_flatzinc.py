"""FlatZinc: the translation of each predicate against its plain evaluation, and the reader."""

import json
import random
from contextlib import suppress
from itertools import product

import pytest

from streamline.errors import InputError
from streamline.files import read_text
from streamline.importers.checking import violation
from streamline.importers.flatzinc import predicates, semantics
from streamline.importers.flatzinc.reading import read_flatzinc
from streamline.importers.flatzinc.syntax import items
from streamline.importers.translation import translate

# The types of the arguments. A capital is an array, of integers (i), Booleans (b), sets (s) or constants (c).
SIGNATURES = {
    "i i": "int_eq int_ne int_le int_lt int_ge int_gt int_abs",
    "C I c": "int_lin_eq int_lin_ne int_lin_le int_lin_lt int_lin_ge int_lin_gt",
    "i i i": "int_plus int_times int_div int_mod int_max int_min int_pow",
    "i 2 i": "int_pow",
    "b i": "bool2int",
    "b b": "bool_not bool_xor bool_le",
    "b b b": "bool_and bool_or bool_xor",
    "B b": "array_bool_and array_bool_or",
    "B": "array_bool_xor",
    "B B": "bool_clause array_bool_lq",
    "i I": "array_int_maximum array_int_minimum nvalue",
    "i I i": "array_var_int_element",
    "I i i": "count",
    "I i": "member_int",
    "i I {0,2}": "among",
    "c I c": "at_least_int at_most_int",
    "I": "fzn_all_different_int fzn_alldifferent_except_0 all_equal_int increasing_int decreasing_int",
    "I I": "fzn_lex_less_int fzn_lex_lesseq_int sort",
    "I [1,2,1]": "gecode_schedule_unary",
    "I [1,2,1] I [2,1,1]": "gecode_nooverlap",
    "I [0,1,2,2,1,0,1,1,1]": "gecode_table_int",
    "I 2 2 [1,2,0,1] 1 {2}": "gecode_regular",
    "0 I": "gecode_circuit streamline_circuit streamline_subcircuit",
    "I 0 I -1": "inverse_offsets streamline_inverse_offsets",
    "I [1,2,1] [1,1,2] i": "fzn_cumulative",
    "I 1 2": "gecode_precede",
    "[2,0,1] I": "fzn_value_precede_chain_int",
    "I [0,1,2] I": "gecode_global_cardinality gecode_global_cardinality_closed",
    "I [0,1,1] I": "fzn_global_cardinality fzn_global_cardinality_closed",
    "I [0,1] [0,1] [1,2]": "global_cardinality_low_up global_cardinality_low_up_closed",
    "i s": "set_in",
    "s i": "set_card",
    "s s": "set_subset set_superset set_eq set_ne set_le set_lt disjoint",
    "s s s": "set_union set_intersect set_diff set_symdiff",
    "i S s": "array_var_set_element",
    "S": "fzn_all_disjoint",
    "S 1..2": "fzn_partition_set array_set_partition",
    "S S": "fzn_lex_less_set fzn_lex_lesseq_set",
    "[2,1] S": "fzn_value_precede_chain_set",
}
CALLS = [(name, signature) for signature, names in SIGNATURES.items() for name in names.split()]
DECLARED = {
    "x": "-1..2",
    "y": "0..2",
    "z": "{0,1,3}",
    "p": "bool",
    "q": "bool",
    "s": "set of 1..3",
    "t": "set of 1..2",
}
CHOICES = {"i": "x y z x y 1", "b": "p q p q true", "s": "s t s t {2}", "c": "-2 1 1 2"}


def test_every_predicate_has_a_translation_a_meaning_and_a_case():
    assert predicates.RELATIONS.keys() == semantics.RELATIONS.keys()
    assert predicates.FUNCTIONS.keys() == semantics.FUNCTIONS.keys()
    assert {predicates.plain_name(name)[0] for name, _ in CALLS} == {
        *predicates.RELATIONS,
        *predicates.FUNCTIONS,
    }


@pytest.mark.parametrize(("name", "signature"), CALLS)
def test_the_translation_of_a_predicate_agrees_with_its_evaluation(name, signature, all_solutions):
    rng = random.Random(name + signature)

    def argument(kind):
        if kind.lower() not in CHOICES:
            return kind
        chosen = rng.sample(CHOICES[kind.lower()].split(), 3)
        return f"[{','.join(chosen)}]" if kind.isupper() else chosen[0]

    for suffix in ("", "_reif", "_imp"):
        if suffix and predicates.plain_name(name)[0] in predicates.CONNECTIVES:
            break
        args = ", ".join(map(argument, (signature + (" b" if suffix else "")).split()))
        used = [v for v in DECLARED if v in args.replace("true", "")]
        text = "".join(f"var {DECLARED[v]}: {v} :: output_var;\n" for v in used)
        source = read_flatzinc(f"{text}constraint {name}{suffix}({args});\nsolve satisfy;", "a.fzn")
        every = (
            dict(zip(source.variables, x, strict=True))
            for x in product(*(v.domain for v in source.variables))
        )
        expected = [source.named(x) for x in every if not violation(source, source.statements, x)]
        assert sorted(map(json.dumps, all_solutions(source))) == sorted(map(json.dumps, expected)), args


SAMPLE = """% two numbers whose product is large
predicate unused(array [int] of var int: x);
array [1..2] of int: w = [1,-1];
var 1..5000: a; var {2,3,0x10}: b;
var int: product :: is_defined_var :: output_var;
var bool: even ::var_is_introduced;
var 0..9: spare ::var_is_introduced;
var set of 1..2: s :: output_var;
array [1..2] of var int: x :: output_array([0..1]) = [a,b];
constraint int_times(x[1],b,product) :: defines_var(product) :: mzn_constraint_name("a;b");
constraint int_lin_le(w,[a,b],0) :: domain;
constraint int_le(b,spare);
constraint int_eq_reif(a,2,even);
constraint set_card(s,2);
solve :: seq_search([int_search(x,first_fail,indomain_min,complete), restart_geometric(1.5,100)]) maximize product;
"""


def test_solve_needs_no_program_and_prints_as_a_flatzinc_solver_does(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    (tmp_path / "a.fzn").write_text(SAMPLE)
    outcome = cli("solve", "a.fzn", "--quiet", "-o", "c.json")
    assert outcome.out == "product = 9;\ns = {1,2};\nx = array1d(0..1, [3, 3]);\n----------\n==========\n"
    (tmp_path / "a.mzn").write_text("solve satisfy;")
    assert "minizinc.org" in cli("solve", "a.mzn").err


def test_verify_finds_the_helpers_that_a_certificate_lacks_and_trusts_none(cli, tmp_path):
    (tmp_path / "a.fzn").write_text(SAMPLE)
    cli("solve", "a.fzn", "-o", "c.json")
    document = json.loads((tmp_path / "c.json").read_text())

    def verdict(x, product, claimed):
        document["witness"]["values"] |= {"x": x, "product": product}
        document["witness"]["helpers"] = {"spare": 16 if x[1] == 16 else 0}
        document["claim"]["objective"] = claimed
        (tmp_path / "c.json").write_text(json.dumps(document))
        return cli("verify", "c.json", "--model", "a.fzn", "--json").json["status"]

    assert verdict([2, 3], 6, 6) == "valid"
    assert verdict([2, 3], 6, 7) == verdict([2, 3], 7, 7) == verdict([2, 16], 32, 32) == "invalid"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("var 1..2: a;\nvar 0.0..1.0: f;", "line 2: the float f"),
        ("var 1..2: a;\nconstraint my_own(a);", "line 2: the constraint my_own is not supported"),
        ("var int: a;\nconstraint int_le(0,a);", "the variable a is unbounded"),
        ("var set of int: a;", "the set variable a is unbounded"),
        ("var set of 1..999999999999: a;", "more than 100,000 possible members"),
        ("array [1..999999999999] of var bool: a;", "more than 5,000,000 variables"),
        ("var 1..2: a;\nconstraint int_le(a);", "line 2: .*do not fit"),
        ("constraint int_le(a,1);", "a is not declared"),
        ("array [1..1] of int: a = " + "[" * 5000 + ";", "nested too deeply"),
    ],
)
def test_what_is_not_supported_is_named_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        translate(read_flatzinc(text + "\nsolve satisfy;", "a.fzn"))


def test_a_file_reads_alike_however_it_is_saved(saved_every_way, all_solutions):
    expected = all_solutions(read_flatzinc(SAMPLE, "a.fzn"))
    for path in saved_every_way(SAMPLE):
        assert all_solutions(read_flatzinc(read_text(path), "a.fzn")) == expected


def test_a_damaged_file_is_read_or_refused(mangled):
    for text in mangled(SAMPLE):
        with suppress(InputError):
            assert translate(read_flatzinc(text, "a.fzn")).model.domains


def test_the_shortcut_for_plain_lines_reads_what_the_parser_reads():
    rng = random.Random(0)

    def atom():
        return rng.choice(["x", "X_INTRODUCED_1_", "true", "false", "trueish", "0", "-12", "007"])

    def argument():
        return rng.choice([atom(), f"[{','.join(atom() for _ in range(rng.randrange(3)))}]"])

    for _ in range(200):
        flags = rng.choice(["", ":: domain", " ::var_is_introduced :: output_var"])
        defines = rng.choice(["", ":: defines_var(x)"])
        line = f"constraint p({','.join(argument() for _ in range(rng.randint(1, 3)))}){flags}{defines};"
        (_, plain), (_, spaced) = items(f"{line}\n {line}", "a.fzn")
        assert spaced.takes("constraint")
        call, notes = spaced.constraint()
        assert (plain.call, plain.notes.get("defines_var")) == (call, notes.get("defines_var"))

        line = f"var {rng.choice(['bool', 'int', '-3..4', '2..1'])}: x{flags};"
        (_, plain), (_, spaced) = items(f"{line}\n {line}", "a.fzn")
        assert plain == spaced.declaration()


def test_helpers_that_only_imply_are_defined_without_losing_a_solution(all_solutions):
    declared = "".join(f"var bool: {name} :: output_var;\n" for name in "xyz")
    declared += "".join(f"var bool: {name} :: var_is_introduced;\n" for name in "abc")
    for seed in range(150):
        rng = random.Random(seed)
        clauses = [
            (rng.sample("xyzabc", rng.randint(1, 2)), rng.sample("xyzabc", rng.randint(0, 2)))
            for _ in range(5)
        ]
        text = "".join(
            f"constraint bool_clause([{','.join(yes)}],[{','.join(no)}]);\n" for yes, no in clauses
        )
        expected = set()
        for bits in product((0, 1), repeat=6):
            value = dict(zip("xyzabc", bits, strict=True))
            if all(any(value[v] for v in yes) or not all(value[v] for v in no) for yes, no in clauses):
                expected.add(bits[:3])
        found = all_solutions(read_flatzinc(f"{declared}{text}solve satisfy;", "a.fzn"))
        assert {tuple(each.values()) for each in found} == expected, text
