# Tests every change. For a tag it also builds the packages, as artifacts of the run: nothing is published.
name: ci

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # `.ci/run` is written for Debian 12, whose cbindgen writes the C header as it is committed.
  linux:
    runs-on: ubuntu-24.04
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: apt-get update && apt-get install -y python3-venv
      - run: rustup component add clippy rustfmt
      - run: .ci/run

  others:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup default 1.95
      - run: cargo test --locked --test library
      - run: cargo test --locked --doc
      - name: The conformance suite
        run: |
          cargo build --locked --example conformance
          python spec/conformance/run.py --level full --claim runs,sets,fold,reversed,spans,verify -- \
              target/debug/examples/conformance
      - name: The program and Python
        run: |
          cargo run --locked -- build -o src.bwix src
          cargo run --locked -- grep src.bwix 'fn count_\w+'
          pip install ./bindings/python
          python bindings/python/examples/search.py
      - name: C
        if: runner.os == 'macOS'
        run: |
          bindings/c/install "$RUNNER_TEMP/prefix"
          cmake -S bindings/c/examples -B "$RUNNER_TEMP/example" -DCMAKE_PREFIX_PATH="$RUNNER_TEMP/prefix"
          cmake --build "$RUNNER_TEMP/example"
          "$RUNNER_TEMP/example/search" src.bwix Cursor

  programs-and-wheels:
    if: github.ref_type == 'tag'
    needs: [linux, others]
    strategy:
      matrix:
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup default 1.95
      - run: pip install --constraint bindings/python/requirements.txt maturin ziglang
      - run: bindings/python/package dist
      # An artifact keeps no file's mode, so the program goes into an archive.
      - run: |
          cargo install --locked --path . --root program --no-track
          tar -czf "dist/bwix-$GITHUB_REF_NAME-$RUNNER_OS-$RUNNER_ARCH.tar.gz" -C program/bin .
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: dist

  npm:
    if: github.ref_type == 'tag'
    needs: [linux, others]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: rustup default 1.95 && rustup target add wasm32-unknown-unknown
      - run: npm ci --ignore-scripts && npm pack
        working-directory: bindings/js
      - uses: actions/upload-artifact@v4
        with:
          name: npm
          path: bindings/js/bwix-*.tgz
