"""Limit analysis of earth pressure on retaining walls.

The public names are those of ``__init__.pyi``. Each is imported on first use, so that the command
line starts without scipy, cvxpy or matplotlib.
"""

import pkgutil

import lazy_loader

# Started inside a checkout, Python finds this folder first, and it lacks the sub-packages that an
# install maps in from mechanisms/ and problems/.
__path__ = pkgutil.extend_path(__path__, __name__)

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
