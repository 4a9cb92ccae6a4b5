# Read by ./reproduce and ./check: find Python, and have it bring .venv up to date.
# They set `root` to the project's folder, and `lock` to the lock file that they need.

# Settings meant for another Python, as cluster modules export, must not reach the pinned one.
unset PYTHONPATH PYTHONHOME PYTHONUSERBASE PYTHONPLATLIBDIR PYTHONOPTIMIZE PYTHONSTARTUP
unset PIP_TARGET PIP_PREFIX PIP_ROOT PIP_USER PIP_CONSTRAINT UV_PYTHON UV_SYSTEM_PYTHON VIRTUAL_ENV
export PYTHONUTF8=1

# An archive's own packages fit one version of Python, which is tried first.
packaged=""
if [ -f "$root/packages/platform.txt" ]; then
    read -r packaged _ < "$root/packages/platform.txt"
fi
found=""
for python in ${packaged:+"python$packaged"} python3.11 python3 python3.12 python3.13 python3.14 python; do
    if "$python" -I -S -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        found=$python
        break
    fi
done
if [ -z "$found" ]; then
    echo "qrlab needs Python 3.11 or later on the PATH. Install it and run again." >&2
    exit 1
fi
"$found" -E -s -B -X utf8 "$root/workflow/scripts/set_up.py" "$lock"
