cores: all
scheduler: greedy
# A job that was killed is run again unasked.
rerun-incomplete: true
