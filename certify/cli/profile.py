"""`certify profile`: plot the digits that programs lose as a family grows harder."""

import argparse

from certify.auditing.adapters import NAMES, adapter
from certify.auditing.kernel_programs import kernels_for
from certify.auditing.program import Software, Task
from certify.auditing.suites import Suite
from certify.auditing.trial import Bench
from certify.cli.options import Exit
from certify.cli.plans import plan_or_list
from certify.cli.programs import programs_for, prove_all, run_all
from certify.generate.plan import sets_of
from certify.report.audit_record import scores_fields, software_fields
from certify.report.json_document import print_json
from certify.report.json_output import plan_fields
from certify.report.profile_text import sentence, show_profile
from certify.report.terminal import console, tell, tell_left_out
from certify.safe_writing import plot_format, write_whole
from certify.values.formats import Reading


def run(options: argparse.Namespace) -> Exit:
    plan = plan_or_list(options)
    if plan is None:
        return Exit.DONE
    file_format = plot_format(options.plot) if options.plot else None
    family, suite, make_programs = plan.family, Suite(), programs_for(options)
    suite.add(sets_of(plan))
    prove_all(suite)
    programs = make_programs(suite.kinds, suite.benches) or _usual_programs(suite.benches[0])
    runs = run_all(programs, suite, options)
    ((_, curves),) = suite.profiles(runs)
    if file_format:  # before printing, which fails if standard output is a closed pipe
        from certify.report.profile_plot import render_profile

        write_whole(options.plot, render_profile(family, curves, file_format))
    if options.json:
        summaries = {curve.software: sentence(curve) for curve in curves}
        software, scores = list(map(software_fields, runs)), scores_fields(suite, runs)
        print_json(**plan_fields(plan), software=software, summaries=summaries, scores=scores)
    else:
        show_profile(console(), family, curves)
    misfits = {t.dataset: None for each in runs for t in each.trials if t.is_out_of_range}
    tell_left_out(list(misfits), options.reading)
    for each in runs:
        if each.session.printing or each.session.reading not in (None, Reading.BINARY64):
            tell(each.session.fidelity, label=each.software.name)
    if file_format:
        tell(f"wrote {options.plot}")
    return Exit.DONE


def _usual_programs(bench: Bench) -> list[Software]:
    """The kernels that compute what the family scores, or else the first adapter that does."""
    dataset, scored = bench.written.dataset, set(bench.quantities or ())

    def suits(task: Task) -> bool:
        return task.profiled_by is None or bool(scored.intersection(task.profiled_by))

    kernels = [k for k in kernels_for(dataset) if suits(k.methods_for(dataset)[0].task)]
    libraries = (software for software in map(adapter, NAMES) if software.methods_for(dataset))
    return [*kernels] or [next(libraries)]
