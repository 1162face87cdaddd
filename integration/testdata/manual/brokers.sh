listing tutorial.md "name: shop" >federation.yaml
tandem broker --store journals &
for part in timecoord "federate --name Paint"; do
  tandem $part federation.yaml --run monday &
done
tandem monitor federation.yaml --run monday >summary & monitor=$!
tandem federate federation.yaml --name Press --nats nats://site:4222 --run monday
finish $monitor
says "$(digest federation.yaml)" <summary
