tandem init emergency
tandem run emergency --replications 20 | says "20 replications"
tandem run emergency --vary 'federates.Ward.blocks.Beds.servers=[28, 32, 36, 40]' --replications 20 --out beds | says "4 scenarios"
ls beds/{figures.csv,report.html,scenario-4}
tandem run emergency --precision ED.Home.mean_age=2% | says replications

listing experiments.md Today >beds.yaml
tandem broker --store journals & await_broker
tandem run emergency --scenarios beds.yaml --replications 50 --nats nats://broker:4222 --workers --out results >summary & experiment=$!
tandem worker emergency --scenarios beds.yaml --nats nats://broker:4222
finish $experiment
says "More cubicles, slower triage" <summary
