cores: all
scheduler: greedy
quiet: [reason, host]
# Receipts decide what reruns, and the workflow holds a lock that a killed run gives up.
rerun-triggers: mtime
rerun-incomplete: true
nolock: true
