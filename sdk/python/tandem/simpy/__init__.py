"""Join a SimPy 3 or 4 model to a federation.

Use ``Environment`` in place of SimPy's, put into an ``Exit`` and get from an
``Entry``. ``Resource`` and ``SharedEvent`` are shared resources and events.
"""

import importlib.util
import sys

if importlib.util.find_spec("simpy") is None:
    raise ModuleNotFoundError(
        "tandem.simpy needs SimPy; install it with: "
        f"{sys.executable} -m pip install simpy",
        name="simpy",
    )

from ._environment import Environment
from ._ports import Entry, Exit, Put
from ._shared import Request, Resource, SharedEvent

__all__ = [
    "Entry",
    "Environment",
    "Exit",
    "Put",
    "Request",
    "Resource",
    "SharedEvent",
]
