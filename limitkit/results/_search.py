"""How a search went."""

from limitkit.results._record import Record


class SearchReport(Record):
    """How a search went.

    Attributes:
        evaluations: The number of candidates tried.
        converged: Whether probing round the optimum found nothing better.
        at_limits: The parameters that ended on a limit of the search.
        parameters: Their values at the optimum.
        seed: That of its random numbers.
        route: For blocks, how candidates were valued: ``"direct"`` is in batches, and
            ``"general"`` is one linear programme each, which is far slower.
        timed_out: Whether a time limit cut it short.
    """

    evaluations: int
    converged: bool
    at_limits: tuple[str, ...] = ()
    parameters: dict[str, float]
    seed: int
    route: str | None = None
    timed_out: bool = False

    @property
    def warnings(self) -> list[str]:
        """What a user should know about this search."""
        found = []
        if self.at_limits:
            names = ", ".join(self.at_limits[:5])
            more = f" and {len(self.at_limits) - 5} more" if self.at_limits[5:] else ""
            found.append(
                f"the optimum sits on the search limit of {names}{more}; "
                "a more critical one may lie beyond"
            )
        if self.timed_out:
            found.append("the time limit stopped the search, so this is its best so far")
        elif not self.converged:
            found.append("the search was still gaining when it stopped")
        return found
