"""Join a Tandem federation from Python.

``Client`` is the gateway's protocol, for a model that owns its main loop.
``tandem.simpy`` joins a SimPy model.
"""

from typing import TYPE_CHECKING

from ._bytecode import compile_if_lent as _compile_if_lent
from ._client import Client
from ._connection import TandemError
from ._entity import Entity

if TYPE_CHECKING:
    from ._records import Arrival, EntryInfo, ExitInfo, Step, Waiter, Window
else:

    def __getattr__(name):
        """Load the records late, as a SimPy model has no use for them."""
        if name not in __all__:
            raise AttributeError(f"module 'tandem' has no attribute {name!r}")
        from . import _records

        return getattr(_records, name)


__all__ = [
    "Arrival",
    "Client",
    "Entity",
    "EntryInfo",
    "ExitInfo",
    "Step",
    "TandemError",
    "Waiter",
    "Window",
]

_compile_if_lent()
