import numpy as np
import pandas as pd
import pytest

from demostat.inputs.columns import factorized

AGES = list(map(str, range(22)))
COLUMNS = {
    "runs": ["a"] * 1500 + [None] * 3 + ["b"] * 1500 + ["a"] * 10,
    "a cycle": AGES * 200 + AGES[:5],
    "a cycle that breaks": AGES * 200 + AGES[1:],
    "a cycle with a new label": AGES * 200 + ["unknown"],
    "a cycle with a gap": [*AGES, None] * 200,
    "nothing": [None] * 3000,
}


@pytest.mark.parametrize("storage", ["python", "pyarrow"])
@pytest.mark.parametrize("name", COLUMNS)
def test_labels_are_numbered_as_pandas_numbers_them(name, storage):
    column = pd.Series(COLUMNS[name], dtype=pd.StringDtype(storage, np.nan))
    (codes, distinct), (expected, labels) = factorized(column), pd.factorize(column)
    assert (codes.tolist(), distinct.tolist()) == (expected.tolist(), labels.tolist())
