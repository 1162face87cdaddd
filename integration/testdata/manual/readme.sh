want=$(digest examples/bicycle)
cd "$ROOT"
go run ./cmd/tandem run examples/bicycle/federation.yaml | says "$want"
