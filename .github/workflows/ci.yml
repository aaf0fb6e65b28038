name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: .ci/run
      - name: Summarise the gate
        if: always() && hashFiles('results/gate/results.jsonl') != ''
        run: .venv/bin/qnr compare reports/baseline results/gate --format markdown >> "$GITHUB_STEP_SUMMARY"

  asv:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: python -m pip install --constraint constraints.txt asv
      - run: asv machine --yes
      # Counts and errors only: times on a shared runner are too noisy to gate on.
      - run: asv continuous --quick --factor 1.02 --bench track_ --show-stderr "$BASE" HEAD
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
