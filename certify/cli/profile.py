"""Draw a performance profile: the digits P that each algorithm loses, beyond what a
stable one must, as a family of problems grows harder. With no family, list them."""

import argparse
from pathlib import Path

from certify.cli.options import Exit, add_json, add_reading
from certify.cli.plans import add_plan, plan_or_list
from certify.errors import InputError

NAME = "profile"
SUMMARY = "plot the digits lost over a graded family"
EXAMPLES = """examples:
  certify profile sd-cox-harris --plot figure1.pdf
  certify profile line-offset --software normal_equations --software normalised_qr
  certify profile sd-mean --set n=1000 --set last=1e9 --replicates 10"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("family", nargs="?", metavar="FAMILY", help="such as sd-cox-harris")
    parser.add_argument(
        "--software",
        action="append",
        default=[],
        metavar="NAME",
        help="profile only this; repeat for more (default: every kernel that applies)",
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="also write a .png, .svg or .pdf")
    add_plan(parser)
    add_reading(parser, ("binary64", "binary32"), "the precision that the programs work in")
    add_json(parser)


def run(options: argparse.Namespace) -> Exit:
    plan = plan_or_list(options)
    if plan is None:
        return Exit.DONE
    file_format = options.plot and _plot_format(options.plot)

    from certify.audit.kernel_programs import KERNELS
    from certify.audit.profile import curves, run_profile
    from certify.data.numbers import Reading
    from certify.release.files import write_whole
    from certify.report.json_output import print_json, profile_fields
    from certify.report.profile_text import show_profile
    from certify.report.terminal import console, in_progress, tell

    family, reading = plan.family, Reading(options.reading)
    able = {
        t.trial.program.name: t.trial.program
        for t in run_profile(family, [plan.pair(plan.places[0])], KERNELS, reading)
    }
    for name in options.software:
        if name not in able:
            raise InputError(f"{family.name} can profile {', '.join(able)}, but not {name!r}")
    programs = [able[name] for name in dict.fromkeys(options.software or able)]
    pairs = map(plan.pair, in_progress(plan.places, lambda place: f"scoring {plan.name(place)}"))
    graded = run_profile(family, pairs, programs, reading)
    found = curves(family, graded)
    if options.json:
        print_json(**profile_fields(plan, graded, found))
    else:
        show_profile(console(), family, found)
    if file_format:
        from certify.report.profile_plot import render_profile

        write_whole(options.plot, render_profile(family, found, file_format))
        tell(f"wrote {options.plot}")
    return Exit.DONE


def _plot_format(path: Path) -> str:
    """Checked before the work, which a bad name would waste."""
    suffix = path.suffix.lower()
    if suffix not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: --plot needs a name that ends in .png, .svg or .pdf")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    return suffix[1:]
