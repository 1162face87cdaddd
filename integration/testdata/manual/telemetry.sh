# No collector is there, which must be said and must not change the result.
OTEL_EXPORTER_OTLP_ENDPOINT=http://localhost:4318 tandem run examples/bicycle/federation.yaml --metrics localhost:9090 >summary 2>log
says "$(digest examples/bicycle)" <summary
says localhost:4318 <log
