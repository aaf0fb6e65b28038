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
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: .ci/run
      - name: Summarise the gate
        if: always() && hashFiles('results/gate/verdict.md') != ''
        run: cat results/gate/verdict.md >> "$GITHUB_STEP_SUMMARY"

  pull-request:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      # HEAD is the merge of the change into its base, so its first parent is that base.
      - run: make pull-request BASE=HEAD^
      - name: Summarise the comparison
        if: always() && hashFiles('results/pull-request/summary.md') != ''
        run: cat results/pull-request/summary.md >> "$GITHUB_STEP_SUMMARY"
      - name: Attach its pages
        if: always()
        uses: actions/upload-artifact@v4
        with:
          name: comparison
          path: results/pull-request/*.html

  history:
    if: github.event_name == 'push'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    # Two runs at once would each add to the same old results.
    concurrency: history
    permissions:
      contents: write
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.site.outputs.page_url }}
    env:
      GIT_AUTHOR_NAME: github-actions[bot]
      GIT_AUTHOR_EMAIL: github-actions[bot]@users.noreply.github.com
      GIT_COMMITTER_NAME: github-actions[bot]
      GIT_COMMITTER_EMAIL: github-actions[bot]@users.noreply.github.com
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          persist-credentials: true
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: make history REMOTE=origin
      # A commit whose benchmarks fail is published too.
      - id: made
        if: ${{ !cancelled() && hashFiles('.asv/html/index.html') != '' }}
        uses: actions/upload-pages-artifact@v3
        with:
          path: .asv/html
      - id: site
        if: ${{ !cancelled() && steps.made.outcome == 'success' }}
        uses: actions/deploy-pages@v4
