import pytest
from campaign import CASES, case_name, run_case


@pytest.mark.parametrize("number", range(4 * len(CASES)), ids=lambda number: f"{number} {case_name(number)}")
def test_the_start_of_the_campaign(number):
    run_case(0, number)
