"""Write NIST's .dat format, with each part on the lines where NIST has it.

Existing harnesses go by those lines: certified values from line 41 (31 for linear regression) and
data from line 61. A header too long for that runs on, and states its lines truly.
"""

from strd.problem import Problem

PROCEDURES = {
    "univariate": "Univariate: Summary Statistics",
    "anova": "Analysis of Variance",
    "linear": "Linear Least Squares Regression",
    "nonlinear": "Nonlinear Least Squares Regression",
    "correlation": "Correlation",
    "pca": "Principal Components",
}
_INDENT = " " * 15


def write_dat(problem: Problem) -> str:
    """The problem's name, origin and column names must be fit for one line of ASCII."""
    model, above, certified = _PARTS.get(problem.kind, _plain_parts)(problem)
    model_line, first = {"linear": (18, 31), "nonlinear": (31, 41)}.get(problem.kind, (25, 41))
    first = max(first, model_line + len(model) + 1 + len(above))
    last = first + len(certified) - 1
    start = max(61, last + 3)
    ranges = {"Certified Values": (first, last), "Data": (start, start + problem.n - 1)}
    if problem.starts:
        ranges = {"Starting Values": (first, first + len(problem.starts[0]) - 1), **ranges}
    label = "Stat Category:" if problem.kind == "univariate" else "Procedure:"
    opening = [
        "In the layout of NIST's StRD; written by certify",
        f"Dataset Name:  {problem.name} ({problem.name}.dat)",
        "",
        "File Format:   ASCII",
        *(f"{_INDENT}{part:18}(lines {a} to {b})" for part, (a, b) in ranges.items()),
        "",
        f"{label:15}{PROCEDURES[problem.kind]}",
        "",
        f"Reference:     {problem.origin}",
        "",
        f"Data:          {_counted(len(problem.columns), 'Column')}",
        f"{_INDENT}{problem.n} Observations",
    ]
    if problem.difficulty:
        opening.append(f"{_INDENT}{problem.difficulty.title()} Level of Difficulty")
    lines = [""] * (start - 1)
    for line, part in [(1, opening), (model_line, model), (first - len(above), above + certified)]:
        lines[line - 1 : line - 1 + len(part)] = part
    lines[-1] = "Data:  " + "  ".join(problem.columns)
    lines += ("  " + "  ".join(row) for row in zip(*problem.columns.values(), strict=True))
    return "\n".join(lines) + "\n"


Parts = tuple[list[str], list[str], list[str]]
"""The model; the headings above the certified values; and those values."""


def _row(problem: Problem, label: str, *quantities: str) -> str:
    return " ".join([label, *(problem.published[name] for name in quantities)])


def _univariate(problem: Problem) -> Parts:
    values = [
        _row(problem, "Sample Mean                                ybar: ", "mean"),
        _row(problem, "Sample Standard Deviation (denom. = n-1)      s: ", "sd"),
        _row(problem, "Sample Autocorrelation Coefficient (lag 1) r(1): ", "autocorrelation"),
    ]
    return ["Model:         y = mu + e"], ["Certified Values"], values


def _anova(problem: Problem) -> Parts:
    values = [
        _row(problem, "Between Treatment", "df_between", "ss_between", "ms_between", "f"),
        _row(problem, "Within Treatment ", "df_within", "ss_within", "ms_within"),
        "",
        _row(problem, f"{_INDENT}Certified R-Squared", "r_squared"),
        "",
        f"{_INDENT}Certified Residual",
        _row(problem, f"{_INDENT}Standard Deviation", "residual_sd"),
    ]
    above = ["Certified Values:", "", "Source: df, Sum of Squares, Mean Square, F Statistic", ""]
    return ["Model:         y_{ij} = mu + tau_i + epsilon_{ij}"], above, values


def _linear(problem: Problem) -> Parts:
    response, *predictors = problem.columns
    factors = [
        x if k == 1 else f"({x}**{k})" for x in predictors for k in range(1, problem.degree + 1)
    ]
    terms = ["B0"] if problem.intercept else []
    terms += [f"B{i}*{x}" for i, x in enumerate(factors, 1)]
    names = [term.partition("*")[0] for term in terms]
    values = [
        *(_row(problem, f"        {b:4}", b.lower(), f"se_{b.lower()}") for b in names),
        "",
        "     Residual",
        _row(problem, "     Standard Deviation", "residual_sd"),
        "",
        _row(problem, "     R-Squared", "r_squared"),
        "",
        "",
        f"{_INDENT}Certified Analysis of Variance Table",
        "",
        "Source of Degrees of     Sums of     Mean",
        "Variation  Freedom       Squares    Squares    F Statistic",
        "",
        _row(problem, "Regression", "df_regression", "ss_regression", "ms_regression", "f"),
        _row(problem, "Residual  ", "df_residual", "rss", "ms_residual"),
    ]
    above = [
        f"{_INDENT}Certified Regression Statistics",
        "",
        "",
        "     Parameter  Estimate  Standard Deviation of Estimate",
        "",
    ]
    return _model("Linear", names, [f"{response} = {' + '.join(terms)}"]), above, values


def _nonlinear(problem: Problem) -> Parts:
    first, second = problem.starts[0], problem.starts[-1]
    values = [
        *(_row(problem, f"  {b} = {first[b]}  {second[b]} ", b, f"se_{b}") for b in first),
        "",
        _row(problem, "Residual Sum of Squares:", "rss"),
        _row(problem, "Residual Standard Deviation:", "residual_sd"),
        _row(problem, "Degrees of Freedom:", "df_residual"),
        f"Number of Observations: {problem.n}",
    ]
    above = [
        "          Starting values      Certified Values",
        "",
        "        Start 1  Start 2  Parameter  Standard Deviation",
    ]
    return _model("Miscellaneous", list(first), (problem.formula or "").split(";")), above, values


def _plain_parts(problem: Problem) -> Parts:
    """The parts for a kind that NIST does not have."""
    centring = "Centred" if problem.center else "Uncentred"
    model = [f"Model:         {centring}"] if problem.kind == "pca" else []
    values = [_row(problem, f"{name}:", name) for name in problem.published]
    return model, ["Certified Values"], values


def _model(group: str, parameters: list[str], equations: list[str]) -> list[str]:
    lines = [f"{_INDENT}{equation.strip()}" for equation in equations]
    count = f"{_counted(len(parameters), 'Parameter')} ({parameters[0]} to {parameters[-1]})"
    return [f"Model:         {group} Class", _INDENT + count, "", *lines[:-1], f"{lines[-1]} + e"]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}s" if count > 1 else f"{count} {noun}"


_PARTS = {"univariate": _univariate, "anova": _anova, "linear": _linear, "nonlinear": _nonlinear}
