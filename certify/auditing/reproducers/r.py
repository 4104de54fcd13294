"""A script in R. Numbers are hexadecimal unless they are whole, as R can misread a decimal."""

import math
import re
import textwrap
from collections.abc import Sequence

from certify.auditing.faults import Expectation, Fault, Place, Reproducer
from certify.auditing.reproducers.layout import opening, uses, wrapped

_CHECK = r"""is_wrong <- function(name, answer, truth, shown, tolerance, low, high) {
  if (!length(answer)) answer <- NA
  errors <- ifelse(is.infinite(truth) & is.finite(answer), 1 / answer, answer - truth) / tolerance
  right <- isTRUE(sqrt(mean(errors^2)) <= 1) || isTRUE(all(answer == truth))
  if (anyNA(truth)) right <- anyNA(answer) || all(is.infinite(answer))  # no value exists
  wrong <- !right || any(answer < low | answer > high, na.rm = TRUE)
  given <- toString(sprintf("%.17g", answer), 80)
  cat(name, ": ", given, ", where the true value is ", shown, ": ", sep = "")
  cat(if (wrong) "WRONG\n" else "ok\n")
  wrong
}

cat(R.version.string, "with", basename(extSoftVersion()[["BLAS"]]), "\n")
found <- tryCatch(answers(), error = function(e) cat("The call fails:", e$message, "\n"))"""


def r_number(number: float) -> str:
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "Inf" if number > 0 else "-Inf"
    if number.is_integer() and abs(number) < 1e15:
        return str(int(number))
    if abs(number) < 2.0**-900:  # older versions scale such a literal to zero
        return f"{r_number(math.ldexp(number, 600))} * 2^-600"
    return re.sub(r"(?<!\.)0+p", "p", number.hex())


def r_script(fault: Fault, settings: Sequence[str]) -> Reproducer:
    job = fault.job
    call, matrix = job.method.call_for(job.dataset), job.matrix()
    names = ", ".join(f'"v{j + 1}"' for j in range(matrix.shape[1]))
    numbers = wrapped(map(r_number, matrix.ravel().tolist()))
    start = (f"b{j} = {r_number(b)}" for j, b in enumerate(job.starting_values().tolist(), 1))
    known = {"y": "data[, 1]", "x": "data[, -1]", "start": f"list({', '.join(start)})"}
    lines = [f"{name} <- {value}" for name, value in known.items() if uses(call, name)]
    if lines or uses(call, "data"):
        shape = f"ncol = {matrix.shape[1]}, byrow = TRUE, dimnames = list(NULL, c({names}))"
        lines.insert(0, f"data <- matrix(c({numbers}), {shape})")
    checks = ",\n".join(map(_check, fault.checks))
    lines += [line for line in settings if uses(call, line.partition(" ")[0])]
    parts = [
        f"{opening(fault)}\nanswers <- function() {{\n{textwrap.indent(call, '  ')}\n}}",
        "\n".join(lines),
        f"{_CHECK}\nwrong <- c(\n{checks}\n)\nquit(status = as.integer(any(wrong)))",
    ]
    return Reproducer(".R", "\n\n".join(filter(None, parts)) + "\n", "\n".join([*lines, call]))


def _check(check: Expectation) -> str:
    def pick(place: Place) -> str:
        return f'found[["{place.key}"]]' + ("" if place.at is None else f"[{place.at + 1}]")

    answer, truth = pick(check.place), f"c({wrapped(map(r_number, check.truth))})"
    if check.pivot:
        answer += f" * {check.pivot[1]} * sign(as.numeric({pick(check.pivot[0])}))"
    tolerance = f"{check.tolerance:g}".replace("inf", "Inf")
    rest = ", ".join([f'"{check.truth_text}"', tolerance, *map(r_number, check.limits)])
    return f'  is_wrong("{check.quantity}", {answer}, {truth}, {rest})'
