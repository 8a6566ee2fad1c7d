"""Each analysis is right, warns, or is refused with a remedy that works, however its data were tabulated."""

import pytest

from tests.tabulations.judging import ACCEPTED, judge
from tests.tabulations.questions import QUESTIONS
from tests.tabulations.sampling import covering

# These meet every two levels together. The others are built on their estimates, and take a part of the sample.
IN_FULL = ("life_table", "reproduction", "nuptiality_table", "singulate_mean_age")


@pytest.mark.parametrize("analysis", QUESTIONS)
def test_the_answer_does_not_depend_on_the_tabulation(analysis):
    sample = covering(QUESTIONS[analysis].axes, seed=list(QUESTIONS).index(analysis))
    outcomes = judge(analysis, sample if analysis in IN_FULL else sample[::6])
    assert [str(outcome) for outcome in outcomes if outcome.verdict not in ACCEPTED] == []
