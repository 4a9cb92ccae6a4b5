#!/bin/sh
# Build the image on a local Debian base. Then run `verify` in it: with no network, as a user that
# the image does not know, and with results/ on an empty mounted folder.
#
# Usage, as root on Debian:  sh tests/in_container.sh
# Debian's buildah and mmdebstrap must be installed. The base takes this machine's apt sources.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chmod 755 "$work"
# The vfs driver and a chroot work even inside another container.
export BUILDAH_ISOLATION=chroot
store="--storage-driver vfs --root $work/images --runroot $work/run"

mmdebstrap --quiet --variant=apt --include=python3-venv,ca-certificates bookworm "$work/base.tar" \
    $(find /etc/apt/sources.list /etc/apt/sources.list.d/*.sources 2>/dev/null)
base=$(buildah $store from scratch)
buildah $store add --quiet "$base" "$work/base.tar" /
buildah $store commit --quiet --rm "$base" base

# The package index may be behind a proxy whose certificate only this machine knows.
certificates=/etc/ssl/certs/ca-certificates.crt
buildah $store build --pull-never --build-arg BASE=localhost/base --tag qrlab \
    --volume "$certificates:$certificates:ro" "$root"

mkdir -m 777 "$work/results"
container=$(buildah $store from --pull-never qrlab)
unshare --net buildah $store run --user 12345:12345 --volume "$work/results:/work/results" \
    "$container" -- ./reproduce verify
tail -n 1 "$work/results/verify.txt"
