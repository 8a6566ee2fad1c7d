"""Small synthetic inputs, written as text."""

import io

import pandas as pd
import pytest

from demostat.inputs.kinds import KINDS
from demostat.inputs.options import Reading
from demostat.inputs.validation import validate
from demostat.messages import shown
from demostat.messages.errors import InputError

FILL = {"area": "A", "period": "2010", "date": "2010-01-01", "sex": "female"}


def checked(kind, text, **reading):
    """Validate `age,count; 0,1; 1,2`, with the keys that it lacks filled in. Its rows count from 0."""
    frame = pd.read_csv(io.StringIO(text.replace("; ", "\n")), dtype=str, keep_default_na=False)
    fill = {name: label for name, label in FILL.items() if name in KINDS[kind].keys and name not in frame}
    return validate(KINDS[kind], frame, "input", Reading(fill, **reading))


def kept(kind, text, **reading):
    """What is left of the input's columns, written in the same way."""
    frame = checked(kind, text, **reading).tidy().reindex(columns=text.partition(";")[0].split(","))
    return "; ".join(frame.to_csv(index=False, header=False, float_format="%g").splitlines())


def refused(kind, text, **reading):
    with pytest.raises(InputError) as caught:
        checked(kind, text, **reading)
    return shown(caught.value.message, "terminal")
