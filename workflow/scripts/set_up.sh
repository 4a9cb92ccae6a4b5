# Read by ./reproduce and ./check: find Python, and have it bring .venv up to date.
# They set `root` to the project's folder, and `lock` to the lock file that they need.

# Settings meant for another Python, as cluster modules export, must not reach the pinned one.
unset PYTHONPATH PYTHONHOME PYTHONUSERBASE PYTHONPLATLIBDIR PYTHONOPTIMIZE PYTHONSTARTUP
unset PIP_TARGET PIP_PREFIX PIP_ROOT PIP_USER PIP_CONSTRAINT UV_PYTHON UV_SYSTEM_PYTHON VIRTUAL_ENV
export PYTHONUTF8=1

# The versions of Python that qrlab has been tried with, best first. The lock has wheels for them.
tried="3.11 3.12 3.13"

# An archive's own packages fit one version, which comes before those.
packaged=""
if [ -f "$root/packages/platform.txt" ]; then
    read -r packaged _ < "$root/packages/platform.txt"
fi

# Prints the version, such as 3.11, if the command is a Python that is new enough.
version_of() {
    "$1" -I -S -c 'import sys; v = sys.version_info[:2]; assert v >= (3, 11); print("%d.%d" % v)' 2>/dev/null
}

find_python() {
    for version in $packaged $tried; do
        for python in "python$version" python3 python; do
            [ "$(version_of "$python")" = "$version" ] && return
        done
    done
    for python in python3.14 python3 python; do
        version_of "$python" >/dev/null && return
    done
    echo "qrlab needs Python 3.11 or later. Put it on the PATH, or set QRLAB_PYTHON to it." >&2
    exit 1
}

python=${QRLAB_PYTHON:-}
if [ -z "$python" ]; then
    find_python
elif ! version_of "$python" >/dev/null; then
    printf 'QRLAB_PYTHON is %s, which is no Python 3.11 or later. Correct it or unset it.\n' "$python" >&2
    exit 1
fi
"$python" -E -s -B -X utf8 "$root/workflow/scripts/set_up.py" "$lock" $tried
