#!/bin/sh
# Build tables under an emulated ARM processor, and compare them with the snapshot.
#
# Usage, on Debian 12 after ./reproduce:  sh tests/on_arm.sh [TARGET ...]
# The default is the tables of the target `paper`. `tables` builds them all, in about an hour.
# Debian's qemu-user-static must be installed.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Debian's Python for ARM is unpacked here. apt gets its own state, so the system's is untouched.
mkdir -p "$work/apt/lists/partial" "$work/apt/archives/partial" "$work/system"
touch "$work/apt/status"
for step in update "install --download-only --no-install-recommends python3.11 libstdc++6"; do
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)" \
        -o Dir::State="$work/apt" -o Dir::State::status="$work/apt/status" -o Dir::Cache="$work/apt" $step
done
for package in "$work"/apt/archives/*.deb; do
    dpkg-deb --extract "$package" "$work/system"
done
"$root/.venv/bin/uv" pip install --quiet --python "$root/.venv/bin/python" --python-version 3.11 \
    --python-platform aarch64-manylinux_2_34 --target "$work/system/usr/lib/python3/dist-packages" \
    --compile-bytecode --require-hashes -r "$root/requirements.lock"

# This script becomes sys.executable, so every job is emulated too.
python=$work/system/usr/bin/python
cat > "$python" <<END
#!/bin/sh
exec qemu-aarch64-static -0 "\$0" -cpu cortex-a72 -L "$work/system" "$work/system/usr/bin/python3.11" "\$@"
END
chmod +x "$python"
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE PYTHONDONTWRITEBYTECODE
export PYTHONPATH="$root/src:$work/system/usr/lib/python3/dist-packages"
"$python" -c 'import platform; print("Building on", platform.machine())'

if [ $# = 0 ]; then
    # Drawing is slow under emulation, and no figure is compared.
    set -- paper --omit-from $(seq -f render_fig%02g 10)
fi
"$python" -m qrlab run --directory "$work/build" "$@"

unset PYTHONPATH
mkdir "$work/snapshot"
for table in "$work"/build/results/tables/*.parquet; do
    cp "$root/results/reference/${table##*/}" "$work/snapshot"
done
"$root/.venv/bin/qrlab" compare "$work/build/results/tables" "$work/snapshot"
