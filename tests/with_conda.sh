#!/bin/sh
# Run `verify` under real conda, in a folder with an awkward name: once in the environment of
# environment.yml, and once with --sdm conda. Then check what a Snakemake without our libraries says.
#
# Usage, in a clone:  sh tests/with_conda.sh [CONDA]
# It uses conda-forge alone, and leaves your own environments and settings as they are.
set -eu
conda=$(command -v "${1:-conda}") || { echo "Give the path of conda." >&2; exit 1; }
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

printf 'channels: [conda-forge]\ndefault_channels: [conda-forge]\nregister_envs: false\n' > "$work/condarc"
export CONDARC="$work/condarc" CONDA_ENVS_PATH="$work/envs"
copy="$work/My Projects (2)/qrlab"
mkdir -p "$copy"
(cd "$root" && git ls-files -z | xargs -0 tar cf -) | tar xf - -C "$copy"
cd "$copy"

# conda's shell functions read variables that may be unset.
set +u
. "$("$conda" info --base)/etc/profile.d/conda.sh"

# Snakemake prints pages, so its output is shown only if it fails.
quietly() {
    "$@" > "$work/said" 2>&1 || { tail -n 40 "$work/said"; exit 1; }
}

quietly conda env create -f environment.yml
conda activate qrlab
quietly snakemake verify
echo "In the environment of environment.yml: $(tail -n 1 results/verify.txt)"

quietly snakemake verify --forceall --sdm conda
grep -q 'Activating conda environment' "$work/said"
echo "With --sdm conda: $(tail -n 1 results/verify.txt)"

quietly python -m venv "$work/alone"
quietly "$work/alone/bin/pip" install "$(grep -o '^snakemake==[0-9.]*' requirements.lock)"
if "$work/alone/bin/snakemake" --sdm conda > "$work/said" 2>&1; then
    echo "A Snakemake without our libraries should have stopped."
    exit 1
fi
grep -B 1 -A 1 'conda env create' "$work/said"
