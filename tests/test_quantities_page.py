"""docs/quantities.md is made from the kinds' specs. Run this file as a script to write it again."""

from importlib import import_module
from pathlib import Path

from certify.kinds.univariate.spec import KIND as UNIVARIATE
from certify.spec.kind import Option

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs" / "quantities.md"
REMEDY = "python tests/test_quantities_page.py"
INTRODUCTION = f"""\
<!-- Do not edit. Write this page again with: {REMEDY} -->
# Kinds and their quantities

A *kind* is a type of problem, and a *quantity* is one of its results. In a name, `<i>` and `<j>`
number the columns, terms or components from 1, as in `pearson_1_2`; in a nonlinear fit, `<i>` is
a parameter's name. The options are flags of [`certify solve`](solve.md), except that a distribution
is given to [`certify dist`](distributions.md). For Python, see `help(certify.linear)` and the like.
"""


def row(name, text):
    return f"| `{name}` | " + text.replace("|", r"\|") + " |"


def option_row(setting):
    text = setting.help
    if isinstance(setting, Option):
        if setting.choices and setting.choices[-1] not in text:
            text += f" (one of {', '.join(setting.choices)})"
        if setting.default and setting.type is not bool and "default" not in text:
            text += f" (default: {setting.default})"
    return row(setting.flag, text)


def quantity_rows(kind):
    return [row(each.name.format("<i>", "<j>"), each.meaning) for each in kind.quantities]


def section(kind):
    lines = [f"## {kind.name}", "", f"{kind.summary[0].upper()}{kind.summary[1:]}."]
    if kind.weights:
        lines[-1] += f" By default, any [weights](solve.md#weights) are {kind.weights} weights."
    if kind.roles:  # a kind that reads no table has no flags
        lines += ["", "| option | meaning |", "| --- | --- |"]
        lines += map(option_row, kind.settings.values())
    own, shared = quantity_rows(kind), quantity_rows(UNIVARIATE)
    if kind is not UNIVARIATE and set(shared) <= set(own):
        own = [each for each in own if each not in shared]
        more = ", and these:" if own else "."
        lines += ["", f"It has the quantities of [univariate](#univariate){more}"]
    if own:
        lines += ["", "| quantity | meaning |", "| --- | --- |", *own]
    return "\n".join(lines) + "\n"


def page():
    names = sorted(path.parent.name for path in ROOT.glob("certify/kinds/*/spec.py"))
    kinds = [import_module(f"certify.kinds.{name}.spec").KIND for name in names]
    contents = " · ".join(f"[{name}](#{name})" for name in names) + "\n"
    return "\n".join([INTRODUCTION, contents, *map(section, kinds)])


def test_the_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(), f"write it again with: {REMEDY}"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
