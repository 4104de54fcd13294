"""What `certify strd` shows: a summary by group, or every quantity of a set."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from rich.columns import Columns
from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from certify import registry
from certify.proofs.findings import global_fields
from certify.proofs.global_minimum import RSS_DIGITS
from certify.report.certificate import facts_view
from certify.report.global_minimum import domain_text, global_tally, minimum_facts
from certify.report.terminal import plain_table
from certify.scoring.recertify import Agreement, Check, Recertified
from certify.text import counted, printable
from certify.values.formats import Reading
from certify.values.printing import readable, value_text
from strd import mcmc
from strd.catalogue import KINDS, NOTES
from strd.origins import ORIGINS

_MARKS = {
    Agreement.AGREES: Text("ok", "green"),
    Agreement.ROUNDED: Text("rounded", "cyan"),
    Agreement.ERRATUM: Text("erratum", "bold yellow"),
    Agreement.UNPROVED: Text("UNPROVED", "bold magenta"),
    Agreement.DIFFERS: Text("DIFFERS", "bold red"),
}
_MOST_FINDINGS_PER_SET = 3


def show_summary(out: Console, results: Sequence[Recertified], *, digits: int) -> None:
    reading = results[0].reading
    out.print(
        f"NIST StRD, recomputed to {counted(digits, 'proved digit')} from the {reading} data",
        style="bold",
    )
    for kind in KINDS:
        if group := [result for result in results if result.copy.problem.kind == kind]:
            _show_group(out, kind, group)
    if nists := [result for result in results if result.copy.problem.kind in KINDS]:
        out.print(f"In all: {_tally(nists)}.", style="bold")
    if others := [result for result in results if result.copy.problem.kind not in KINDS]:
        _show_group(out, "mcmc (reconstructed; not among NIST's 58)", others)
    if any(result.agreement is Agreement.ROUNDED for result in results):
        out.print(f"rounded: NIST is right, but storing the data in {reading} moves the answer.")
    _show_findings(out, results, every=False)


def _show_group(out: Console, title: str, group: Sequence[Recertified]) -> None:
    out.print(Text.assemble((title, "bold"), f": {_tally(group)}{_starts(group)}"))
    if any(result.global_minimum for result in group):
        _show_claims(out, group)
        return
    marks = [Text.assemble(f"{r.copy.problem.name:8} ", _MARKS[r.agreement]) for r in group]
    out.print(Padding(Columns(marks, padding=(0, 3)), (0, 0, 0, 2), expand=False))


def _show_claims(out: Console, group: Sequence[Recertified]) -> None:
    claims = [(r, global_fields(r.global_minimum)) for r in group if r.global_minimum]
    rules = list(dict.fromkeys(claim["rule"] for _, claim in claims if "rule" in claim))
    table = plain_table()
    for heading in ("set", "NIST", "minimum"):
        table.add_column(heading, no_wrap=True)
    table.add_column("domain", overflow="fold")
    for result, claim in claims:
        is_proved = claim["status"] == "proved"
        mark = Text("global", "green") if is_proved else _MARKS[Agreement.UNPROVED]
        rule = f" [{rules.index(claim['rule']) + 1}]" if "rule" in claim else ""
        domain = printable(domain_text(claim) + rule)
        table.add_row(result.copy.problem.name, _MARKS[result.agreement], mark, domain)
    key = [("global", f"no parameters in the domain fit better, to {RSS_DIGITS} digits of the rss")]
    key += [(f"[{number}]", rule) for number, rule in enumerate(rules, 1)]
    for part in (table, facts_view(key)):
        out.print(Padding(part, (0, 0, 0, 2), expand=False))
    out.print(f"{global_tally([claim for _, claim in claims])}.", style="bold")


def show_detail(out: Console, result: Recertified) -> None:
    problem = result.copy.problem
    grade = f", {problem.difficulty} difficulty" if problem.difficulty else ""
    facts = f"{problem.kind}{grade}, {counted(problem.n, 'observation')}, read as {result.reading}"
    out.print(Text.assemble((problem.name, "bold"), f": {facts}"))
    is_nists = ORIGINS.get(problem.name) == problem.origin
    about = {
        "data": f"NIST StRD; {problem.origin}" if is_nists else problem.origin,
        "file": result.copy.source if result.copy.is_users else None,
        "model": problem.formula,
        "proof": result.method + _starts([result]) if result.method else None,
    }
    lines = list(about.items())
    if result.values and registry.kinds()[problem.kind].is_search:
        claim = result.global_minimum
        lines += minimum_facts(global_fields(claim) if claim else None)
    lines.append(("note", NOTES.get(problem.name)))
    out.print(facts_view((label, text) for label, text in lines if text))
    if result.values:
        out.print()
        _show_values(out, result)
    _show_findings(out, [result], every=True)


def _show_values(out: Console, result: Recertified) -> None:
    table = plain_table()
    table.add_column("quantity", no_wrap=True)
    table.add_column("status", no_wrap=True)
    source = "quoted" if result.copy.problem.name in mcmc.NAMES else "NIST"
    whose = "NIST's" if source == "NIST" else "the quoted one"
    table.add_column(f"value, and {whose} below it", overflow="fold")
    for name, value in result.values.items():
        table.add_row(printable(name), value.status, value_text(value))
        if check := result.checks.get(name):
            published = readable(Decimal(check.published))
            marked = Text.assemble((published, "dim"), "  ", _MARKS[check.agreement])
            table.add_row("", Text(source, "dim"), marked)
    out.print(table)


def _show_findings(out: Console, results: Sequence[Recertified], *, every: bool) -> None:
    table = plain_table(gap=1, header=False)
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for result in results:
        for mark, text in _findings(result, every=every):
            table.add_row(mark, printable(f"{result.copy.problem.name}: {text}"))
    if table.rows:
        out.print(table)


def _findings(result: Recertified, *, every: bool) -> Iterator[tuple[Text, str]]:
    if result.failure:
        yield _MARKS[Agreement.UNPROVED], result.failure
    elif (claim := result.global_minimum) and not claim.is_proved and not every:
        yield _MARKS[Agreement.UNPROVED], f"the minimum may not be global: {claim.account}"
    scope = "" if result.reading is Reading.DECIMAL else "for the decimal data, "
    unequal = [
        (_MARKS[check.agreement], scope + _disagreement(name, check, explain=every))
        for name, check in result.checks.items()
        if check.agreement not in (Agreement.AGREES, Agreement.ROUNDED)
    ]
    shown = unequal if every else unequal[:_MOST_FINDINGS_PER_SET]
    yield from shown
    if more := len(unequal) - len(shown):
        yield _MARKS[result.agreement], f"and {more} more; name the set to see them all"
    note = Text("note", "yellow")
    for start, reached in result.starts.items():
        if not reached:
            yield note, f"start {start} was not proved to lead to this minimum"
    yield from ((note, text) for text in result.notes)
    if result.copy.altered:
        yield note, f"{result.copy.source} differs from NIST's original"


def _disagreement(name: str, check: Check, *, explain: bool) -> str:
    remark = f" ({check.remark})" if check.remark and explain else ""
    truth = "undefined" if check.computed.number is None else value_text(check.computed)
    return f"{name} is {truth}, published as {readable(Decimal(check.published))}{remark}"


def _tally(results: Sequence[Recertified]) -> str:
    proved = sum(not result.failure for result in results)
    checks = [check for result in results for check in result.value_checks]
    equal = sum(check.agreement is Agreement.AGREES for check in checks)
    verb = "reproduced" if results[0].reading is Reading.DECIMAL else "unchanged"
    sets = counted(len(results), "set")
    return f"{proved} of {sets} proved, {equal} of {len(checks)} values {verb}"


def _starts(results: Sequence[Recertified]) -> str:
    """A phrase that names the starting points which led to the proved minimum in every set."""
    starts = [start for start in (1, 2) if all(result.starts.get(start) for result in results)]
    if not starts:
        return ""
    return ", from both starts" if len(starts) == 2 else f", from start {starts[0]}"
