# What the scripts beside this one have, besides bash. They start in an empty folder, with the project at $ROOT.
set -euo pipefail
trap 'echo "failed: $BASH_COMMAND" >&2' ERR
trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT

# says TEXT: fails unless its input has the text.
says() {
  local said
  said=$(cat)
  [[ $said == *"$1"* ]] || { echo "\"$1\" is not in: $said" >&2; return 1; }
}

# await TEXT FILE: waits until the file has the text.
await() { until grep -qF -- "$1" "$2" 2>/dev/null; do sleep 0.05; done; }

# listing PAGE START: prints the block of a page that starts with a text.
listing() {
  awk -v start="$2" '/^```/ { if (found) exit; first = 1; next } first && index($0, start) == 1 { found = 1 } { first = 0 } found' "$ROOT/docs/$1"
}

# digest FILE FLAG...: prints the digest of the sequential run.
digest() { tandem run "$@" --mode sequential | grep -o '[0-9a-f]\{64\}'; }

# finish PID...: fails unless each job succeeds.
finish() { for job; do wait "$job"; done; }

# await_broker: waits until a broker listens at the address that the manual's lead to.
await_broker() { until (: >"/dev/tcp/$HOST/${NATS_URL##*:}") 2>/dev/null; do sleep 0.05; done; }

ln -s "$ROOT"/{charts,docker,examples,sdk} .
