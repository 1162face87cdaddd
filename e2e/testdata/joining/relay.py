"""The federate Relay on the plain client, with mishaps to order."""

import os
import signal
import sys
from pathlib import Path

import tandem


def jam() -> None:
    raise RuntimeError("the belt has jammed")


with tandem.Client() as client:
    print('{"op": "fail", "message": "only a print"}')
    print("a line with no end", end="", file=sys.stderr)
    random = client.stream("weight")
    while step := client.advance():
        if client.now > 20 and sys.argv[1:] == ["crash"]:
            jam()
        if client.now > 20 and sys.argv[1:2] == ["die-once"]:
            if not Path(sys.argv[2]).exists():
                Path(sys.argv[2]).touch()
                os.kill(os.getpid(), signal.SIGKILL)
        for arrival in step.arrivals:
            arrival.entity["n"] = client.read("made")
            arrival.entity["weight"] = random.random()
            client.send("Out", arrival.entity)
