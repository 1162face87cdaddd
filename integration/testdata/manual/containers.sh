# The image has a name of the test's own.
docker() {
  local words=()
  for word; do [ "$word" = tandem ] && words+=("$TANDEM_IMAGE") || words+=("$word"); done
  command docker "${words[@]}"
}
want=$(digest examples/bicycle)
docker run --rm -v "$PWD/examples/bicycle:/federation:ro" tandem run /federation/federation.yaml | says "$want"

mkdir results
docker run --rm --user "$(id -u):$(id -g)" -v "$PWD/examples/bicycle:/federation:ro" -v "$PWD/results:/results" tandem run /federation --out /results
says "$want" <results/results.json
