command docker compose version >/dev/null 2>&1 || docker() { docker-compose "${@:2}"; }

export NATS_TOKEN=$(openssl rand -hex 24)
docker compose -f docker/compose.yaml up --detach
page=$(docker compose -f docker/compose.yaml port monitor 8080)
curl() { command curl --silent --connect-to "::$page" "$@"; }
until curl --fail --output /dev/null http://localhost:8080/results.json; do sleep 0.1; done
docker compose -f docker/compose.yaml exec -T timecoord tandem status | says complete
curl --fail --remote-name-all http://localhost:8080/{results.json,entities.csv,report.html}
docker compose -f docker/compose.yaml down --volumes
