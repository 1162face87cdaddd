"""The emergency department, as a federate."""

from tandem.simpy import Environment, Exit

from hospital import Emergency

env = Environment()
emergency = Emergency(env, env.client.seed, Exit(env, "Admit").put)
env.run()
for name, figures in emergency.figures().items():
    env.report(name, figures, type="queue")
