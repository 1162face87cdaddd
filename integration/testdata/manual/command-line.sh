cp examples/bicycle/federation.yaml .
tandem broker --store journals &
tandem timecoord federation.yaml & parts=($!)
tandem monitor federation.yaml --out results & parts+=($!)
tandem federate federation.yaml --name WPL & parts+=($!)
tandem federate federation.yaml --name FPL & parts+=($!)
tandem federate federation.yaml --name BAL
finish "${parts[@]}"
says "$(digest federation.yaml)" <results/results.json
