listing tutorial.md "name: shop" >federation.yaml
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker -addext "subjectAltName=IP:$HOST" -keyout broker.key -out broker.pem
cp broker.pem ca.pem

export NATS_TOKEN=$(openssl rand -hex 24)
NATS_CERT=broker.pem NATS_KEY=broker.key tandem broker --listen :4222 --store journals &
for part in timecoord "federate --name Paint"; do
  NATS_CA=ca.pem tandem $part federation.yaml --run monday &
done
NATS_CA=ca.pem tandem monitor federation.yaml --run monday >summary & monitor=$!
NATS_CA=ca.pem tandem federate federation.yaml --name Press --nats tls://broker:4222 --run monday
finish $monitor
says "$(digest federation.yaml)" <summary
