# The bicycle factory, with a container for each federate and service. See docs/containers.md.
# It shares no resource or variable, so it needs no "tandem sharedstate".

x-service: &service
  image: ${TANDEM_IMAGE:-tandem}
  restart: on-failure:5
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  working_dir: /federation
  volumes: ["../examples/bicycle:/federation:ro"]
  environment:
    NATS_URL: nats://broker:4222
    NATS_TOKEN: ${NATS_TOKEN:?set NATS_TOKEN to a secret of your choice}

services:
  broker:
    <<: *service
    command: [broker, --listen, ":4222", --store, /data]
    working_dir: /
    volumes: ["journals:/data"]
  timecoord:
    <<: *service
    command: [timecoord, federation.yaml, --linger]
  monitor:
    <<: *service
    command: [monitor, federation.yaml, --linger, --listen, ":8080"]
    ports: ["127.0.0.1:${TANDEM_PORT:-8080}:8080"]
  wpl:
    <<: *service
    command: [federate, federation.yaml, --name, WPL]
  fpl:
    <<: *service
    command: [federate, federation.yaml, --name, FPL]
  bal:
    <<: *service
    command: [federate, federation.yaml, --name, BAL]

volumes:
  journals:
