"""Join a Tandem federation from Python.

``Client`` is the gateway's protocol, for a model that owns its main loop.
``tandem.simpy`` joins a SimPy model.
"""

from ._client import Arrival, Client, EntryInfo, ExitInfo, Step, Waiter
from ._connection import TandemError
from ._values import Entity

__all__ = [
    "Arrival",
    "Client",
    "Entity",
    "EntryInfo",
    "ExitInfo",
    "Step",
    "TandemError",
    "Waiter",
]
