"""Formulas against LibreOffice. Each is tried on fixed inputs, and on inputs that are arrays of draws."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from workbooks import calculated, write

import evsi_ps as ev
from evsi_ps.excel.addresses import Cell
from evsi_ps.excel.book import Book, Formula
from evsi_ps.excel.functions import FUNCTIONS
from evsi_ps.excel.program import Program
from evsi_ps.excel.tracing import Trace
from evsi_ps.excel.values import Error, OneOf, Varying, recipes_in
from evsi_ps.io.content import Content

# A1:A6 are single numbers. C1:F5 is a table with a sorted key, and H1:H7 holds every kind of value.
NUMBERS = {"A1": 0.3, "A2": 2.5, "A3": 4, "A4": -1.75, "A5": 0, "A6": 2, "H1": 3, "H4": -2, "H7": 3}
for k in range(1, 6):
    NUMBERS |= {f"C{k}": 10 * k, f"E{k}": 0.9**k, f"F{k}": (-1) ** k * k * k}
OTHERS = {"D1": "well", "D2": "sick", "D3": "Sicker", "D4": "dead", "D5": "sick", "H2": "text", "H5": "7"}

_OF_A_SHARE = """
ABS SIGN SQRT EXP LN LOG LOG10 INT SIN COS TAN ASIN ACOS ATAN SINH COSH TANH ASINH ATANH FISHER FISHERINV GAMMA
GAMMALN GAMMALN.PRECISE ERF ERF.PRECISE ERFC ERFC.PRECISE NORMSDIST NORMSINV NORM.S.INV PHI FACT TRUNC ISEVEN ISODD N
NOT ISNUMBER ISTEXT ISBLANK ISERROR ISERR ISNA VALUE
"""
_OF_TWO = """
LOG POWER MOD QUOTIENT ROUND ROUNDUP ROUNDDOWN TRUNC MROUND CEILING FLOOR CEILING.MATH FLOOR.MATH CEILING.PRECISE
FLOOR.PRECISE ERF CHIDIST CHISQ.DIST.RT CHISQ.INV CHISQ.INV.RT CHIINV T.DIST.RT T.DIST.2T T.INV T.INV.2T TINV
"""
_OF_THREE = """
NORM.INV NORMINV LOGNORM.INV LOGINV LOGNORMDIST BETA.INV BETAINV BETADIST GAMMA.INV GAMMAINV F.DIST.RT FDIST F.INV
F.INV.RT FINV STANDARDIZE PV FV PMT
"""
_CURVES = "NORM.DIST NORMDIST LOGNORM.DIST BETA.DIST GAMMA.DIST GAMMADIST WEIBULL WEIBULL.DIST F.DIST"
_OF_MANY = """
SUM AVERAGE MIN MAX PRODUCT SUMSQ MEDIAN VAR VAR.S VARP VAR.P STDEV STDEV.S STDEVP STDEV.P COUNT COUNTA AND OR XOR
"""
_EACH = """
-A2^2; 2^A4^2; A2%*A3; A3-A2-A1; A3/A2/A1; A2/A5; A5^-1; A4^A1; 1/(1/A5); --(A1<A2); +A1; (A1+A2)*-A3; A1+H3; A1+H5
A1+H2; A1=0.1+0.2; A1>0.1+0.2; A1<>A2; A3>=4; A3<=3; A3<"a"; H3=A5; H3=""; D2="SICK"; D2<D1; A3&"x"; "a"&A6&H3
1E+2*A1; 1.5e-3+A1; PI()*A1; TRUE()+A1; FALSE()+A1; ACOSH(A2); COMBIN(A3,A6); PERMUT(A3,A6); ROUND(A4,1); ROUND(A2,0)
ROUND(A3*312.5,-2); ROUND(1.005+A5,2); INT(A4); MOD(A4,A6); ROUNDUP(A4,0); ROUNDDOWN(A4,0); CEILING.MATH(A4,1,1)
FLOOR.MATH(A4); SQRT(A4); LN(A5); BETA.INV(A1,A2,A3,10,30); BETA.DIST(A2,A6,A3,TRUE,1,5); NORM.INV(A1,0,A4)
NORM.INV(A2,0,1); GAMMA.INV(A1,A4,1); TDIST(A1,A3,2); NORM.S.DIST(A1,TRUE); NORM.S.DIST(A1,FALSE)
EXPON.DIST(A2,A1,TRUE); EXPONDIST(A2,A1,FALSE); T.DIST(A1,A3,TRUE); T.DIST(A1,A3,FALSE); BINOM.DIST(A6,A3,A1,TRUE)
BINOMDIST(A6,A3,A1,FALSE); BINOM.INV(C3,A1,0.8); CRITBINOM(C3,0.6,A1); NEGBINOMDIST(A6,A3,A1)
NEGBINOM.DIST(A6,A3,A1,TRUE); POISSON(A6,A2,TRUE); POISSON.DIST(A6,A2,FALSE); CHISQ.DIST(A2,A3,TRUE)
CHISQ.DIST(A2,A3,FALSE); PV(A1,A3,A2,A6,1); FV(A5,A3,A2); PMT(A1,A3,A2,0,1); NPV(A1,F1:F5,A3); GEOMEAN(C1:C5)
COUNTBLANK(H1:H7); ISLOGICAL(A1>0); IF(A1<A2,A3,1/A5); IF(A5,1,2); IF(A1>A2,1); IF(A1>A2,1,); IF(1/A5,1,2)
IF(A1<A2,"yes",A3); IF(A1>A2,"yes",A3)+1; IF(A1<A2,"yes",A3)+1; IF(IF(A1<A2,"a","b")="A",A3,A4); IF(A1<A2,H3,A3)
IF(A1<A2,"a","b")&IF(A1>A2,"c","d"); SUM(IF(A1<A2,C1:C5,E1:E5)); IFS(A1>A2,1,A3>A2,A4); IFS(A1>A2,1)
SWITCH(A6,1,"one",2,A4,0); SWITCH(A3,1,2,A2); CHOOSE(A2,10,A4,30); CHOOSE(A3,1,2); SUM(CHOOSE(A6,C1:C2,E1:E5))
IFERROR(A1/A5,A3); IFERROR(A1,1/A5); IFNA(MATCH(A1,C1:C5,0)*2,A3); IFNA(A1/A5,1); NA(); ISNA(NA()+A1); ISERR(A1/A5)
ISNA(A1/A5); ISNUMBER(A1/A5); ISTEXT(IF(A1<A2,"a",1)); ISBLANK(H3); N(H2); AND(A1<A2,A3>0,A5); OR(A1>A2,A5)
SUM(A1/A5,1); VLOOKUP(C3+A2,C1:F5,3); VLOOKUP(A2,C1:F5,3); VLOOKUP(C4,C1:F5,4,FALSE); VLOOKUP(C4+1,C1:F5,4,0)
VLOOKUP(C2,C1:F5,A6); VLOOKUP(99,C1:F5,A3); VLOOKUP("SICK",D1:F5,2,FALSE)
VLOOKUP(IF(A1<A2,"dead","well"),D1:F5,3,FALSE); VLOOKUP(C1,C1:F5,5); VLOOKUP(A3*8,C:F,3); HLOOKUP(A2,{1,2,3;7,8,9},2)
HLOOKUP(C1,C1:C5,A3,FALSE); LOOKUP(A2*10,C1:C5,E1:E5); LOOKUP(A3*8,C1:E5); LOOKUP(2,1/(C1:C5<A3*9),E1:E5)
MATCH(A3*8,C1:C5); MATCH(A1*2.5,E1:E5,-1); MATCH(MAX(F1:F5),F1:F5,0); MATCH("sick*",D3:D5,0); MATCH(A3-1,H1:H7,0)
MATCH(A2,{1,2,3}); INDEX(C1:F5,A6,3); INDEX(C1:F5,A6,A3); INDEX(E1:E5,A2); INDEX(C2:F2,A3); INDEX(E1:E5,C1)
SUM(INDEX(C1:F5,0,A3)); SUM(C1:INDEX(C1:C5,A3)); SUM(INDEX(C1:C5,A6):C5); INDEX(D1:D5,MATCH(A3*8,C1:C5))
INDEX({1,2;3,4},A6,1); SUM(C1:F2 E1:E5); SUM(C1:C2:E3); OFFSET(C1,A6,2); SUM(OFFSET(C1,1,0,A3,1))
SUM(OFFSET(C1:C2,A6,A6)); OFFSET(C1,A4*2,0); INDIRECT("E"&A3); SUM(INDIRECT("C1:C"&A6)); INDIRECT(ADDRESS(A6,5))
ADDRESS(A6,A3,4); ROW(C3)+A1; COLUMN(C3)+A1; ROWS(C1:F5)*A1; COLUMNS(C1:F5)*A1; SUMPRODUCT(ROW(C1:C5),E1:E5)
SUMIF(C1:C5,">"&A3*5,E1:E5); SUMIF(D1:D5,"sick",F1:F5); SUMIF(D1:D5,"s*",F1); SUMIF(F1:F5,"<0")
SUMIF(C1:C5,A6*10,E1:E5); SUMIF(D1:D5,"<>sick",C1:C5); SUMIFS(E1:E5,C1:C5,">="&A6*10,D1:D5,"sick")
COUNTIF(F1:F5,"<="&A3); COUNTIFS(C1:C5,">10",F1:F5,"<"&A5); COUNTIF(H1:H7,3); COUNTIF(H1:H7,"<>3")
AVERAGEIF(F1:F5,">"&A5,C1:C5); AVERAGEIFS(C1:C5,F1:F5,">"&C5); MINIFS(E1:E5,F1:F5,">"&A5); MAXIFS(F1:F5,C1:C5,"<"&A1)
COUNTIF(D1:D5,"?ick"); SUMPRODUCT(C1:C5,E1:E5); SUMPRODUCT((C1:C5>A3*5)*E1:E5); SUMPRODUCT(H1:H7,H1:H7)
SUMPRODUCT(C1:C5,E1:E4); SUMPRODUCT(--(D1:D5="sick"),F1:F5); SUMPRODUCT(E1:E5/(1+A1)^(C1:C5/10))
SUM(MMULT(E1:F2,E3:F4)); INDEX(MMULT(E1:F3,F1:F2),3,1); MDETERM(E1:F2); INDEX(MINVERSE(E1:F2),1,2)
{SUM(MMULT(TRANSPOSE(C1:C5),E1:E5))}; {SUM(IF(F1:F5>A5,C1:C5,0))}; {MAX(IF(D1:D5="sick",E1:E5))}
{SUM(C1:C3*TRANSPOSE(F1:F2))}; {SUM(EXP(-E1:E5))}; {SUM(IFERROR(1/(F1:F5-A3),0))}; {MATCH(TRUE,E1:E5<A1*2.5,0)}
{AVERAGE(IF(F1:F5>0,F1:F5,""))}; SMALL(F1:F5,A6); LARGE(F1:F5,A6); LARGE(F1:F5,C1); PERCENTILE(F1:F5,A1)
PERCENTILE.INC(F1:F5,1); QUARTILE(F1:F5,A6); QUARTILE.INC(F1:F5,1); FORECAST(A2,E1:E5,C1:C5)
FORECAST.LINEAR(A2,F1:F5,C1:C5); SLOPE(F1:F5,E1:E5); INTERCEPT(F1:F5,E1:E5); MIN(H2:H3); GEOMEAN(F1:F5); STDEV(A1)
{MEDIAN(IF(F1:F5>A5,C1:C5,""))}; AVERAGE(H2:H3); LEN(D3&A3); LEFT(D3,A6); RIGHT(D3,A6); MID(D3,A6,3); UPPER(D1)
LOWER(D3); TRIM("  a  b "); EXACT(D2,D5); FIND("ck",D3); SEARCH("S",D2); SUBSTITUTE(D2,"ck",A3)
CONCATENATE(D1,A3,"!"); CONCAT(D1:D2,A6); VALUE(H5)+A1
"""
FORMULAS = [
    *(f"{name}(A1)" for name in _OF_A_SHARE.split()),
    *(f"{name}(A1,A6)" for name in _OF_TWO.split()),
    *(f"{name}(A1,A6,A3)" for name in _OF_THREE.split()),
    *(f"{name}(A1,A6,A3,{cumulative})" for name in _CURVES.split() for cumulative in ("TRUE", "FALSE")),
    *(f"{name}(H1:H7,F1:F5,A1)" for name in _OF_MANY.split()),
    *re.split(r"; |\n", _EACH.strip()),
]
# LibreOffice has these only from version 24.8, so it is given the older way to write each.
NEWER = {
    'XLOOKUP("sick",D1:D5,E1:E5)': "E2",
    'XLOOKUP("sick",D1:D5,E1:E5,,0,-1)': "E5",
    "XLOOKUP(A3,F1:F5,C1:C5)": "C2",
    "XLOOKUP(A2,F1:F5,C1:C5,A4)": "A4",
    "XLOOKUP(A2,F1:F5,C1:C5,,-1)": "C1",
    "XLOOKUP(A2,F1:F5,C1:C5,,1)": "C2",
    "SUM(XLOOKUP(A6*10,C1:C5,E1:F5))": "E2+F2",
    'XMATCH("s*r",D1:D5,2)': "3",
    "XMATCH(A4,{5,-1,-3,0},1)": "2",
    "LET(x,A2*2,y,x+A1,x*y)": "A2*2*(A2*2+A1)",
    "{SUM(SEQUENCE(3,2,A1,A6))}": "6*A1+15*A6",
    "SINGLE(A1:A1)": "A1",
}
DRAWN_OR_SPILLED = {"RAND", "RANDBETWEEN", "RANDARRAY", "ANCHORARRAY"}  # test_workbooks.py has these


def random_formula(rng, depth):
    def part():
        return random_formula(rng, depth - 1)

    if depth == 0 or rng.random() < 0.15:
        return str(rng.choice(["A1", "A2", "A3", "A4", "A5", "A6", "E2", "F3", "H3", "0.5", "3"]))
    forms = [
        *(f"(#{operator}#)" for operator in "++--**/"),
        *[
            "#*#+#",
            "#-#/#",
            "-#",
            "#%",
            "ABS(#)^0.5",
            "EXP(-ABS(#))",
            "LN(#)",
            "SQRT(#)",
            "MIN(#,#)",
            "MAX(#,F1:F5)",
            "SUM(#,H1:H7)",
            "AVERAGE(#,#)",
        ],
        *["IF(#>#,#,#)", "IF(AND(#<2,#>=0),#,#)", "IFERROR(#,#)", "CHOOSE(1+(#>1),#,#)", "ROUND(#,2)", "MEDIAN(#,#,#)"],
        *["VLOOKUP(ABS(#)*10+10.1,C1:F5,3)", "INDEX(F1:F5,1+(#>0)*2)", "MATCH(#+0.01,E1:E5,-1)", "NORMSDIST(#)"],
        *["SUMPRODUCT(E1:E5,F1:F5)*#", "WEIBULL(ABS(#),2,3,TRUE)", "BETA.INV(0.01+NORMSDIST(#)*0.98,2,5)"],
        'IF(IF(#>0,"a",#)="a",#,#)',
    ]
    return re.sub("#", lambda _: part(), str(rng.choice(forms)))


RANDOM = [random_formula(np.random.default_rng(seed), 3) for seed in range(600)]


def in_cells(formulas):
    return {f"K{row}": "{=" + own[1:] if own[0] == "{" else f"={own}" for row, own in enumerate(formulas, 1)}


def book_of(path):
    return Book(Content.of(path))


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    formulas = [*FORMULAS, *NEWER.values(), *RANDOM]
    path = write(tmp_path_factory.mktemp("formulas") / "book.xlsx", {"S": NUMBERS | OTHERS | in_cells(formulas)})
    book = book_of(calculated(path))
    return {own: book.saved(Cell("S", row, 11)) for row, own in enumerate([*FORMULAS, *NEWER, *RANDOM], 1)}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    return book_of(write(tmp_path_factory.mktemp("inputs") / "book.xlsx", {"S": NUMBERS | OTHERS}))


def in_a_draw(value):
    if isinstance(value, OneOf | Varying):
        program = Program(recipes_in(value)[:1])
        number = program.run(dict.fromkeys(program.sources, np.array([0.2, 0.7])), 2)[0, 1]
        if math.isnan(number):
            return program.error_in(number)
        return in_a_draw(value.options[int(number)]) if isinstance(value, OneOf) else number
    return value


def value_of(book, formula, varying=()):
    """The `varying` inputs are recipes, although every draw of them is the same."""
    cell, is_an_array = Cell("S", 20, 11), formula.startswith("{") and formula.endswith("}")
    area = Trace(book).reference(book.tree("K20"), cell).area if is_an_array else None
    overrides = {Cell.at("S", own): Formula(f"{NUMBERS[own]!r}+0*RAND()", cell) for own in varying}
    return in_a_draw(
        Trace(book, overrides | {cell: Formula(formula[1:-1] if area else formula, cell, area)}).value(cell)
    )


def agree(found, wanted):
    if isinstance(wanted, Error | str) or isinstance(found, Error | str):
        return found == wanted or (isinstance(found, Error) and isinstance(wanted, Error))
    return math.isclose(found, wanted, rel_tol=1e-9, abs_tol=1e-12)


@pytest.mark.parametrize(
    "varying", [(), [own for own in NUMBERS if own[0] == "A"], NUMBERS], ids=["none", "keys", "all"]
)
@pytest.mark.parametrize("formulas", [[*FORMULAS, *NEWER], RANDOM], ids=["each function", "random"])
def test_formulas_agree_with_libreoffice(formulas, varying, expected, inputs):
    found = {own: value_of(inputs, own, varying) for own in formulas}
    assert {own: (found[own], expected[own]) for own in formulas if not agree(found[own], expected[own])} == {}
    assert sum(isinstance(own, Error) for own in found.values()) < len(found) / 3


def test_every_function_is_tried():
    tried = set(re.findall(r"([A-Z][A-Z.\d]*)\(", " ".join([*FORMULAS, *NEWER])))
    assert FUNCTIONS.keys() - tried == DRAWN_OR_SPILLED


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ('SUM({1,TRUE,"2"})', 1),  # LibreOffice takes a truth value for a number, and Excel does not
        ('SUM(1,TRUE,"2")', 4),
        ("(A1>0)=1", False),
        ('(A1>0)>"z"', True),
        ("ISNUMBER(A1>0)", False),
        ('IF("TRUE",A3,0)', 4),
        ("A5^A5", Error("#NUM!")),
        ("A1/A5+NA()", Error("#DIV/0!")),
        ("SUM(OFFSET(C3,0,0,-A6,1))", 50),
    ],
)
@pytest.mark.parametrize("varying", [(), NUMBERS], ids=["none", "all"])
def test_where_libreoffice_differs_excel_is_followed(formula, value, varying, inputs):
    assert value_of(inputs, formula, varying) == value


PIECES = [
    *"()(),,;:!+-*/^&%<>= {}[]\"'#@$.\\\n",
    "A1",
    "C1:F5",
    "H:H",
    "2:3",
    "S!",
    "1",
    "0",
    "-3",
    "1e308",
    '"s*"',
    "TRUE",
]
PIECES += ["#REF!", "#N/A", "x", "T[a]", "[1]S!A1", *(f"{name}(" for name in ("LET", "SUM", "IF", "INDEX", "OFFSET"))]
OPERANDS = st.sampled_from(
    [
        *[
            "A1",
            "A4",
            "A5",
            "A3",
            "C1:F5",
            "H1:H7",
            "D2",
            "H3",
            "H:H",
            '{1,"a";TRUE,2}',
            '""',
            '">"&A1',
            "1e300",
            "-1",
            "NA()",
            "(C1,C2)",
            "A1>0",
            "x",
        ],
        "",
        'IF(A1>0,"a",A2)',
        "IF(A1>0,C1:C2,E1:F3)",
        "IF(A1>0,H3,A2>1)",
    ]
)
CALLS = st.recursive(
    OPERANDS,
    lambda inner: st.one_of(
        st.builds(
            lambda name, own: f"{name}({','.join(own)})",
            st.sampled_from(sorted(FUNCTIONS)),
            st.lists(inner, max_size=5),
        ),
        st.builds("({}{}{})".format, inner, st.sampled_from("+^&<: ,"), inner),
    ),
    max_leaves=8,
)


@settings(max_examples=1_500, deadline=None, derandomize=True, database=None)
@given(
    st.one_of(
        st.text(max_size=20),
        st.lists(st.sampled_from(PIECES), max_size=12).map("".join),
        CALLS,
        CALLS.map("{{{}}}".format),
    )
)
def test_any_text_gives_a_value_or_an_input_error(inputs, formula):
    try:
        value = value_of(inputs, formula, ["A1", "A3", "C2", "H1"])
    except ev.InputError as error:
        assert "S!K20" in str(error)
    else:
        assert isinstance(value, float | bool | str | Error) or value.sign
