#!/bin/sh
# Builds the image with this machine's Go and CA certificates, so that it needs no registry.
# Usage: docker/build-without-pulling.sh [TAG]
set -eu
cd "$(dirname "$0")/.."
context=$(mktemp -d)
trap 'rm -rf "$context"' EXIT

sh docker/stage.sh "$context/staged"
sed -n '/^FROM scratch/,$ { s/--from=build //; p; }' docker/Dockerfile >"$context/Dockerfile"
docker build --force-rm --tag "${1:-tandem}" "$context"
