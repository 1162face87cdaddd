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

_PACKAGE = os.path.dirname(__file__) + os.sep


class TandemError(Exception):
    """The model has made a mistake, or the run has stopped."""


def is_command() -> bool:
    """Whether a handler started this program, and so logs what it prints."""
    return "TANDEM_FEDERATE" in os.environ


def source() -> str:
    """Return the line of the model from which this package was called."""
    frame = sys._getframe(1)
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
    return f'File "{frame.f_code.co_filename}", line {frame.f_lineno}'


def warn(message: str) -> None:
    """Print a warning. The log of a run shows those of its commands."""
    print(f"warning: {message} ({source()})", file=sys.stderr)


def plain(value: Any) -> Any:
    """Return a scalar of another library, such as NumPy, as Python's own."""
    if getattr(value, "ndim", None) == 0 and hasattr(value, "item"):
        value = value.item()
    if isinstance(value, (bool, str, bytes)):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Number) and not isinstance(value, complex):
        return float(value)  # type: ignore[arg-type]
    return value


def _plain_or_refused(value: object) -> object:
    converted = plain(value)
    if converted is value:
        raise TypeError(f"a {type(value).__name__} cannot be sent")
    return converted


to_json = json.JSONEncoder(
    allow_nan=False, default=_plain_or_refused, separators=(",", ":")
).encode


def request(op: str, keys: dict[str, Any], entity: str = "") -> str:
    """Return the line of a request, whose entity is JSON already."""
    try:
        line = to_json({"op": op, **keys})
    except (TypeError, ValueError) as error:
        raise TandemError(f"{op}: {error}: {keys!r:.200}") from None
    return f'{line[:-1]},"entity":{entity}}}\n' if entity else line + "\n"


class Connection:
    def __init__(self, address: str) -> None:
        self._socket = _dial(address)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._replies = self._socket.makefile("rb", 1 << 16)
        self.unsent: list[str] = []
        # Why nothing more can be sent, but for "fail" after an error reply.
        self.refusal = ""
        self.closed = False

    def flush(self) -> None:
        if not self.unsent:
            return
        data = "".join(self.unsent).encode()
        self.unsent.clear()
        with suppress(OSError):  # the reply, or its absence, says why
            self._socket.sendall(data)

    def check(self) -> None:
        """Raise the error of an earlier request, if that has come."""
        self._socket.setblocking(False)
        try:
            self._socket.recv(1, socket.MSG_PEEK)
        except BlockingIOError:
            return
        except OSError:
            pass
        finally:
            self._socket.setblocking(True)
        self.reply()

    def reply(self) -> dict[str, Any]:
        line = b""
        with suppress(OSError):
            line = self._replies.readline()
        reply: dict[str, Any] = (
            json.loads(line)
            if line.endswith(b"\n")
            else {"error": "the connection to the gateway was lost"}
        )
        if "error" in reply:
            self.refusal = reply["error"]
            raise TandemError(self.refusal)
        return reply

    def fail(self, message: str) -> None:
        if not self.closed:
            self.unsent.append(request("fail", {"message": message}))
            self.flush()
            # Closing before the handler has caught up could lose it.
            with suppress(OSError):
                self._replies.readline()
            self.close()

    def close(self) -> None:
        self.closed = True
        self.refusal = self.refusal or "the model has left the run"
        self._replies.close()
        self._socket.close()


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
