tandem init bicycle
tandem run bicycle/federation.yaml --end 1000 | says "bicycle ran to 1000 min"

listing tutorial.md "name: shop" >shop.yaml
tandem check shop.yaml | says Paint.In
sed 's/to: Stamp/to: stamp/' shop.yaml >wrong.yaml
(tandem check wrong.yaml 2>&1 || true) | says "$(listing tutorial.md shop.yaml:9 | sed s/shop.yaml/wrong.yaml/)"
tandem run shop.yaml --out results | says "$(listing tutorial.md "shop ran to")"
ls results/{report.html,entities.csv,results.json}

for line in "      Rack:" "  - {from:"; do
  sed -i "s/^$line.*/$(listing tutorial.md "$line")/" shop.yaml
done
tandem run shop.yaml | says 5.4%
tandem check shop.yaml | says "ero-delay cycle"
tandem run shop.yaml --replications 5 --set time.warmup=60 | says "$(listing tutorial.md SINK)"
tandem run shop.yaml --replications 5 --set time.warmup=60 --set federates.Paint.blocks.Rack.capacity=4 | says "21.993 ± 7.82"

listing tutorial.md "from tandem" >paint.py
tandem run shop.yaml --set 'federates.Paint={command: [python3, paint.py]}' | says 17.443

tandem broker --store journals & await_broker
tandem timecoord shop.yaml --set time.pace=20 & parts=($!)
tandem monitor shop.yaml --set time.pace=20 --out results >summary & parts+=($!)
tandem federate shop.yaml --set time.pace=20 --name Press & parts+=($!)
tandem federate shop.yaml --set time.pace=20 --name Paint &
paint=$!
tandem watch --count 3 | says "Press -> Paint"
tandem status | says "is running"
kill -9 $paint
tandem federate shop.yaml --set time.pace=20 --name Paint
finish "${parts[@]}"
says "$(digest shop.yaml)" <summary
tandem runs | says shop
tandem delete --run shop
