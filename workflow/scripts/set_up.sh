#!/bin/sh
# Find Python 3.11 or later, and have it bring .venv up to date.
set -eu
here=$(dirname -- "$0")
for python in python3.11 python3 python3.12 python3.13 python3.14 python; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        exec "$python" "$here/set_up.py"
    fi
done
echo "qrlab needs Python 3.11 or later on the PATH. Install it and run again." >&2
exit 1
