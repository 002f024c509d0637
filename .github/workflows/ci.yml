name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      # The rust-version of Cargo.toml, so that a new clippy does not fail an unrelated change.
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      - uses: Swatinem/rust-cache@v2
      - run: sudo apt-get update && sudo apt-get install --yes libmumps-dev libopenblas-dev libopenmpi-dev openmpi-bin
      - run: sudo apt-get install --yes --no-install-recommends gmsh
      - run: bash .ci/run
