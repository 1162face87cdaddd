"""A model's state, as the text that a checkpoint holds."""

from __future__ import annotations

import io
import pickle
from binascii import a2b_base64
from enum import Enum
from typing import Any

from ._connection import TandemError
from ._values import to_base64

_VERSION = 1

# Whoever can write to the journal can forge a state, so it may name no
# function, and no class but these and the program's own.
_SCALARS = "bool", "bytearray", "bytes", "complex", "float", "int", "str"
_CONTAINERS = "dict", "frozenset", "list", "range", "set", "tuple"
_COLLECTIONS = "Counter", "OrderedDict", "defaultdict", "deque"
_ALLOWED = {
    *(("builtins", name) for name in (*_SCALARS, *_CONTAINERS)),
    *(("collections", name) for name in _COLLECTIONS),
    ("decimal", "Decimal"),
    ("fractions", "Fraction"),
    ("random", "Random"),
    ("tandem._entity", "Entity"),
    ("tandem._records", "Arrival"),
}


def _is_allowed(thing: object) -> bool:
    return isinstance(thing, type) and (
        thing.__module__ == "__main__"
        or (thing.__module__, thing.__qualname__) in _ALLOWED
    )


def _refusal(name: str) -> TandemError:
    return TandemError(
        f"a saved state cannot hold {name}; it takes numbers, text, bytes, "
        "the standard containers, entities, random streams, and objects of "
        "the main script's own classes"
    )


class _Writer(pickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        named = hasattr(thing, "__qualname__") and callable(thing)
        if named and not _is_allowed(thing):
            raise _refusal(thing.__qualname__)
        if isinstance(thing, Enum):  # some versions would name getattr
            return type(thing), (thing.value,)
        return NotImplemented


class _Reader(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if module == "__main__" or (module, name) in _ALLOWED:
            found = super().find_class(module, name)
            if _is_allowed(found):
                return found
        raise _refusal(f"{module}.{name}")


def encode_state(parts: tuple[Any, ...]) -> str:
    written = io.BytesIO()
    try:
        _Writer(written, protocol=4).dump((_VERSION, *parts))
    except (TypeError, pickle.PicklingError) as error:
        raise _refusal(f"all that it was given ({error})") from None
    except RecursionError:
        raise _refusal("objects nested or chained so deeply") from None
    return to_base64(written.getvalue())


def decode_state(text: str) -> list[Any]:
    version, *parts = _Reader(io.BytesIO(a2b_base64(text))).load()
    if version != _VERSION:
        raise TandemError(
            f"the saved state has version {version}, and this version of the "
            f"package reads {_VERSION}"
        )
    return list(parts)
