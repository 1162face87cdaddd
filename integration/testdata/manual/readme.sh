want=$(digest examples/bicycle)
tandem init bicycle
tandem run bicycle --out results | says "$want"
ls results/report.html
cd "$ROOT"
go run ./cmd/tandem run examples/bicycle/federation.yaml | says "$want"
