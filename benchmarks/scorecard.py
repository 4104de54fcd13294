"""Turn `certify audit --json` on standard input into the table of docs/scorecard.md."""

import json
import re
import sys
from collections import defaultdict

import strd

SHOWN = {"NumAcc4": "(population_)?sd", "SmLs09": "f", "Filip": r"b\d+"}
HEADLINES = {"univariate": SHOWN["NumAcc4"], "anova": "f", "linear": SHOWN["Filip"]}


def main() -> None:
    document = json.load(sys.stdin)
    versions = {software["name"]: software["version"] for software in document["software"]}
    scores = defaultdict(lambda: defaultdict(list))
    for score in document["scores"]:
        if score["verdict"] != "unsupported":
            scores[score["software"]][score["dataset"]].append(score)

    def chosen(software, dataset, pattern):
        found = scores[software].get(dataset, [])
        return [score for score in found if re.fullmatch(pattern, score["quantity"])]

    def digits(software, dataset, pattern):
        return min((score["lre"] for score in chosen(software, dataset, pattern)), default=None)

    def share(passes):
        return f"{sum(passes)}/{len(passes)}" if passes else ""

    def stable(software, kind):
        sets = filter(None, (chosen(software, name, HEADLINES[kind]) for name in strd.names(kind)))
        return share(
            [all(s["verdict"] == "stable" and s["conclusive"] for s in found) for found in sets]
        )

    def solved(software):
        fits = filter(None, (chosen(software, name, r"b\d+") for name in strd.names("nonlinear")))
        return share([all(score["solved"] for score in found) for found in fits])

    headings = ["program", "version", *HEADLINES, *SHOWN, "start 1", "start 2"]
    rows = [headings, ["---"] * len(headings)]
    for software in [name for name in scores if "start2" not in name]:
        worst = (digits(software, name, pattern) for name, pattern in SHOWN.items())
        second = f"{software}{'-' if ':' in software else ':'}start2"
        rows.append(
            [
                f"`{software}`",
                versions.get(software, ""),
                *(stable(software, kind) for kind in HEADLINES),
                *("" if lre is None else f"{lre:.1f}" for lre in worst),
                solved(software),
                solved(second),
            ]
        )
    print("\n".join(f"| {' | '.join(row)} |" for row in rows))


if __name__ == "__main__":
    main()
