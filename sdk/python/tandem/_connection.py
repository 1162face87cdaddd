"""Requests and replies over the gateway's socket."""

from __future__ import annotations

import json
import numbers
import os
import socket
import sys
import time
from contextlib import suppress
from itertools import count
from typing import Any


class TandemError(Exception):
    """The model has made a mistake, or the run has stopped."""


def is_command() -> bool:
    """Whether a handler started this program, and so logs what it prints."""
    return "TANDEM_FEDERATE" in os.environ


class Connection:
    def __init__(self, address: str) -> None:
        self._socket = _dial(address)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._replies = self._socket.makefile("rb")
        # After an error reply the gateway takes nothing but "fail".
        self._refusal = ""
        self.closed = False

    def call(self, op: str, **keys: Any) -> dict[str, Any]:
        if self._refusal or self.closed:
            raise TandemError(self._refusal or "the model has left the run")
        self._send(op, keys)
        line = b""
        with suppress(OSError):
            line = self._replies.readline()
        if not line.endswith(b"\n"):
            raise TandemError("the connection to the gateway was lost")
        reply: dict[str, Any] = json.loads(line)
        if "error" in reply:
            self._refusal = reply["error"]
            raise TandemError(self._refusal)
        return reply

    def fail(self, message: str) -> None:
        if not self.closed:
            self._send("fail", {"message": message})
            self.close()

    def close(self) -> None:
        self.closed = True
        self._replies.close()
        self._socket.close()

    def _send(self, op: str, keys: dict[str, Any]) -> None:
        try:
            line = json.dumps(
                {"op": op, **keys}, allow_nan=False, default=_plain
            )
        except (TypeError, ValueError) as error:
            raise TandemError(f"{op}: {error}: {keys!r:.200}") from None
        with suppress(OSError):  # the reply, or its absence, says why
            self._socket.sendall(line.encode() + b"\n")


def _plain(value: object) -> object:
    """Let numbers of other libraries, such as NumPy's, through."""
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value)
    raise TypeError(f"a {type(value).__name__} cannot be sent")


def _dial(address: str) -> socket.socket:
    """Wait for the gateway, as the parts of a run start in any order."""
    host, _, port = address.rpartition(":")
    if not port.isdigit():
        raise TandemError(f"the gateway's address {address!r} has no port")
    for attempt in count():
        try:
            return socket.create_connection(
                (host.strip("[]") or "127.0.0.1", int(port))
            )
        except OSError as error:
            # That of a child was there first, so it will not come back.
            if is_command():
                raise TandemError(f"the gateway has gone: {error}") from None
            if attempt % 300 == 10:
                print(
                    f"waiting for the gateway at {address}: {error}",
                    file=sys.stderr,
                )
        time.sleep(0.1)
    raise AssertionError("count() does not end")
