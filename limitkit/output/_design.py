"""A design value, over the drawing of the analysis that it comes from."""

from matplotlib.axes import Axes

from limitkit._errors import NotApplicableError
from limitkit.design._factored_record import Factored
from limitkit.design._sizing import Sizing
from limitkit.output._drawing import set_title


def plot_factored(factored: Factored, ax: Axes | None) -> Axes:
    """The governing case under partial factors."""
    answer = factored.governing_case.answer
    if answer is None:
        raise NotApplicableError(f"there is no drawing of a {factored.name}")
    name, value = factored._layout()[1][0]
    return _headed(answer.plot(ax), f"{name.capitalize()} {value}, by {factored.governing}.")


def plot_sizing(sizing: Sizing, ax: Axes | None) -> Axes:
    """The wall at its least size."""
    name, value = sizing._layout()[1][0]
    headline = f"{name.capitalize()} {value}, for a factor of {sizing.factor:g}."
    return _headed(sizing.answer.plot(ax), headline)


def _headed(ax: Axes, headline: str) -> Axes:
    set_title(ax, f"{headline} The analysis behind it:", *ax.get_title(loc="left").split("\n"))
    return ax
