"""Cross-checks of the synthetic nation, tabulated in many ways, from sound counts or from spoiled ones."""

from collections import defaultdict

import pandas as pd

import demostat as ds
from tests.tabulations.questions import QUESTIONS, is_grouped

# For each question, the events that it counts.
EVENTS = {
    "life_table": "deaths",
    **dict.fromkeys(("nuptiality_table", "cohort_nuptiality", "decompose_nuptiality"), "marriages"),
    "first_marriage_rates": "marriages",
    "singulate_mean_age": "never married",
    **dict.fromkeys(("reproduction", "decompose", "decompose_mortality"), "births"),
    **dict.fromkeys(("decompose_factors", "decompose_by_status"), "births"),
}
AREAS_IN_A_BATCH = 12


def spoiled_counts(data, what, factor=1.05):
    """The data with too many of one kind, or with the never married too few among as many people."""
    if what in data:
        return data | {what: data[what].assign(count=data[what]["count"] * factor)}
    people = data["population"]
    return data | {
        "population": people.assign(count=people["count"].mask(people["marital_status"] == what, lambda c: c / factor))
    }


def crosschecked(name, tabulations, spoil=None, packages=("survival", "stats"), **given):
    """The details of the cross-check against the true counts, with a column `tabulation`. Refused ones have none."""
    question, batches, details = QUESTIONS[name], defaultdict(list), []
    for tabulation in tabulations:
        options = question.options(tabulation) | given
        if tabulation.unknown != "none":
            options["spread_unknown"] = True
        if name == "cohort_nuptiality" and is_grouped(tabulation):
            options["graduate"] = True
        batches[tuple(options.items())].append(tabulation)
    for options, alike in batches.items():
        for start in range(0, len(alike), AREAS_IN_A_BATCH):
            areas = {f"Synthetic {number}": each for number, each in enumerate(alike[start : start + AREAS_IN_A_BATCH])}
            parts = [question.data(each, area) for area, each in areas.items()]
            data = {kind: pd.concat([part[kind] for part in parts], ignore_index=True) for kind in question.kinds}
            analysis = getattr(ds, question.function)
            try:
                result = analysis(spoiled_counts(data, spoil) if spoil else data, errors="skip", **dict(options))
            except ds.AnalysisError:
                continue
            found = ds.crosscheck(data, result, packages=packages).details.dropna(subset="population")
            details.append(found.assign(tabulation=found["population"].str.partition(",")[0].map(areas).map(str)))
    return pd.concat(details, ignore_index=True)
