"""An emergency department and a surgical ward. Times are in minutes.

This is plain SimPy, which knows nothing of Tandem.
"""

from __future__ import annotations

from dataclasses import dataclass
from random import Random
from statistics import fmean
from typing import Any, Callable, Generator

import simpy

Steps = Generator[simpy.Event, Any, None]
Figures = dict[str, dict[str, float]]

CRITICAL, URGENT, MINOR = 1, 2, 3  # a lower number goes first
SHARE = {CRITICAL: 0.08, URGENT: 0.32, MINOR: 0.6}
TREATMENT = {CRITICAL: 60, URGENT: 35, MINOR: 20}
ADMITTED = {CRITICAL: 0.8, URGENT: 0.2, MINOR: 0.02}
DOCTORS, TROLLEYS, BAY_PLACES, BEDS = 3, 4, 2, 20
COUNTED = "entered", "diverted", "reneged", "preempted", "overtook"


@dataclass
class Patient:
    acuity: int
    arrived: float


def mean(times: list[float]) -> float:
    return fmean(times) if times else 0


class Emergency:
    """Doctors see the sickest first, and drop a lesser case for a critical.

    A minor case who waits too long goes home. Those who are admitted lie on
    trolleys until the ward has room, and ambulances avoid a full corridor.
    """

    def __init__(
        self,
        env: simpy.Environment,
        seed: int,
        admit: Callable[[Patient], simpy.Event],
    ) -> None:
        self.env, self.admit = env, admit
        self.random = Random(f"{seed} emergency")
        self.doctors = simpy.PreemptiveResource(env, DOCTORS)
        self.unseen: list[Patient] = []
        self.on_trolleys = 0
        self.counts = dict.fromkeys(COUNTED, 0)
        self.waits: list[float] = []
        self.trolley_waits: list[float] = []
        env.process(self.arrivals())

    def arrivals(self) -> Steps:
        while True:
            yield self.env.timeout(self.random.expovariate(1 / 11))
            [acuity] = self.random.choices(list(SHARE), list(SHARE.values()))
            if acuity != MINOR and self.on_trolleys >= TROLLEYS:
                self.counts["diverted"] += 1
            else:
                self.counts["entered"] += 1
                self.env.process(self.visit(Patient(acuity, self.env.now)))

    def visit(self, patient: Patient) -> Steps:
        env, acuity = self.env, patient.acuity
        work = self.random.gammavariate(4, TREATMENT[acuity] / 4)
        self.unseen.append(patient)
        while work > 0:
            with self.doctors.request(acuity, acuity == CRITICAL) as doctor:
                if acuity == MINOR and patient in self.unseen:
                    yield doctor | env.timeout(self.random.uniform(45, 180))
                    if not doctor.triggered:
                        self.unseen.remove(patient)
                        self.counts["reneged"] += 1
                        return
                else:
                    yield doctor
                if patient in self.unseen:
                    self.call_in(patient)
                start = env.now
                try:
                    yield env.timeout(work)
                    work = 0
                except simpy.Interrupt:
                    work -= env.now - start
                    self.counts["preempted"] += 1
        if self.random.random() < ADMITTED[acuity]:
            yield from self.wait_for_ward(patient)

    def call_in(self, patient: Patient) -> None:
        self.counts["overtook"] += patient is not self.unseen[0]
        self.unseen.remove(patient)
        self.waits.append(self.env.now - patient.arrived)

    def wait_for_ward(self, patient: Patient) -> Steps:
        start = self.env.now
        self.on_trolleys += 1
        yield self.admit(patient)
        self.on_trolleys -= 1
        self.trolley_waits.append(self.env.now - start)

    def figures(self) -> Figures:
        return {
            "Doctors": {**self.counts, "mean_wait": mean(self.waits)},
            "Trolleys": {
                "entered": len(self.trolley_waits) + self.on_trolleys,
                "mean_wait": mean(self.trolley_waits),
            },
        }


class Ward:
    """Patients wait in a bay for a bed, and then by acuity for the theatre."""

    def __init__(
        self, env: simpy.Environment, seed: int, bay: simpy.Store
    ) -> None:
        self.env, self.bay = env, bay
        self.random = Random(f"{seed} ward")
        self.theatre = simpy.PriorityResource(env)
        self.listed: list[Patient] = []
        self.overtook = 0
        self.waits: list[float] = []
        self.stays: list[float] = []
        for _ in range(BEDS):
            env.process(self.bed())

    def bed(self) -> Steps:
        while True:
            patient: Patient = yield self.bay.get()
            yield from self.operate(patient)
            yield self.env.timeout(self.random.lognormvariate(7.1, 0.5))
            self.stays.append(self.env.now - patient.arrived)

    def operate(self, patient: Patient) -> Steps:
        start = self.env.now
        self.listed.append(patient)
        with self.theatre.request(patient.acuity) as turn:
            yield turn
            self.overtook += patient is not self.listed[0]
            self.listed.remove(patient)
            self.waits.append(self.env.now - start)
            yield self.env.timeout(self.random.triangular(30, 110, 55))

    def figures(self) -> Figures:
        return {
            "Theatre": {
                "entered": len(self.waits) + len(self.listed),
                "overtook": self.overtook,
                "mean_wait": mean(self.waits),
            },
            "Home": {"entered": len(self.stays), "mean_age": mean(self.stays)},
        }
