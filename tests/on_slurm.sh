#!/bin/sh
# Build the small config on a real one-node Slurm and locally, and compare the tables' bytes.
# Then have a job fail there, and check what is said of it.
#
# Usage, as root:  sh tests/on_slurm.sh PYTHON
# PYTHON has qrlab with its `slurm` extra. Debian's munge, slurmctld, slurmd, slurm-client and
# iproute2 must be installed. Slurm binds every address, so it gets a private network namespace.
set -eu
python=${1:?Give the Python that has qrlab[slurm]}
if [ "${2:-}" != inside ]; then
    exec unshare --net --uts sh "$0" "$python" inside
fi
ip link set lo up
ip addr add 127.0.0.2/8 dev lo
hostname localhost

small=$(cd "$(dirname "$0")" && pwd)/data/small.yaml
work=$(mktemp -d)
daemons=""
trap 'kill $daemons 2>/dev/null; wait; rm -rf "$work"' EXIT
chmod 755 "$work"
cluster="$work/Ana's cluster (2)"
mkdir "$work/bin" "$work/state" "$work/spool" "$work/local" "$cluster"

export SLURM_CONF="$work/slurm.conf"
cat > "$SLURM_CONF" <<END
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES
END
# Snakemake's job-step plugin drops SLURM_CONF.
printf '#!/bin/sh\nSLURM_CONF="%s" exec "%s" "$@"\n' "$SLURM_CONF" "$(command -v srun)" > "$work/bin/srun"
chmod +x "$work/bin/srun"
export PATH="$work/bin:$PATH:/usr/sbin"

daemon() {
    "$@" > "$work/$1.log" 2>&1 &
    daemons="$daemons $!"
    sleep 2
}
mungekey -c -k "$work/munge.key"
daemon munged -F --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munged.pid" --seed-file="$work/munged.seed"
daemon slurmctld -D
daemon slurmd -D -N localhost
sinfo || { tail "$work"/*.log; exit 1; }

on_slurm() {
    "$python" -m qrlab run --directory "$cluster" "$@" --configfile "$small" \
        --profile profiles/slurm --slurm-status-command squeue --slurm-no-account --jobs 4 \
        --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2
}
on_slurm tables
"$python" -m qrlab run --directory "$work/local" tables --configfile "$small" --quiet all
# Figure 10's tables hold measured times.
diff --recursive --exclude 'fig10_*' "$work/local/results/tables" "$cluster/results/tables"
echo "Slurm started $(grep -c 'Launching batch job' "$work/slurmd.log") jobs."
echo "$(find "$cluster/results/tables" -type f ! -name 'fig10_*' | wc -l) tables are identical."

# A folder in the place of its lock makes one job fail on the node.
mkdir "$cluster/results/.recipes/table1.tex.lock"
if on_slurm table1 2> "$work/failure.log"; then
    echo "The job should have failed."
    exit 1
fi
cat "$work/failure.log"
grep -q '^IsADirectoryError' "$work/failure.log"
grep -q '^write_table1 failed. Its log is .*write_table1.log, .*slurm_logs' "$work/failure.log"
tail -n 1 "$work/failure.log" | grep -q '^Stopped after'
echo "The failed job was reported, with its cause and both its logs."
