"""How a SimPy model leaves its run."""

from __future__ import annotations

import atexit
import os
import sys
from collections.abc import Callable
from threading import RLock, Thread, main_thread

from .._client import uncaught
from .._connection import TandemError, is_command, warn
from .._timeline import stay
from ._loop import Loop

# How long an external program has to report after its run, as it may live on.
_LINGER_SECONDS = 5
_TOO_LATE = (
    f"the model left the run {_LINGER_SECONDS} seconds after env.run() "
    'returned; to stay longer, write "with Environment() as env:"'
)


class Ending:
    """Finishes the federate when its program does."""

    def __init__(self, env: Loop) -> None:
        self._env, self._client, self._process = env, env.client, os.getpid()
        self.callbacks: list[Callable[[], object]] = []
        # Whether the last run was to the end, and what else ended it.
        self.is_complete = False
        self.escaped: BaseException | None = None
        self.may_linger = not is_command()
        self.lock = RLock()
        self._runs = 0
        self._overrun: object = None
        atexit.register(self._leave_for_good)
        sys.excepthook = env.client._hook

    def begin_run(self) -> None:
        with self.lock:
            self._runs += 1
            self.is_complete, self.escaped = False, None

    def note_overrun(self, until: float) -> None:
        said = f"the federation ends at {self._client.end:g}, before {until}"
        if until == self._overrun:  # a loop that waits for the clock
            raise TandemError(f"{said}, so the model cannot run until then")
        if self._overrun is None:
            warn(f"{said}, so run(until) stops there; raise time.end or --end")
        self._overrun = until

    def complete(self) -> None:
        """Note that the model has nothing more to do before the end."""
        self.is_complete = True
        if self.callbacks:
            self._call_back()
        if self.may_linger:
            self._env._run_to_end()  # so no wall clock decides what it can do
            Thread(target=self._linger, args=[self._runs]).start()

    def _linger(self, runs: int) -> None:
        main_thread().join(_LINGER_SECONDS)
        with self.lock:
            if runs == self._runs and not self._client.closed:
                self._leave_for_good()
                self._client._connection.refusal = _TOO_LATE

    def _call_back(self) -> None:
        env, now = self._env, self._env._now
        if self.is_complete:
            env._run_to_end()
        if env._timeline.ended and env.now < self._client.end:
            env._now = env._clock.end(like=now)
        try:
            while self.callbacks:
                self.callbacks.pop(0)()
        finally:
            env._now = now

    def leave(self) -> None:
        """Finish the federate, wherever the model stands."""
        env, client = self._env, self._client
        if client.closed:
            return
        if not env._has_run:
            raise TandemError("its program ended without calling env.run()")
        self._call_back()
        if not client._where().ended:
            # Or the others would wait for it in vain.
            env._timeline.catch_up = stay
            for claim in list(env._claims.values()):
                claim._give_up()
            for seam in env._seams.values():
                seam.open()
        client.finish()

    def _leave_for_good(self) -> None:
        if self._client.closed or os.getpid() != self._process:
            return
        try:
            # The program may have taken the hook that tells of a crash.
            last = self.escaped
            if last and (last is uncaught() or _is_bad_exit(last)):
                self._client._leave(last)
            self.leave()
        except TandemError as error:
            self._client.fail(str(error))
            if not is_command():
                print(f"{self._client.name}: {error}", file=sys.stderr)
        except Exception as error:
            self._client._report(error)


def _is_bad_exit(error: BaseException) -> bool:
    return isinstance(error, SystemExit) and bool(error.code)
