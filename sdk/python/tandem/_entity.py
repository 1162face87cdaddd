"""Entities, and their form on the wire."""

from __future__ import annotations

import sys
from binascii import a2b_base64
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from ._connection import TandemError, plain, source, to_json, warn
from ._values import BINARY, to_base64

OWN_FIELDS = frozenset(("type", "created", "attributes", "trace"))
_OF_A_DICT = ("get", "items", "keys", "pop", "setdefault", "update", "values")
_ZEROS = {"int": 0, "float": 0.0, "string": "", "bool": False, "bytes": b""}
_LARGEST = sys.float_info.max

# These pass by the checks of Entity.__setattr__.
_new, _set = object.__new__, object.__setattr__


class Entity:
    """One thing that moves through the models.

    An attribute is ``part.weight`` or ``part["weight"]``. Those that are never
    set arrive as 0, empty or false. ``created`` is in the federation's unit.
    ``trace`` is the W3C traceparent of its latest span, ``"-"`` if it is not
    sampled, and empty if it is new.
    """

    type: str
    created: float
    attributes: dict[str, Any]
    trace = ""
    # A float cannot tell neighbouring ticks apart late in a long run.
    _exactly: tuple[float, int] | None = None

    def __init__(
        self, type: str, created: float, attributes: Mapping[str, Any]
    ) -> None:
        self.__dict__.update(
            type=type, created=created, attributes=dict(attributes), trace=""
        )

    def __getitem__(self, attribute: str) -> Any:
        return self.attributes[attribute]

    def __setitem__(self, attribute: str, value: Any) -> None:
        self.attributes[attribute] = value

    def __contains__(self, attribute: str) -> bool:
        return attribute in self.attributes

    def __getattr__(self, name: str) -> Any:
        attributes = self.__dict__.get("attributes", {})
        if name in attributes:
            return attributes[name]
        if name in _OF_A_DICT:
            return getattr(attributes, name)
        raise AttributeError(
            f"entity {self.__dict__.get('type')} has no attribute {name!r}; "
            "only those that the federation file declares cross a link, and "
            f"it has {', '.join(attributes) or 'none'}"
        )

    def __setattr__(self, name: str, value: Any) -> None:
        attributes = self.__dict__.get("attributes", ())
        if name in attributes and name not in OWN_FIELDS:
            self.attributes[name] = value
            return
        if attributes and name not in OWN_FIELDS:
            _warn_of_a_slip(self.type, name, tuple(attributes))
        super().__setattr__(name, value)

    def __copy__(self) -> Entity:
        twin = _new(type(self))
        twin.__dict__.update(self.__dict__, attributes=self.attributes.copy())
        return twin

    def __repr__(self) -> str:
        return f"Entity({self.type!r}, {self.created!r}, {self.attributes!r})"


@cache
def _warn_of_a_slip(kind: str, name: str, declared: tuple[str, ...]) -> None:
    from difflib import get_close_matches  # few runs need it

    for meant in get_close_matches(name, declared, n=1, cutoff=0.8):
        warn(
            f"a {kind} is given .{name}, which will not cross a link; did you "
            f"mean .{meant}? ({source()})"
        )


# Each of these returns a value as JSON, or "" if it is not of that kind.


def _int(value: Any) -> str:
    if type(value) is not int:
        value = plain(value)
        if type(value) is float and value.is_integer():
            value = int(value)
    fits = type(value) is int and -(2**63) <= value < 2**63
    return f"{value}" if fits else ""


def _float(value: Any) -> str:
    if type(value) is not float:
        value = plain(value)
    fits = type(value) in (float, int) and -_LARGEST <= value <= _LARGEST
    return repr(value) if fits else ""


def _string(value: Any) -> str:
    if not isinstance(value, str):
        return ""
    whole = value.isascii() or value.encode(errors="ignore").decode() == value
    return to_json(value) if whole else ""


def _bool(value: Any) -> str:
    value = plain(value)
    return "true" if value is True else "false" if value is False else ""


def _bytes(value: Any) -> str:
    if isinstance(value, str) and _string(value):
        value = value.encode()
    fits = isinstance(value, BINARY)
    return f'"{to_base64(value)}"' if fits else ""


_KINDS: dict[str, tuple[Callable[[Any], str], str]] = {
    "int": (_int, "a whole number of 64 bits"),
    "float": (_float, "a finite number"),
    "string": (_string, "text"),
    "bool": (_bool, "True or False"),
    "bytes": (_bytes, "bytes"),
}


class EntityType:
    """An entity type that the federation declares."""

    def __init__(self, declared: dict[str, Any]) -> None:
        self.name: str = declared["name"]
        attributes = declared["attributes"]
        self.kinds: dict[str, str] = {a["name"]: a["kind"] for a in attributes}
        # Whether the handler knows no limit that encode does not.
        self.is_plain = all(a["type"] == a["kind"] for a in attributes)
        self._zeros = {name: _ZEROS[kind] for name, kind in self.kinds.items()}
        self._binary = [a["name"] for a in attributes if a["kind"] == "bytes"]
        self._head = f'{{"type":{to_json(self.name)},"attributes":{{'
        self._fields = {
            name: (to_json(name) + ":", _KINDS[kind][0])
            for name, kind in self.kinds.items()
        }

    def new(
        self, attributes: Mapping[str, Any], created: float, ticks: int
    ) -> Entity:
        entity = _new(Entity)
        fields = entity.__dict__
        fields["type"], fields["attributes"] = self.name, self._zeros.copy()
        fields["attributes"].update(attributes)
        fields["created"], fields["_exactly"] = created, (created, ticks)
        return entity

    def decode(self, wire: dict[str, Any]) -> Entity:
        """Make an entity of its form on the wire, which is used up."""
        for name in self._binary:
            wire["attributes"][name] = a2b_base64(wire["attributes"][name])
        wire["_exactly"] = (wire["created"], wire.pop("created_ticks"))
        entity = _new(Entity)
        _set(entity, "__dict__", wire)
        return entity

    def encode_attributes(self, attributes: Mapping[str, Any]) -> str:
        parts, fields = [], self._fields
        for name, value in attributes.items():
            text = name in fields and fields[name][1](value)
            if not text:
                raise self._refusal(name, value)
            parts.append(fields[name][0] + text)
        return ",".join(parts)

    def encode(self, entity: Entity) -> str:
        attributes = self.encode_attributes(entity.attributes)
        exactly = entity._exactly
        if exactly and exactly[0] == entity.created:
            rest = f'"created_ticks":{exactly[1]}'
        else:
            rest = f'"created":{to_json(entity.created)}'
        if entity.trace:
            rest += f',"trace":{to_json(entity.trace)}'
        return f"{self._head}{attributes}}},{rest}}}"

    def _refusal(self, name: str, value: Any) -> TandemError:
        if name in self.kinds:
            reason = f"it must be {_KINDS[self.kinds[name]][1]}"
        else:
            known = ", ".join(self.kinds) or "none"
            reason = f"the federation file does not declare it, only {known}"
        return TandemError(
            f"attribute {name} of {self.name} cannot cross with the value "
            f"{value!r:.60}: {reason} ({source()})"
        )
