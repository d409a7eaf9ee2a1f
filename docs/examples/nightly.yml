# An example GitHub Actions workflow, for .github/workflows/. It has not been run: this project's CI is .ci/run.
name: nightly
on:
  schedule: [{ cron: "0 1 * * *" }]
  workflow_dispatch:

jobs:
  shard:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { shard: 0, runner: ubuntu-24.04 }
          - { shard: 1, runner: ubuntu-24.04-arm }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/cache/restore@v4
        with: { path: last-night, key: "campaign-${{ github.run_id }}", restore-keys: campaign- }
      - run: >
          ./run campaign run --config docs/examples/campaign.toml --time 4h --seed ${{ github.run_id }}
          --shard ${{ matrix.shard }}/2 --out tonight/shard-${{ matrix.shard }}
          $(test -d last-night && echo --baseline last-night)
      - uses: actions/upload-artifact@v4
        if: always()
        with: { name: "shard-${{ matrix.shard }}", path: tonight }

  report:
    needs: shard
    if: always()
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with: { pattern: "shard-*", merge-multiple: true, path: last-night }
      - uses: actions/cache/save@v4
        with: { path: last-night, key: "campaign-${{ github.run_id }}" }
      - run: ./run campaign report last-night --html report.html --junit junit.xml
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: report
          path: |
            report.html
            junit.xml
