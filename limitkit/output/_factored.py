"""The governing case under partial factors."""

from matplotlib.axes import Axes

from limitkit._errors import NotApplicableError
from limitkit.design._factored_record import Factored
from limitkit.output._drawing import set_title


def plot_factored(factored: Factored, ax: Axes | None) -> Axes:
    """That case's own drawing, under a title that gives the design value."""
    answer = factored.governing_case.answer
    if answer is None:
        raise NotApplicableError(f"there is no drawing of a {factored.name}")
    ax = answer.plot(ax)
    name, value = factored._layout()[1][0]
    own = ax.get_title(loc="left").split("\n")
    headline = f"{name.capitalize()} {value}, by {factored.governing}. The analysis behind it:"
    set_title(ax, headline, *own)
    return ax
