go() { command go "${@/PATH\/TO\/tandem/$ROOT}"; }
mkdir model
cd model
listing joining.md "package main" >main.go
go mod init paint
go work init . PATH/TO/tandem
go build

cat >federation.yaml <<'END'
time: {end: 100}
entities: {part: {}}
federates:
  Shop: {blocks: {New: {type: source, entity: part, every: 20, to: Out}, Out: {type: exit}, In: {type: entry, to: Done}, Done: {type: sink}}}
  Pack: {external: true}
links: [{from: Shop.Out, to: Pack.In, entity: part}, {from: Pack.Out, to: Shop.In, entity: part}]
END
want=$(digest federation.yaml --set 'federates.Pack={command: [./paint]}')

tandem run federation.yaml --gateway Pack=127.0.0.1:7400 >summary 2>run.log & run=$!
await 127.0.0.1:7400 run.log
./paint --gateway 127.0.0.1:7400
finish $run
says "$want" <summary

tandem broker --store journals & await_broker
tandem run federation.yaml --nats nats://broker:4222 --run monday >summary & run=$!
tandem federate federation.yaml --name Pack --nats nats://broker:4222 --run monday --listen 127.0.0.1:7400 2>federate.log & handler=$!
await 127.0.0.1:7400 federate.log
./paint --gateway 127.0.0.1:7400
finish $run $handler
says "$want" <summary
