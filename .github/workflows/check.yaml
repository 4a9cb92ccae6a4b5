# The README's commands and `verify`, on each kind of machine. Monthly too, since machines change.
name: check

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 1 * *"

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        machine: [ubuntu-latest, ubuntu-24.04-arm, macos-latest]
    runs-on: ${{ matrix.machine }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      # No Python is set up here: ./reproduce finds or fetches one, as it does for a user.
      - run: ./reproduce
      - run: ./reproduce verify
      - run: ./check
        env:
          # With CI set, ./check insists on a browser, which not every machine here has.
          CI: ""
