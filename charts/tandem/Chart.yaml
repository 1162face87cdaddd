apiVersion: v2
name: tandem
description: Runs a Tandem federation of discrete-event models, with a pod for each federate
type: application
version: 0.2.0
appVersion: 0.2.0
# A replica learns its index from the pod-index label, which came in 1.28.
kubeVersion: ">=1.28.0-0"
keywords: [simulation, discrete-event, nats]
