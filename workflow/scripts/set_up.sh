# Read by ./reproduce and ./check: find or fetch Python, and have it bring .venv up to date.
# They set `root` to the project's folder, and `lock` to the lock file that they need.

# Settings meant for another Python, as cluster modules export, must not reach the pinned one.
unset PYTHONPATH PYTHONHOME PYTHONUSERBASE PYTHONPLATLIBDIR PYTHONOPTIMIZE PYTHONSTARTUP
unset PIP_TARGET PIP_PREFIX PIP_ROOT PIP_CONSTRAINT UV_PYTHON UV_SYSTEM_PYTHON VIRTUAL_ENV
export PYTHONUTF8=1 PIP_USER=0 PIP_DISABLE_PIP_VERSION_CHECK=1

# The versions of Python that qrlab has been tried with and the lock has wheels for, best first.
tried="3.11 3.12 3.13"

# An archive's own packages fit one version, which comes before those.
packaged=""
if [ -f "$root/packages/platform.txt" ]; then
    read -r packaged _ < "$root/packages/platform.txt"
fi

# Prints the version, such as 3.11, if the command is a Python from 3.8 on.
version_of() {
    "$1" -I -S -c 'import sys; v = sys.version_info[:2]; assert v >= (3, 8); print("%d.%d" % v)' 2>/dev/null
}

# Whether this Python is new enough to run qrlab, and not merely to fetch another.
is_new_enough() {
    case $(version_of "$1") in "" | 3.8 | 3.9 | 3.10) return 1 ;; esac
}

# Sets `python` to the first that is on the PATH, of the versions given.
find_python() {
    for version in "$@"; do
        for python in "python$version" python3 python; do
            [ "$(version_of "$python")" = "$version" ] && return
        done
    done
    return 1
}

has_pip() {
    "$1" -B -m pip --version || "$1" -B -c 'import ensurepip'
}

# Sets `python` to the newest on the PATH that passes the test given.
newest_python() {
    python="" newest=0 minor=8 names="python3 python"
    while [ $minor -le 40 ]; do
        names="$names python3.$minor" minor=$((minor + 1))
    done
    for name in $names; do
        version=$(version_of "$name") && [ "${version#3.}" -gt "$newest" ] &&
            "$1" "$name" >/dev/null 2>&1 && python=$name newest=${version#3.}
    done
    [ -n "$python" ]
}

# Sets `uv` to the user's own, or else puts the lock's into $scratch, checked by its hash.
find_uv() {
    uv=$(command -v uv) && return
    if ! newest_python has_pip; then
        echo "There is no uv, and no Python from 3.8 on that has pip or ensurepip."
        return 1
    fi
    if ! "$python" -B -m pip --version; then
        "$python" -B -m venv "$scratch/with-pip" || return
        python=$scratch/with-pip/bin/python
    fi
    uv=$scratch/bin/uv
    sed -n '/^uv==/,/# via/p' "$root/requirements.lock" > "$scratch/uv.txt"
    PIP_REQUIRE_VIRTUALENV=0 "$python" -B -m pip install --quiet --no-cache-dir --require-hashes \
        --only-binary uv --target "$scratch" -r "$scratch/uv.txt"
}

# Sets `python` to one that uv has, or fetches. `uv venv` obeys any ban on automatic downloads.
uv_python() {
    "$uv" venv --quiet --no-project --python "$@" "$scratch/env" &&
        python=$("$scratch/env/bin/python" -I -c 'import os, sys; print(os.path.realpath(sys.executable))')
}

ask_uv() {
    for version in $packaged $tried; do
        uv_python "$version" --offline 2>/dev/null && return
    done
    for version in $packaged $tried; do
        uv_python "$version" && return
        # Told to stay offline, uv reads a mirror on disk only if it is asked to install.
        if tail -n 1 "$scratch/said" | grep -q 'offline mode'; then
            "$uv" python install --quiet --no-bin "$version" && uv_python "$version" && return
        fi
    done
    return 1
}

fetch_python() {
    echo "No Python that qrlab prefers ($tried) is on the PATH, so it asks uv for one." >&2
    scratch=$(mktemp -d) || return
    trap 'rm -rf "$scratch"; exit 130' INT TERM
    fetched=true
    if ! { find_uv && ask_uv; } > "$scratch/said" 2>&1; then
        # The first cause that says more than that there is no such Python.
        cause=$(grep -iE '^(error|hint):' "$scratch/said" | grep -vE 'No interpreter|uv embeds|offline mode' | sed 1q)
        printf 'That failed. %s\n' "${cause:-$(tail -n 1 "$scratch/said")}" >&2
        fetched=false
    fi
    rm -rf "$scratch"
    trap - INT TERM
    $fetched
}

set_up() {
    "$python" -E -s -B -X utf8 "$root/workflow/scripts/set_up.py" "$lock" "$@"
}

python=${QRLAB_PYTHON:-}
if [ -z "$python" ]; then
    # An environment that will serve needs no other Python than its own.
    python=$root/.venv/bin/python
    if ! { set_up --will-serve 2>/dev/null || find_python $packaged $tried || fetch_python ||
        newest_python is_new_enough; }; then
        echo "Install Python 3.11, 3.12 or 3.13, or let uv download one. Then run again." >&2
        exit 1
    fi
elif ! is_new_enough "$python"; then
    printf 'QRLAB_PYTHON is %s, which is no Python 3.11 or later. Correct it or unset it.\n' "$python" >&2
    exit 1
fi
set_up $tried
