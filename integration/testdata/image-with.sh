#!/bin/sh
# Builds an image of a program on this machine, its libraries and other paths, so that no registry is needed.
# Usage: image-with.sh TAG BASE ENTRYPOINT PROGRAM [PATH...]
set -eu
tag=$1 base=$2 entrypoint=$3 program=$4
shift 4
context=$(mktemp -d)
trap 'rm -rf "$context"' EXIT
mkdir -p "$context/root/usr/local/bin"
real=$(realpath "$program")
# An interpreter finds its library from its real path. Any other is copied, as that path may be under a pod's own /tmp.
if [ $# -gt 0 ]; then ln -s "$real" "$context/root/usr/local/bin/${program##*/}"; else cp "$real" "$context/root/usr/local/bin/${program##*/}"; fi
{
	[ $# -eq 0 ] || printf '%s\n' "$real" "$@"
	find "$real" "$@" \( -path "$real" -o -name '*.so' \) -exec ldd {} + 2>/dev/null | sed -n 's|^\t[^/]*\(/[^ ]*\) (.*|\1|p'
} | sort -u | tar -c --dereference --hard-dereference --ignore-failed-read --exclude='*.a' --exclude=test -T - | tar -x -C "$context/root"
chmod -R a+rX "$context/root"
printf 'FROM %s\nCOPY root /\nENTRYPOINT ["%s"]\n' "$base" "$entrypoint" >"$context/Dockerfile"
docker build --force-rm --tag "$tag" "$context"
