"""Join a SimPy 3 or 4 model to a federation.

Use ``Environment`` in place of SimPy's, put into an ``Exit`` and get from an
``Entry``. ``Resource`` and ``Signal`` are shared resources and events.
"""

from ._environment import Environment
from ._ports import Entry, Exit, Put
from ._shared import Request, Resource, Signal

__all__ = [
    "Entry",
    "Environment",
    "Exit",
    "Put",
    "Request",
    "Resource",
    "Signal",
]
