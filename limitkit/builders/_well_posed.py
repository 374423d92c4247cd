"""The least change that gives an ordinary problem a true solution."""

from typing import TypeVar

from limitkit.builders._base import BaseProblem

ProblemT = TypeVar("ProblemT", bound=BaseProblem)


def well_posed(problem: ProblemT) -> tuple[ProblemT, list[str]]:
    """The problem after the least change that makes it well posed, and a sentence for each change.

    A problem that needs none comes back as it is.
    """
    if least_change := getattr(problem, "least_change", None):
        changed, sentences = least_change()
        return changed, list(sentences)
    return problem, []
