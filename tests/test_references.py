"""Every method meets the reference values that stand in problems/."""

import pytest

from limitkit.studies._references import check_reference, shipped_references

CASES = [
    pytest.param(problem, reference, id=f"{name}-{reference.method}")
    for name, problem, reference in shipped_references()
    if reference.method
]


@pytest.mark.parametrize(("problem", "reference"), CASES)
def test_reference_is_met(problem, reference):
    outcome = check_reference(problem, reference)
    assert outcome.met, f"{outcome} against {reference}"
