#!/bin/sh
# Lays out the image's files in a folder. Run it from the root of the repository.
set -eu
staged=${1:?usage: stage.sh FOLDER}
umask 022

for certificates in "${SSL_CERT_FILE:-}" /etc/ssl/certs/ca-certificates.crt /etc/pki/tls/certs/ca-bundle.crt /etc/ssl/cert.pem; do
	[ -s "$certificates" ] && break
done
if [ ! -s "$certificates" ]; then
	echo "found no CA certificates; set SSL_CERT_FILE to a bundle of them" >&2
	exit 1
fi

# A new Docker volume takes its owner from the folder that it is mounted on, hence /data.
mkdir -p "$staged/fixed/etc/ssl/certs" "$staged/writable/tmp" "$staged/writable/data"
# A tmpfs takes its mode, but not its owner, in the same way.
chmod 1777 "$staged/writable/tmp"
cat "$certificates" >"$staged/fixed/etc/ssl/certs/ca-certificates.crt"
cat LICENSE >"$staged/fixed/LICENSE"
CGO_ENABLED=0 GOOS=linux go build -ldflags='-s -w' -o "$staged/fixed/usr/local/bin/tandem" ./cmd/tandem
