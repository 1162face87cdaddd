cp examples/bicycle/federation.yaml .
ln -s "$TANDEM_OMT_SCHEMA" IEEE1516-DIF-2010.xsd
tandem fom federation.yaml | xmllint --nonet --noout --schema IEEE1516-DIF-2010.xsd - 2>&1 | says validates
