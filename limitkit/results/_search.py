"""How a search went."""

from limitkit.results._record import Record


class SearchReport(Record):
    """``converged`` means that probing round the optimum found nothing better.

    ``at_limits`` names the parameters that ended on a limit of the search.
    """

    evaluations: int
    converged: bool
    at_limits: tuple[str, ...] = ()
    parameters: dict[str, float]
    seed: int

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
        if not self.converged:
            found.append("the search was still gaining when it stopped")
        return found
