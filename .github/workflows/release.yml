# Builds every platform's packages and runs the vectors on them. A version tag also drafts a release
# that holds them. Nothing is sent to a package registry.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  packages:
    runs-on: ubuntu-24.04
    # Debian, because the tests unpack its arm64 runtimes.
    container: rust:1-bookworm
    timeout-minutes: 90
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with: { node-version: "22", package-manager-cache: false }
      - uses: actions/setup-go@v6
        with: { go-version: stable, cache: false }
      - uses: actions/setup-java@v5
        with: { distribution: temurin, java-version: "25" }
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/install-packages gh maven openjdk-17-jdk-headless python3-venv
      - if: github.ref_type == 'tag'
        run: grep --line-regexp "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - run: make test-platforms
      - run: tar --create --gzip --remove-files --directory dist/all --file dist/all/shardwise-go.tar.gz go
      - run: mv dist/all/maven/* dist/all/ && rmdir dist/all/maven
      - uses: actions/upload-artifact@v4
        with: { name: dist, path: dist/all/, if-no-files-found: error }
      - if: github.ref_type == 'tag'
        run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes dist/all/*
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}
