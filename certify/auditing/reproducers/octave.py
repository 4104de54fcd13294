"""A script in Octave."""

import textwrap
from collections.abc import Sequence

from certify.auditing.faults import Expectation, Fault, Reproducer
from certify.auditing.reproducers.layout import opening, uses, wrapped
from certify.values.formats import Reading

_CHECK = r"""function wrong = is_wrong(name, a, key, place, truth, shown, tolerance, sign_is_free)
  answer = NaN;
  if isfield(a, key), answer = a.(key)(place); end
  answer = double(answer(:)); truth = truth(:); answer(imag(answer) != 0) = NaN;
  errors = merge(sign_is_free, abs(answer) - abs(truth), answer - truth);
  errors = merge(isinf(truth), 1 ./ answer, errors) / tolerance;
  right = sqrt(meansq(errors)) <= 1 || all(answer == truth);
  wrong = merge(any(isnan(truth)), any(isfinite(answer)), !right);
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
    return Reproducer(".m", "\n\n".join(parts) + "\n")


def _check(check: Expectation) -> str:
    place = '":"' if check.place is None else check.place + 1
    truth = f"[{wrapped(map(repr, check.truth), ending=' ...')}]"
    rest = f'"{check.truth_text}", {check.tolerance!r}, {str(check.sign_is_free).lower()}'
    return f'wrong |= is_wrong("{check.quantity}", a, "{check.key}", {place}, {truth}, {rest});\n'
