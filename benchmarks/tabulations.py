"""Every analysis on one known nation, tabulated in the ways that offices do. `--help` has the filters."""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tests.tabulations.judging import ACCEPTED, Outcome, judge, measure
from tests.tabulations.offices import AXES, Tabulation
from tests.tabulations.questions import QUESTIONS
from tests.tabulations.sampling import covering, departures, sample_for_ci

PAGE = Path(__file__).parent.parent / "docs" / "tabulations.md"
COLUMNS = {"share": "Share", "age": "Mean age", "e0": "e0", "ratio": "TFR, R0, index"}


def arguments() -> argparse.Namespace:
    levels = "\n".join(f"  {axis}: {', '.join(levels)}" for axis, levels in AXES.items())
    parser = argparse.ArgumentParser(
        "python -m benchmarks tabulations", epilog=f"axes:\n{levels}", formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--analysis", action="append", choices=QUESTIONS, metavar="NAME", help=", ".join(QUESTIONS))
    parser.add_argument("--axis", action="append", choices=AXES, metavar="AXIS", help="vary these axes alone")
    parser.add_argument("--only", action="append", default=[], metavar="AXIS=LEVEL", help="keep the cases with this")
    parser.add_argument(
        "--depth", type=int, help=f"every combination that is untidy on at most this many axes; {len(AXES)} is all"
    )
    parser.add_argument("--sample", action="store_true", help="the covering sample. By default, this and depth 2")
    parser.add_argument("--seed", type=int, default=0, help="draw another covering sample")
    parser.add_argument("--tested", action="store_true", help="the part of the sample that the tests run")
    parser.add_argument("--verbose", action="store_true", help="list the cases that pass too")
    parser.add_argument("--write", action="store_true", help=f"put the table into docs/{PAGE.name}")
    return parser.parse_args()


def chosen(analysis: str, asked: argparse.Namespace) -> list[Tabulation]:
    only = dict(item.split("=", 1) for item in asked.only)
    axes = {a: levels for a, levels in QUESTIONS[analysis].axes.items() if a in [*(asked.axis or AXES), *only]}
    by_default = asked.depth is None and not (asked.sample or asked.tested)
    cases = departures(axes, 2 if by_default else asked.depth or 0)
    cases += covering(axes, asked.seed) if by_default or asked.sample else []
    cases += sample_for_ci(analysis) if asked.tested else []
    return [case for case in dict.fromkeys(cases) if only.items() <= vars(case).items()]


def largest(outcomes: Sequence[Outcome], kind: str) -> str:
    errors = [abs(e) for o in outcomes for name, e in o.errors.items() if measure(name) == kind and np.isfinite(e)]
    return format(max(errors), {"share": ".4f", "ratio": ".2%"}.get(kind, ".2f")) if errors else ""


def table(outcomes: Sequence[Outcome]) -> str:
    """A row for each level: the largest errors with no warning, and what is said where all else is tidy."""
    lines = [["The data", "Cases", "Warned", "Refused", *COLUMNS.values(), "Warnings, where all else is tidy"]]
    lines.append(["---"] * len(lines[0]))
    for own in [{}, *({axis: level} for axis, levels in AXES.items() for level in levels[1:])]:
        case = Tabulation(**own).made_possible()
        having = [o for o in outcomes if (own.items() <= vars(o.tabulation).items() if own else o.tabulation == case)]
        quiet = [o for o in having if not o.warnings]
        codes = sorted({code for o in having if o.tabulation == case for code in o.codes})
        counts = len(having), len(having) - len(quiet), sum(bool(o.refusal) for o in having)
        name = ", ".join(f"{axis.replace('_', ' ')}: {level}" for axis, level in own.items()) or "tidy"
        errors = [largest(quiet, kind) for kind in COLUMNS]
        lines.append([name, *(f"{n:,}" for n in counts), *errors, ", ".join(f"`{code}`" for code in codes)])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines if line[1] != "0")


def main() -> None:
    asked = arguments()
    outcomes = []
    for analysis in asked.analysis or QUESTIONS:
        judged = judge(analysis, chosen(analysis, asked))
        for outcome in judged:
            if asked.verbose or outcome.verdict not in ACCEPTED:
                print(" ", outcome)
        tally = Counter(outcome.verdict for outcome in judged)
        print(f"{analysis}: {', '.join(f'{n} {verdict}' for verdict, n in tally.most_common())}", flush=True)
        outcomes += judged
    if asked.write:
        PAGE.write_text(re.sub(r"\| The data \|.*\n(\|.*\n)*", lambda _: table(outcomes), PAGE.read_text(), count=1))
    if failures := sum(outcome.verdict not in ACCEPTED for outcome in outcomes):
        sys.exit(f"{failures:,} of {len(outcomes):,} cases fail.")


if __name__ == "__main__":
    main()
