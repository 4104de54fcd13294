"""Read the regression model of a .dat file."""

import re

from strd.dat_header import Header

MAX_DEGREE = 100

_Term = tuple[int, str, int]
"""A coefficient's number, its predictor, and the power of that."""

_INTERCEPT = (0, "", 1)
_TERM = re.compile(
    r"B(\d{1,3})(?:\*(\w+)|\*\((\w+)\*\*(\d{1,3})\)|\*(\w+)\*\*(\d{1,3}))?", re.ASCII
)


def read_nonlinear_formula(header: Header) -> str:
    """The formula on one line, after any constants that it defines: `pi = 3.14; y = ...`."""
    return "; ".join(_read_equations(header)[1])


def read_linear_model(header: Header, columns: list[str]) -> tuple[str, int, bool]:
    """The formula written out in full, the degree, and whether there is an intercept.

    The model must be a polynomial in the one predictor, or use every predictor once, in order.
    """
    line, equations = _read_equations(header)
    left, _, right = equations[-1].replace(" ", "").partition("=")
    response, *predictors = columns
    stated = [_read_term(header, text, line) for text in right.split("+")]
    intercept = stated[0] == _INTERCEPT
    degree = max((term[2] for term in stated if term), default=1)
    if not 1 <= degree <= MAX_DEGREE:
        raise header.error(f"the degree must be from 1 to {MAX_DEGREE}", line)
    factors = [(name, power) for name in predictors for power in range(1, degree + 1)]
    terms = [_INTERCEPT] if intercept else []
    terms += [(i, *factor) for i, factor in enumerate(factors, 1)]
    is_simple = len(equations) == 1 and (degree == 1 or len(predictors) <= 1)
    if left != response or not is_simple or not _spells_out(stated, terms):
        forms = f"a polynomial in one predictor, nor on {', '.join(predictors)} in that order"
        raise header.error(f"the model is not {response} on {forms}", line)
    return f"{response} = {' + '.join(_write_term(*term) for term in terms)}", degree, intercept


def _read_equations(header: Header) -> tuple[int, list[str]]:
    """The first equation's line number, and the equations, without the error term `+ e`."""
    model = header.require(r"^Model:", "the 'Model:' line")
    lines = (found.line for found in header.find_all("=") if found.line >= model.line)
    first = next(lines, len(header.lines) + 1)
    equations: list[str] = []
    for number, line in enumerate(header.lines[first - 1 :], first):
        if re.match(r"Starting [Vv]alues|Start 1|Certified", line):
            break
        if "=" in line:
            equations.append(line.removeprefix("Model:") if number == model.line else line)
        else:
            equations[-1] += f" {line}"
    if not equations:
        raise header.error("no formula follows 'Model:'", model.line)
    equations = [" ".join(equation.split()) for equation in equations]
    equations[-1] = re.sub(r" ?\+ ?e$", "", equations[-1])
    return first, equations


def _read_term(header: Header, text: str, line: int) -> _Term | None:
    """The term, or None for an ellipsis."""
    if text == "...":
        return None
    term = _TERM.fullmatch(text)
    if term is None:
        raise header.error(f"cannot read the term {text[:40]!r}", line)
    return int(term[1]), term[2] or term[3] or term[5] or "", int(term[4] or term[6] or 1)


def _spells_out(stated: list[_Term | None], terms: list[_Term]) -> bool:
    """Whether the stated terms are these. An ellipsis (None) may stand for the middle ones."""
    if None not in stated:
        return stated == terms
    gap = stated.index(None)
    head, tail = stated[:gap], stated[gap + 1 :]
    return bool(head and tail) and head == terms[:gap] and tail == terms[gap:][-len(tail) :]


def _write_term(index: int, predictor: str, power: int) -> str:
    if not predictor:
        return f"b{index}"
    return f"b{index}*{predictor}" + (f"**{power}" if power > 1 else "")
