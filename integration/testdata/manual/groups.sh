tandem run examples/blood-supply --mode processes --group centre --group hospital-0..157 --group hospital-158..315 | says "$(digest examples/blood-supply)"
