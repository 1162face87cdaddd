# docs/kubernetes.md explains these. A change to one marked (run) starts a new run.

# (run) The federation file's text, given as --set-file federation=FILE. Empty means the bicycle factory,
# which with no overrides is slowed to last three minutes.
federation: ""
# (run) Files that every pod may read, by their path from the federation file:
# --set-file files.tables/orders.csv=tables/orders.csv
files: {}
# (run) Changes to the federation, as for "tandem run --set": [seed=2, federates.hospital.replicas=20]
overrides: []
# (run) Raise it to run the same federation again.
attempt: 1
# Keeps a new run from beginning until "tandem start" or "tandem watch --start".
hold: false
# How often each pod saves its state, as in 30s or 5m; 0 for never. By default it is 10s, or longer if that would cost over 2%.
checkpointEvery: ""

# Any of the first four makes the release an experiment, whose runs are made by worker pods. They are as for "tandem run".
experiment:
  replications: 0
  # (run) ["shared.resources.forklift.capacity=[1, 2]"]
  vary: []
  # (run) A file's text, given as --set-file experiment.scenarios=FILE.
  scenarios: ""
  # [Shop.Done.mean_age=2%]
  precision: []
  maxReplications: 0
  workers: {}
  #  replicas: 4           # Without it there is one at first, and "kubectl scale" or an autoscaler sets the number
  #  resources: {}         # A worker makes as many runs at once as its limit of processors, or else its node's
  #  nodeSelector: {}
  #  tolerations: []
  #  affinity: {}

# Settings for single federates, by their names in the federation file.
federates: {}
#  Paint:
#    image: paint:1.4      # (run) It must have tandem on its PATH
#    env: []               # (run)
#    privateFiles: {}      # (run) Like files, but in a Secret that only its pods mount
#    privateSecret: ""     # (run) A Secret of your own, whose keys are such files
#    resources: {}
#    nodeSelector: {}
#    tolerations: []
#    affinity: {}
#    group: ""             # Federates with the same group share a pod and a scheduler
#    replicasPerPod: 1     # So many replicas do
#    hla: false            # true for an external federate that joins through the HLA 4 Federate Protocol
#    deploy: true          # false for a federate that runs somewhere else

# (run)
image: tandem:latest
imagePullPolicy: IfNotPresent
imagePullSecrets: []

# A Secret to use in place of generated credentials. Its keys are NATS_TOKEN, or NATS_USER and
# NATS_PASSWORD; ROUTE_PASSWORD for three brokers; and TANDEM_GATEWAY_TOKEN for external federates.
credentialsSecret: ""

broker:
  # (run) An existing NATS with JetStream. The chart then deploys none.
  url: ""
  # (run) 1 or 3. The chart refuses to change it while the journals' volumes are there.
  replicas: 1
  # Puts every journal entry on disk before confirming it, so that a power cut loses none.
  sync: false
  storage:
    size: 8Gi
    # Empty means the cluster's default.
    className: ""
  # By default those below, or if they are left alone, requests of 100m and 128Mi.
  resources: {}
timecoord:
  resources: {}
sharedstate:
  resources: {}
monitor:
  resources: {}

results:
  # A PersistentVolumeClaim of your own, which gets each run's results in a folder named by its ID.
  claimName: ""

# Runs "tandem check" in a pod before an install or upgrade changes anything.
check:
  enabled: true
# Keeps the replicas that have joined a run through rollbacks and reinstalls. It needs a Role.
scaler:
  enabled: true

# For the Prometheus operator. Let Prometheus in with networkPolicy.allowFrom.
podMonitor:
  enabled: false
  # Those by which your Prometheus selects PodMonitors.
  labels: {}

jaeger:
  enabled: false
  image: jaegertracing/jaeger:2.12.0
  resources:
    requests: {cpu: 50m, memory: 256Mi}
    limits: {memory: 1Gi}

networkPolicy:
  enabled: true
  # Peers outside the release that may connect: [{podSelector: {matchLabels: {app: prometheus}}}]
  allowFrom: []

# For each pod that has none of its own, but Jaeger's.
resources:
  requests: {cpu: 10m, memory: 32Mi}

# For the federates and the three services, as for OTEL_* settings or a broker's certificates.
extraEnv: []
extraVolumes: []
extraVolumeMounts: []

# For every pod.
podAnnotations: {}
nodeSelector: {}
tolerations: []
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
