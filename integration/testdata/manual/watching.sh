listing tutorial.md "name: shop" >federation.yaml
await_results() { until curl --silent --fail http://localhost:8080/results.json >results.json; do sleep 0.05; done; }

tandem run federation.yaml --listen localhost:8080 --linger & run=$!
await_results
says "$(digest federation.yaml)" <results.json
kill $run
finish $run

tandem broker --store journals &
for part in timecoord "federate --name Press,Paint"; do
  tandem $part federation.yaml --run monday &
done
tandem monitor federation.yaml --run monday --listen localhost:8080 --linger &
await_results
says "$(digest federation.yaml)" <results.json
