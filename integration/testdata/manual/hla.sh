cat >federation.yaml <<'END'
time: {end: 100}
entities: {wheel: {}}
federates:
  WPL: {external: true}
  hospital: {replicas: 4, blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: WPL.Out, to: hospital.In, entity: wheel, travel: 1, pick: random}]
END
tandem fom federation.yaml | says "<type>FOM</type>"
tandem fom federation.yaml --federate WPL | says "<type>SOM</type>"
tandem fom federation.yaml --federate hospital-3 | says "<type>SOM</type>"
tandem fom federation.yaml --federate hospital | says "<type>SOM</type>"
tandem fom federation.yaml --federate @monitor | says "<type>SOM</type>"

sed -i 's/replicas: 4, //; s/, pick: random//' federation.yaml
tandem check federation.yaml --hla WPL | says "is valid"
tandem fom federation.yaml > fom.xml
says transferEntity <fom.xml

# The tests of e2e play the federate. Here each command has only to offer it a seat.
tandem run federation.yaml --hla WPL=127.0.0.1:15164 2>run.log & run=$!
await 127.0.0.1:15164 run.log
kill $run
wait $run || true
tandem broker --store journals &
for part in timecoord monitor "federate --name hospital"; do
  tandem $part federation.yaml &
done
tandem federate federation.yaml --name WPL --hla 127.0.0.1:15164 2>federate.log &
await 127.0.0.1:15164 federate.log
