# Needs the `slurm` extra. Use it as: ./reproduce --profile profiles/slurm
executor: slurm
jobs: 50
latency-wait: 60
# Most clusters also want these:
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-partition
