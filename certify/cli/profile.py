"""Draw a performance profile: the digits P that each algorithm loses, beyond what a
stable one must, as a family of problems grows harder. With no family, list them."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from certify.cli.options import Exit, add_json, add_reading, writable
from certify.cli.plans import add_plan, plan_or_list
from certify.cli.programs import add_programs, programs_for, run_all
from certify.errors import InputError
from certify.values.formats import BINARY, Reading

if TYPE_CHECKING:
    from certify.auditing.program import Software
    from certify.datasets.dataset import Dataset

NAME = "profile"
SUMMARY = "plot the digits lost over a graded family"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("family", nargs="?", metavar="FAMILY", help="such as sd-cox-harris")
    parser.add_argument(
        "--software",
        action="append",
        default=[],
        metavar="NAME",
        help="a kernel, or software as for audit; repeat for more (default: the kernels)",
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="also write a .png, .svg or .pdf")
    add_plan(parser)
    add_reading(parser, BINARY, "the precision that the programs work in")
    add_json(parser)
    add_programs(parser)


def run(options: argparse.Namespace) -> Exit:
    plan = plan_or_list(options)
    if plan is None:
        return Exit.DONE
    file_format = options.plot and _plot_format(options.plot)

    from certify.auditing.suites import Suite
    from certify.generate.plan import sets_of
    from certify.report.audit_record import scores_fields, software_fields
    from certify.report.json_output import plan_fields, print_json
    from certify.report.profile_text import sentence, show_profile
    from certify.report.terminal import console, in_progress, tell
    from certify.safe_writing import write_whole

    family, suite, make_programs = plan.family, Suite(), programs_for(options)
    suite.add(sets_of(plan))
    for name in in_progress(list(suite.sets), "proving {}".format):
        suite.prove(name)
    runs = run_all(
        make_programs(suite) or _usual_programs(suite.benches[0].written.dataset), suite, options
    )
    ((_, found),) = suite.profiles(runs)
    if options.json:
        summaries = {curve.software: sentence(curve) for curve in found}
        software = list(map(software_fields, runs))
        print_json(
            **plan_fields(plan),
            software=software,
            summaries=summaries,
            scores=scores_fields(suite, runs),
        )
    else:
        show_profile(console(), family, found)
    for each in runs:
        if each.session.digits or each.session.reading not in (None, Reading.BINARY64):
            tell(each.session.fidelity, label=each.software.name)
    if file_format:
        from certify.report.profile_plot import render_profile

        write_whole(options.plot, render_profile(family, found, file_format))
        tell(f"wrote {options.plot}")
    return Exit.DONE


def _usual_programs(dataset: "Dataset") -> "list[Software]":
    from certify.auditing.adapters import adapter
    from certify.auditing.kernel_programs import kernels_for

    kernels = [kernel for kernel in kernels_for(dataset) if kernel.methods[0].task.is_profiled]
    return [*kernels] or [adapter("scipy")]


def _plot_format(path: Path) -> str:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: --plot needs a name that ends in .png, .svg or .pdf")
    writable(path)
    return path.suffix.lower()[1:]
