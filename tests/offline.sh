#!/bin/sh
# Unpack a full archive where there is no network and no home, and recompute every table.
#
# Usage, as root:  ./reproduce archive_full && sh tests/offline.sh
set -eu
archive=$(cd "$(dirname "$0")/.." && pwd)/results/qrlab-archive-full.tar.gz
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tar xf "$archive" -C "$work"
cd "$work/qrlab-archive"
sha256sum --quiet --check SHA256SUMS
# Version managers keep the real interpreter behind a script that needs the home folder.
python=$("python$(cut -d' ' -f1 packages/platform.txt)" -c 'import sys; print(sys.executable)')
unshare --net env -i HOME=/dev/null PATH="$(dirname "$python"):/usr/bin:/bin" ./reproduce verify --forceall
