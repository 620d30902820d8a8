import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netmodels as nm
from netmodels.core.formula import REQUIRED, literal, parse_expression, parse_formula


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("c(1, 3:5)", [1, 3, 4, 5]),
        ("[1, 2.5e1]", [1, 25.0]),
        ("(1, 2)", [1, 2]),
        ("-(1:2)", [-1, -2]),
        ("-1:1", [-1, 0, 1]),
        ("3L", 3),
        ("F", False),
        ("NULL", None),
        (r"'it\'s'", "it's"),
        ("“a + b”", "a + b"),
    ],
)
def test_literals(text, value):
    assert literal(parse_expression(text)) == value


def test_terms_keep_their_order_and_text():
    terms = parse_formula("net ~ b + sender('x'):receiver('y')  # traits\n + a")
    assert [term.text for term in terms] == ["b", "sender('x'):receiver('y')", "a"]
    assert [factor.name for factor in terms[1].factors] == ["sender", "receiver"]


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [("a - b - c", "(a - b) - c"), ("a ^ b ^ c", "a ^ (b ^ c)"), ("!a > 1 or b & c", "(!(a > 1)) | (b & c)")],
)
def test_precedence(text, bracketed):
    assert parse_expression(text) == parse_expression(bracketed)


@pytest.mark.parametrize(
    ("text", "message", "column"),
    [
        ("edges +", "name of a term", 7),
        ("edges mutual", "Join terms", 6),
        ("f('a)", "never closed", 2),
        ("f(1", "closing", 3),
        ("f(a=1, a=2)", "twice", 9),
        ("f(1; 2)", "not known", 3),
        ("I(1 < n < 3)", "chained", 8),
        ("f(age)", "quotes", 2),
        ("f(1, 2)", "takes only", 5),
        ("f", "needs the argument", 0),
        ("f(__import__('os'))", "plain value", 2),
    ],
)
def test_errors_point_at_the_place(text, message, column):
    with pytest.raises(nm.InputError, match=message) as caught:
        parse_formula(text)[0].factors[0].bind({"a": REQUIRED})
    assert str(caught.value).splitlines()[-1].index("^") == column + 2


@pytest.mark.parametrize("argument", ["(" * 5000, "-" * 5000 + "1", "1+" * 5000 + "1", "1:999999999", "a," * 60_000])
def test_limits(argument):
    with pytest.raises(nm.InputError):
        parse_formula(f"f({argument})")[0].factors[0].bind({"a": REQUIRED})


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"()[],:+-*^~=<!'\" 1af.é", "TRUE", "c("]), max_size=12).map("".join))
def test_mangled_input_is_parsed_or_refused(text):
    try:
        terms = parse_formula("f(" + text)
    except nm.InputError as error:
        assert "^" in str(error)
    else:
        assert parse_formula(" + ".join(term.text for term in terms)) == terms


atoms = st.integers(-(10**17), 10**17) | st.floats(allow_nan=False) | st.booleans() | st.text("a'\"\\é #(,", max_size=5)


@given(st.dictionaries(st.sampled_from("abc"), atoms | st.none() | st.lists(atoms, max_size=3)))
def test_arguments_as_python_writes_them_are_read_back(arguments):
    text = f"f({', '.join(f'{name}={value!r}' for name, value in arguments.items())})"
    assert parse_formula(text)[0].factors[0].bind(dict.fromkeys(arguments, REQUIRED)) == arguments
