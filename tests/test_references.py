"""The reference values in problems/ can be reproduced, and every method meets them."""

import re

import pytest
from helpers import ROOT

import crosschecks
import limitkit as lk
from limitkit.studies._references import check_reference, shipped_references
from limitkit.studies._validation import true_interval

REFERENCES = list(shipped_references())
OUTSIDE = "computed outside this project; confirmed by a verified bracket"
IN_PRINT = re.compile(r"\b(19|20)\d\d\b|\b(Example|Table|Section|Eq\.) \d|as transcribed")


def is_slow(problem, reference):
    """Long searches. A closed form is never one."""
    searches = reference.method == "discover" or reference.options.get("blocks", 0) > 6
    return searches or (
        problem.quantity == "strength_factor" and not isinstance(problem, lk.Problem)
    )


@pytest.mark.parametrize(
    ("problem", "reference"),
    [
        pytest.param(
            problem,
            reference,
            id=f"{name}-{reference.method}",
            marks=[pytest.mark.slow] * is_slow(problem, reference),
        )
        for name, problem, reference in REFERENCES
        if reference.method
    ],
)
def test_reference_is_met(problem, reference):
    outcome = check_reference(problem, reference)
    assert outcome.met, f"{outcome} against {reference}"


def test_every_source_is_open_to_a_reader():
    def is_open(reference):
        source = reference.source
        if source.startswith("computed"):
            return crosschecks.CITATION.match(source) or (
                source == OUTSIDE and not reference.method
            )
        return source.startswith("theory: ") or IN_PRINT.search(source)

    assert [(name, one.source) for name, _, one in REFERENCES if not is_open(one)] == []


@pytest.mark.parametrize(
    ("problem", "reference"), [pytest.param(*case, id=name) for name, *case in crosschecks.cited()]
)
def test_a_cited_script_gives_its_reference(problem, reference):
    found, met = crosschecks.rerun(problem, reference)
    assert met, f"{found} against {reference}"


def test_the_scripts_are_independent_of_limitkit():
    imports = re.compile(r"^\s*(from|import) (limitkit|mechanisms)", re.MULTILINE)
    scripts = list((ROOT / "crosschecks").glob("*.py"))
    assert scripts
    assert [path.name for path in scripts if imports.search(path.read_text("utf-8"))] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "reference"),
    [pytest.param(*case, id=name) for name, *case in REFERENCES if case[1].source == OUTSIDE],
)
def test_a_verified_bracket_confirms_an_outside_value(problem, reference):
    found = lk.bracket(problem, reference.options.get("gap", 0.01), time_limit=600)
    low, high = true_interval(problem, reference)
    assert found.converged
    assert lk.verify(found).passed
    assert found.low <= high
    assert found.high >= low


def test_a_bound_is_scored_against_the_slip_line_field():
    class Nearly(lk.Method):
        kind = "kinematic"

        def solve(self, problem):
            """Within the references' tolerance of the true value, but on its wrong side."""
            return self.result(problem, value=lk.solve(problem, "slip-line").value * 1.00002)

    first = lk.validate(Nearly, only="rough-wall-active").findings[0]
    assert (first.verdict, first.error) == ("NOT A BOUND", pytest.approx(2e-5))


@pytest.mark.parametrize(("value", "verdict"), [(0.9, "NOT A BOUND"), (1.1, "ok")])
def test_a_true_value_may_have_one_end(value, verdict):
    class Fixed(lk.Method):
        kind, handles = "kinematic", "all"

        def solve(self, problem):
            return self.result(problem, value=value)

    (finding,) = lk.validate(Fixed, only="propped-sheet-pile").findings
    assert (finding.verdict, finding.error) == (verdict, None)
