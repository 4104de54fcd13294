"""A script in Octave."""

import textwrap
from collections.abc import Sequence

from certify.auditing.faults import Expectation, Fault, Place, Reproducer
from certify.auditing.reproducers.layout import opening, uses, wrapped
from certify.values.formats import Reading

_CHECK = r"""function answer = pick(a, key, place)
  answer = NaN;
  if isfield(a, key), answer = a.(key)(place); end
end

function wrong = is_wrong(name, answer, truth, shown, tolerance, low, high)
  answer = double(answer(:)); truth = truth(:); answer(imag(answer) != 0) = NaN;
  errors = merge(isinf(truth) & isfinite(answer), 1 ./ answer, answer - truth) / tolerance;
  right = sqrt(meansq(errors)) <= 1 || all(answer == truth);
  if any(isnan(truth)), right = any(isnan(answer)) || all(isinf(answer)); end  # no value exists
  wrong = !right || any(answer < low | answer > high);
  printf("%s: %.80s, where the true value is %s: ", name, mat2str(answer', 17), shown);
  disp(merge(wrong, "WRONG", "ok"));
end

printf("Octave %s with %s\n", version(), version("-blas"));"""


def octave_script(fault: Fault, settings: Sequence[str]) -> Reproducer:
    job = fault.job
    call, rows = job.method.call, job.matrix().tolist()
    data = "[\n" + "".join(f"  {' '.join(map(repr, row))}\n" for row in rows) + "]"
    lines = [f"data = {data if job.dataset.reading is Reading.BINARY64 else f'single({data})'};"]
    if uses(call, "start"):
        lines.append(f"start = [{'; '.join(map(repr, job.starting_values().tolist()))}];")
    lines += [line for line in settings if uses(call, line.partition(" ")[0])]
    checks = "".join(map(_check, fault.checks))
    parts = [
        f"{opening(fault)}\n1;",
        _CHECK,
        "\n".join(lines),
        f"a = struct();\ntry\n{textwrap.indent(call, '  ')}\ncatch problem\n"
        '  printf("The call fails: %s\\n", problem.message);\nend',
        f"wrong = false;\n{checks}exit(double(wrong));",
    ]
    return Reproducer(".m", "\n\n".join(parts) + "\n", "\n".join([*lines, call]))


def _check(check: Expectation) -> str:
    def pick(place: Place) -> str:
        at = '":"' if place.at is None else place.at + 1
        return f'pick(a, "{place.key}", {at})'

    answer, truth = pick(check.place), f"[{wrapped(map(repr, check.truth), ending=' ...')}]"
    if check.pivot:
        answer += f" * {check.pivot[1]} * sign({pick(check.pivot[0])})"
    rest = ", ".join([f'"{check.truth_text}"', *map(repr, (check.tolerance, *check.limits))])
    return f'wrong |= is_wrong("{check.quantity}", {answer}, {truth}, {rest});\n'
