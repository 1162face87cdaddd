"""The values of variables, and their forms on the wire."""

from __future__ import annotations

from binascii import a2b_base64, b2a_base64
from collections.abc import Mapping
from typing import Any

BINARY = (bytes, bytearray, memoryview)


def to_base64(data: bytes | bytearray | memoryview) -> str:
    return b2a_base64(data, newline=False).decode()


def _is_marked(entries: Mapping[str, Any]) -> bool:
    return len(entries) == 1 and ("$bytes" in entries or "$map" in entries)


def encode_value(value: Any) -> Any:
    if isinstance(value, BINARY):
        return {"$bytes": to_base64(value)}
    if isinstance(value, (list, tuple)):
        return [encode_value(item) for item in value]
    if isinstance(value, Mapping):
        if not all(isinstance(key, str) for key in value):
            raise TypeError(f"the keys of a map must be text: {value!r:.60}")
        entries = {key: encode_value(item) for key, item in value.items()}
        return {"$map": entries} if _is_marked(entries) else entries
    return value


def decode_value(wire: Any) -> Any:
    if isinstance(wire, list):
        return [decode_value(item) for item in wire]
    if not isinstance(wire, dict):
        return wire
    if _is_marked(wire):
        if "$bytes" in wire:
            return a2b_base64(wire["$bytes"])
        wire = wire["$map"]
    return {key: decode_value(item) for key, item in wire.items()}
