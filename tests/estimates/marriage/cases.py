"""Small inputs whose tables can be worked by hand."""

import numpy as np
import pandas as pd

SINGLE = "never married"


def frame(values, name="count", by="age", **keys):
    """A tidy frame of women in area A, from a mapping of age (or cohort) to value."""
    return pd.DataFrame({"area": "A", "sex": "female", by: list(values), name: list(values.values())} | keys)


def census(date, single, total):
    married = {age: total[age] - count for age, count in single.items()}
    parts = ((SINGLE, single), ("ever married", married))
    return pd.concat([frame(counts, date=date, marital_status=status) for status, counts in parts])


def triangles(year, counts, **keys):
    """From a mapping of age to the counts in its lower and its upper triangle."""
    parts = [frame({age: pair[side] for age, pair in counts.items()}, period=str(year), **keys) for side in (0, 1)]
    return pd.concat([part.assign(cohort=year - part["age"] - side) for side, part in enumerate(parts)])


def joined(*frames):
    return pd.concat(frames, ignore_index=True)


def around_census(date="2001-01-01", deaths_by_status=True):
    """Ages 20 and 21 in 2000-2001. The shares never married at 19, 20 and 21 are 0.9, 0.8 and 0.6."""
    deaths = [triangles(2000, {20: (10, 7), 21: (20, 9)}), triangles(2001, {20: (6, 8), 21: (5, 12)})]
    if deaths_by_status:
        deaths.append(triangles(2000, {20: (4, 3), 21: (6, 2)}, marital_status=SINGLE))
        deaths.append(triangles(2001, {20: (1, 5), 21: (2, 7)}, marital_status=SINGLE))
    return {
        "population": census(date, {19: 900, 20: 800, 21: 600}, {19: 1000, 20: 1000, 21: 1000}),
        "marriages": joined(
            triangles(2000, {20: (50, 45), 21: (70, 65)}), triangles(2001, {20: (55, 40), 21: (75, 60)})
        ),
        "deaths": joined(*deaths),
        "life_tables": frame({19: 0.01, 20: 0.02, 21: 0.03}, "qx", period="2000-2002"),
    }


def from_rates(marriages, lived, deaths=None, period="2010"):
    """Squares and person-years single."""
    return {
        "marriages": frame(marriages, period=period, previous_status=SINGLE),
        "exposure": frame(lived, "person_years", period=period, marital_status=SINGLE),
        "deaths": frame(deaths or dict.fromkeys(marriages, 0), period=period, marital_status=SINGLE),
    }


def given(g, q=None, period="2010"):
    """Probabilities of marriage and a life table."""
    return {
        "marriage_probabilities": frame(g, "probability", period=period),
        "life_tables": frame(q or dict.fromkeys(g, 0.0), "qx", period=period),
    }


def together(*datasets):
    kinds = dict.fromkeys(kind for data in datasets for kind in data)
    return {kind: joined(*(data[kind] for data in datasets if kind in data)) for kind in kinds}


def renamed(data, area):
    return {kind: part.assign(area=area) for kind, part in data.items()}


def in_groups(part):
    """A frame of the synthetic country in five-year groups."""
    start = part["age"].str.rstrip("+").astype(int) // 5 * 5
    age = np.where(start < 95, start.astype(str) + "-" + (start + 4).astype(str), "95+")
    part = part.drop(columns="cohort", errors="ignore").assign(age=age)
    return part.groupby(list(part.columns.drop("count")), dropna=False, as_index=False)["count"].sum()


def says(result, text):
    return any(text in assumption for assumption in result.assumptions)


def column(result, name):
    return result.table[name].tolist()


def figure(result, name):
    return result.summary[name].item()


def warned(result):
    return result.warnings["code"].tolist()
