# Builds the wheels and the source distribution, and tries each. Nothing is published.
name: Wheels

on:
  push:
    tags: ["v*"]
  pull_request:
    paths:
      - .github/smoke_test.py
      - .github/workflows/wheels.yml
      - Cargo.*
      - pyproject.toml
      - rust/**
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  wheel:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        # Each is built on its own architecture, so that it can be run there.
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: windows-latest, target: x86_64-pc-windows-msvc }
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          args: --release --locked --out dist
          manylinux: "2014"
          rust-toolchain: stable
      - name: Try the wheel on the oldest Python
        run: |
          python -m pip install dist/*-cp311-abi3-*.whl
          python .github/smoke_test.py
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - name: Try the same wheel on a recent Python
        run: |
          python -m pip install dist/*-cp311-abi3-*.whl
          python .github/smoke_test.py
      - uses: actions/upload-artifact@v6
        with:
          name: wheel-${{ matrix.target }}
          path: dist/*.whl
          if-no-files-found: error

  sdist:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
          rust-toolchain: stable
      - name: Build from it, and try the result
        run: |
          python -m pip install dist/*.tar.gz
          python .github/smoke_test.py
      - uses: actions/upload-artifact@v6
        with:
          name: sdist
          path: dist/*.tar.gz
          if-no-files-found: error
