"""Each analysis is right, warns, or is refused with a remedy that works, however its data were tabulated."""

import pytest

from tests.tabulations.judging import ACCEPTED, judge
from tests.tabulations.questions import QUESTIONS
from tests.tabulations.sampling import sample_for_ci


@pytest.mark.parametrize("analysis", QUESTIONS)
def test_the_answer_does_not_depend_on_the_tabulation(analysis):
    outcomes = judge(analysis, sample_for_ci(analysis))
    assert [str(outcome) for outcome in outcomes if outcome.verdict not in ACCEPTED] == []
