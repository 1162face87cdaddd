export HOME=$PWD
ln -s "$(realpath "$TANDEM_JAAMSIM")" JaamSim2026-03.jar
export TANDEM_JAAMSIM=~/JaamSim2026-03.jar
tandem init jaamsim factory
tandem run factory | says Digest
