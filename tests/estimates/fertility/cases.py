"""Small made-up inputs, and plain ways to read a result."""

import io

import numpy as np
import pandas as pd
from click.testing import CliRunner

from demostat.cli import main

GROUPS = [f"{age}-{age + 4}" for age in range(15, 50, 5)]
ABRIDGED = ["0", "1-4", "5-9", "10-14", *GROUPS, "50+"]
RATES = np.array([0.02, 0.08, 0.12, 0.09, 0.04, 0.01, 0.001])
DEATH_RATES = np.array([0.03, 0.004, 0.001, 0.001, 0.002, 0.002, 0.003, 0.003, 0.004, 0.005, 0.007, 0.04])
BULGARIA = {"area": "Bulgaria", "base": "1985-1989", "target": "1995-1999"}
CENSUSES = {"base": "2000-2001", "target": "2010-2011"}


def frame(ages, area="A", period="2000", **columns):
    return pd.DataFrame({"area": area, "period": period, "age": [str(age) for age in ages], **columns})


def women(ages, area="A", period="2000", **columns):
    return frame(ages, area, period, sex="female", **columns)


def immortal(ages=range(60), **keys):
    """Death rates under which everyone lives through the childbearing ages."""
    return women(ages, rate=0.0, **keys)


def rates(period="2000", area="A", fertility=RATES, mortality=DEATH_RATES, ratio=1.05):
    """One population's inputs."""
    return {
        "fertility_rates": frame(GROUPS, area, period, rate=fertility),
        "death_rates": women(ABRIDGED, area, period, rate=mortality),
        "sex_ratio_at_birth": pd.DataFrame({"area": [area], "period": period, "ratio": ratio}),
    }


def joined(*parts):
    kinds = dict.fromkeys(kind for part in parts for kind in part)
    return {kind: pd.concat([part[kind] for part in parts if kind in part], ignore_index=True) for kind in kinds}


def changed(**target):
    """A base in 2000, and a target in 2001 that differs as given."""
    return joined(rates("2000"), rates("2001", **target))


def without(data, kind, **keys):
    """The data less the rows of a kind that have these keys."""
    rows = data[kind]
    return data | {kind: rows[~np.all([rows[name] == value for name, value in keys.items()], axis=0)]}


def row(result):
    (only,) = result.summary.drop(columns=["warnings", "period_start", "period_end"], errors="ignore").to_dict(
        "records"
    )
    return only


def says(result, text):
    return any(text in assumption for assumption in result.assumptions)


def command(db, *arguments):
    return CliRunner().invoke(main, [*arguments, "--db", str(db)])


def printed(db, *arguments):
    """A command's CSV."""
    run = command(db, *arguments, "--format", "csv")
    assert run.exit_code == 0, run.output
    return pd.read_csv(io.StringIO(run.stdout), dtype={"age": str, "base": str, "target": str, "standard": str})
