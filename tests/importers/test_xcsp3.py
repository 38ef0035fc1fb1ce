"""XCSP3: each constraint against its definition, and the command."""

from contextlib import suppress
from itertools import pairwise, product
from random import Random

import pytest

from streamline.errors import InputError
from streamline.files import read_text
from streamline.importers.checking import violation
from streamline.importers.evaluation import substituted
from streamline.importers.translation import translate
from streamline.importers.xcsp3.reading import read_xcsp3


def instance(constraints, variables='<array id="x" size="[4]"> 0..2 </array>', more=""):
    return (
        f'<instance format="XCSP3" type="CSP">\n<variables>{variables}</variables>\n'
        f"<constraints>\n{constraints}\n</constraints>{more}</instance>"
    )


def parts(tag, attributes="", **children):
    inner = "".join(f"<{name.rstrip('_')}> {text} </{name.rstrip('_')}>" for name, text in children.items())
    return f"<{tag} {attributes}>{inner}</{tag}>"


def apart(a, length, b, other):
    return a + length <= b or b + other <= a


CASES = [
    ("<intension>lt(if(eq(x[1],0),0,div(x[0],x[1])),1)</intension>", lambda a, b, c, d: b == 0 or a < b),
    (
        "<intension>or(eq(x[2],0),eq(mod(x[0],x[1]),0))</intension>",
        lambda a, b, c, d: not c or (b and a % b == 0),
    ),
    ("<intension> eq(x[0], add(x[1],mul(x[2],-1),1)) </intension>", lambda a, b, c, d: a == b - c + 1),
    ("<intension>eq(div(x[0],x[1]),mod(x[2],2))</intension>", lambda a, b, c, d: b and a // b == c % 2),
    (
        "<intension>imp(in(x[0],set(0,2)),ne(x[1],x[2],x[3]))</intension>",
        lambda a, *r: a == 1 or len(set(r)) == 3,
    ),
    (
        "<intension>gt(if(lt(x[0],1),sqr(x[1]),pow(2,x[2])),dist(x[3],2))</intension>",
        lambda a, b, c, d: (2**c if a else b * b) > 2 - d,
    ),
    (
        parts("extension", list="x[0..2]", supports="(0,*,1)(2,2,2)"),
        lambda a, b, c, d: (a, c) == (0, 1) or a == b == c == 2,
    ),
    (
        parts("extension", list="x[0] x[1]", conflicts="(0,1)(2,*)"),
        lambda a, b, c, d: (a, b) != (0, 1) and a < 2,
    ),
    (parts("extension", list="x[3]", supports="0 2..5"), lambda a, b, c, d: d != 1),
    (
        parts("regular", list="x[]", transitions="(p,0,p)(p,1,p)(p,1,q)(q,2,r)", start="p", final="r"),
        lambda a, b, c, d: max(a, b) < 2 and (c, d) == (1, 2),
    ),
    (
        parts("mdd", list="x[0..1]", transitions="(r,0,p)(r,1,q)(p,2,t)(q,0,t)"),
        lambda *x: x[:2] in ((0, 2), (1, 0)),
    ),
    (parts("allDifferent", list="x[]", except_="0"), lambda *x: x.count(1) < 2 and x.count(2) < 2),
    (parts("allDifferent", list="x[0..1]", list_="x[2..3]"), lambda *x: x[:2] != x[2:]),
    (parts("allDifferent", matrix="(x[0],x[1])(x[2],x[3])"), lambda a, b, c, d: a != b != d != c != a),
    ("<allDifferent> x[0] add(x[1],1) x[2] </allDifferent>", lambda a, b, c, d: len({a, b + 1, c}) == 3),
    ("<allEqual> x[1..3] </allEqual>", lambda a, b, c, d: b == c == d),
    (parts("ordered", list="x[]", lengths="0 1 0", operator="le"), lambda a, b, c, d: a <= b < c <= d),
    (parts("lex", list="x[0..1]", list_="x[2..3]", operator="gt"), lambda *x: x[:2] > x[2:]),
    (
        parts("lex", matrix="(x[0],x[1])(x[2],x[3])", operator="le"),
        lambda a, b, c, d: (a, b) <= (c, d) and (a, c) <= (b, d),
    ),
    ("<precedence> x[] </precedence>", lambda *x: all(x[i] <= max([-1, *x[:i]]) + 1 for i in range(4))),
    (
        parts("sum", list="x[]", coeffs="1x2 3 -4", condition="(in,1..3)"),
        lambda a, b, c, d: 1 <= a + b + 3 * c - 4 * d <= 3,
    ),
    (
        parts("sum", list="x[0..1]", coeffs="x[2..3]", condition="(gt,1)"),
        lambda a, b, c, d: a * c + b * d > 1,
    ),
    (
        parts("count", list="x[1..3]", values="1 x[0]", condition="(eq,2)"),
        lambda a, *r: sum(v in (1, a) for v in r) == 2,
    ),
    (parts("nValues", list="x[1..3]", condition="(eq,x[0])"), lambda a, *r: len(set(r)) == a),
    (parts("nValues", list="x[]", condition="(gt,1)"), lambda *x: len(set(x)) > 1),
    (
        parts("cardinality", list="x[]", values="0 1", occurs="0..1 x[0]"),
        lambda *x: x.count(0) < 2 and x.count(1) == x[0],
    ),
    (parts("minimum", list="x[1..3]", condition="(lt,x[0])"), lambda a, *r: min(r) < a),
    (
        parts("maximumArg", 'rank="first"', list="x[1..3]", condition="(eq,x[0])"),
        lambda a, *r: r.index(max(r)) == a,
    ),
    (parts("minimumArg", list="x[1..3]", condition="(eq,x[0])"), lambda a, *r: r[a] == min(r)),
    (parts("element", list="x[2..3]", index="x[0]", value="x[1]"), lambda a, b, *r: a < 2 and r[a] == b),
    (
        parts("element", matrix="(1,2)(0,x[3])", index="x[0] x[1]", condition="(le,x[2])"),
        lambda a, b, c, d: max(a, b) < 2 and [[1, 2], [0, d]][a][b] <= c,
    ),
    ("<channel> x[0..2] </channel>", lambda *x: all(x[x[i]] == i for i in range(3))),
    (parts("channel", list="x[0]", list_="x[1..3]"), lambda a, *r: r[a] == 0),
    (parts("channel", list="x[1..3]", value="x[0]"), lambda a, *r: r[a] == 1 and r.count(1) == 1),
    (parts("noOverlap", origins="x[0..1]", lengths="x[2] 2"), lambda a, b, c, d: c == 0 or apart(a, c, b, 2)),
    (
        parts("noOverlap", origins="(x[0],x[1])(x[2],x[3])", lengths="(2,1)(2,3)"),
        lambda a, b, c, d: apart(a, 2, c, 2) or apart(b, 1, d, 3),
    ),
    (
        parts("cumulative", origins="x[0..1]", lengths="2 1", heights="1 x[2]", condition="(le,x[3])"),
        lambda a, b, c, d: d >= (max(1, c) if apart(a, 2, b, 1) else 1 + c),
    ),
    (
        parts("binPacking", list="x[]", sizes="2 3 1 2", condition="(le,4)"),
        lambda *x: all(sum(s for s, v in zip((2, 3, 1, 2), x, strict=True) if v == b) <= 4 for b in x),
    ),
    (
        parts(
            "knapsack", list="x[0..1]", weights="1 2", condition="(le,3)", profits="3 1", condition_="(ge,4)"
        ),
        lambda a, b, c, d: a + 2 * b <= 3 and 3 * a + b >= 4,
    ),
    ("<circuit> x[0..2] </circuit>", lambda *x: len(set(x[:3])) == 3 and x[:3] != (0, 1, 2)),
    (parts("instantiation", list="x[0..2]", values="1x2 0"), lambda *x: x[:3] == (1, 1, 0)),
    (parts("slide", list="x[]", intension="ne(%0,%1)"), lambda *x: all(a != b for a, b in pairwise(x))),
    (parts("slide", 'circular="true"', list="x[]", intension="le(%0,%1)"), lambda *x: len(set(x)) == 1),
    (
        parts("group", intension="eq(%0,add(%...))", args="x[0..2]", args_="2 x[2] x[3]"),
        lambda a, b, c, d: a == b + c and c + d == 2,
    ),
]


@pytest.mark.parametrize(("constraint", "holds"), CASES, ids=[text[:40] for text, _ in CASES])
def test_each_constraint_has_the_solutions_of_its_definition(constraint, holds, all_solutions):
    found = all_solutions(read_xcsp3(instance(constraint), "a.xml"))
    expected = [x for x in product(range(3), repeat=4) if holds(*x)]
    assert expected
    assert sorted(tuple(each["x"]) for each in found) == expected


@pytest.mark.parametrize(("constraint", "holds"), CASES, ids=[text[:40] for text, _ in CASES])
def test_the_checker_follows_the_definition_without_the_translation(constraint, holds):
    source = read_xcsp3(instance(constraint), "a.xml")
    for statement in source.statements:
        statement.condition = 1
    for x in product(range(3), repeat=4):
        values = dict(zip(source.variables, x, strict=True))
        assert (violation(source, source.statements, values) is None) == bool(holds(*x)), x


FURTHER_FORMS = [
    '<channel><list startIndex="-1"> x[0..2] </list></channel>',
    '<channel><list startIndex="1"> x[0..1] </list><list startIndex="-1"> x[2..3] </list></channel>',
    '<channel><list startIndex="-1"> x[0..2] </list><value> x[3] </value></channel>',
    '<circuit><list startIndex="-1"> x[0..2] </list><size> x[3] </size></circuit>',
    "<circuit> x[] </circuit>",
    '<element><list startIndex="1"> x[1..2] </list><index> x[0] </index><value> x[3] </value></element>',
    '<element><matrix startRowIndex="-1"> y[][] </matrix><index> x[0] x[1] </index><value> 1 </value></element>',
    parts("element", list="x[1..3]", value="x[0]"),
    '<maximum><list> x[1..3] </list><index rank="last"> x[0] </index><condition> (ne,1) </condition></maximum>',
    '<precedence><list> x[] </list><values covered="true"> 2 0 </values></precedence>',
    "<precedence> x[] </precedence>",
    '<cardinality><list> x[] </list><values closed="true"> 0 2 </values><occurs> 1..3x2 </occurs></cardinality>',
    parts("allDifferent", list="x[0..1]", list_="x[2..3]", except_="(0,0)(1,2)"),
    parts("allDifferent", matrix="y[][]", except_="0"),
    parts("allEqual", list="x[]", except_="0"),
    parts("lex", matrix="y[][]", operator="ge"),
    parts("nValues", list="x[]", except_="0", condition="(notin,{1,3})"),
    parts("noOverlap", 'zeroIgnored="false"', origins="x[0..1]", lengths="x[2..3]"),
    parts(
        "cumulative", origins="x[0] 0", lengths="x[1] 2", ends="x[2] 2", heights="1 1", condition="(lt,x[3])"
    ),
    parts("binPacking", list="x[0..1]", sizes="1 1", loads="x[2..3]"),
    parts("binPacking", list="x[]", sizes="1 2 1 2", limits="3 2"),
    parts("extension", list="x[0..1]", conflicts=""),
    parts("sum", list="div(x[0],x[1]) x[2]", condition="(ne,mod(x[3],2))"),
    "<clause> x[0] not(x[1]) </clause>",
    "<intension> xor(iff(x[0],x[1],x[2]),not(div(x[3],x[0])),notin(neg(x[1]),set(x[2],1))) </intension>",
    "<intension> eq(div(sub(x[0],2),x[1]),mod(sub(x[2],2),x[3])) </intension>",
]


@pytest.mark.parametrize(
    "constraint", [text for text, _ in CASES] + FURTHER_FORMS, ids=lambda text: text[:40]
)
def test_the_checker_and_the_translator_agree_on_domains_with_negative_values(constraint):
    arrays = '<array id="x" size="[4]"> -1..2 </array><array id="y" size="[2][2]"> 0..2 </array>'
    try:
        source, rng = read_xcsp3(instance(constraint, arrays), "a.xml"), Random(0)
    except InputError as refusal:
        assert "negative" in str(refusal)
        return
    for x in product(range(-1, 3), repeat=4):
        values = dict(zip(source.variables, [*x, *rng.choices(range(3), k=4)], strict=True))
        for statement in source.statements:
            assert [int(statement.holds(values))] == substituted([statement.condition], values), values


QUEENS = instance(
    """<allDifferent> q[] </allDifferent>
<group note="diagonals"><intension> ne(dist(%0,%1),%2) </intension>
  <args> q[0] q[1] 1 </args> <args> q[0] q[2] 2 </args> <args> q[0] q[3] 3 </args>
  <args> q[1] q[2] 1 </args> <args> q[1] q[3] 2 </args> <args> q[2] q[3] 1 </args>
</group>
<block class="symmetry-breaking"><intension> lt(q[0],q[3]) </intension></block>
<intension> eq(y[1],add(q[0],5)) </intension>""",
    '<array id="q" size="[4]"> 0..3 </array><array id="y" size="[2]"><domain for="y[1]"> 0..9 </domain></array>',
    "<objectives><maximize> y[1] </maximize></objectives>",
)


def test_a_mark_never_changes_the_optimum_and_solve_answers_in_the_competitions_lines(cli, tmp_path):
    (tmp_path / "q.xml").write_text(QUEENS)
    lines = cli("solve", "q.xml", "--quiet", "-o", "c.json").out.splitlines()
    assert lines[-6:-4] == ["o 6", "s OPTIMUM FOUND"]
    assert lines[-3:-1] == ["v   <list> q[] y[] </list>", "v   <values> 1 3 0 2 * 6 </values>"]
    assert cli("verify", "c.json", "--model", "q.xml", "--json").json["objective"] == 6
    kept = cli("solve", "q.xml", "--keep-breaking", "--json").json
    assert (kept["objective"], kept["dropped"], kept["values"]["y"]) == (6, [], [None, 6])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (instance("<stretch/>"), "line 4: <stretch>: this constraint is not supported"),
        (instance('<allEqual reifiedBy="b"> x[] </allEqual>'), "attribute reifiedBy"),
        (instance(parts("allEqual", list="x[]", colour="1")), "part <colour>"),
        (instance("<intension> eq(x[4],1) </intension>"), "outside its array"),
        (instance("<intension> eq(sqrt(x[0]),1) </intension>"), "operation sqrt"),
        (instance(parts("sum", list="x[]", coeffs="1 2", condition="(eq,1)")), "do not fit"),
        (instance("", '<var id="r" type="real"> [0,1] </var>'), "r is of the type real"),
        (instance("", '<var id="r"> 0..+infinity </var>'), "line 2: <var>: an unbounded"),
        (instance("", '<array id="r" size="[99999][99999]"> 0 </array>'), "more than 1,000,000 variables"),
        (instance(parts("sum", list="1x999999999", condition="(eq,1)")), "more than 2,000,000 items"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><instance/>', "DOCTYPE"),
        (QUEENS[:200], "bad XML"),
    ],
)
def test_what_is_not_supported_is_named_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        read_xcsp3(text, "a.xml")


def test_a_file_reads_alike_however_it_is_saved(saved_every_way, all_solutions):
    for path in saved_every_way('<?xml version="1.0" encoding="UTF-16"?>\n' + QUEENS):
        assert len(all_solutions(read_xcsp3(read_text(path), "a.xml"))) == 1


def test_a_damaged_file_is_read_or_refused(mangled):
    for text in mangled(QUEENS):
        with suppress(InputError):
            assert translate(read_xcsp3(text, "a.xml")).model.domains
