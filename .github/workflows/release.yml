# Builds every package on each platform, after the vectors pass there. A version tag also drafts a
# release that holds them. Nothing is sent to a package registry.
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
  platform:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Ubuntu, because a library needs at least the glibc that it was built on.
          - { target: x86_64-unknown-linux-gnu, runner: ubuntu-22.04 }
          - { target: aarch64-unknown-linux-gnu, runner: ubuntu-22.04-arm }
          - { target: x86_64-unknown-linux-musl, runner: ubuntu-24.04, alpine: true }
          - { target: aarch64-unknown-linux-musl, runner: ubuntu-24.04-arm, alpine: true }
          - { target: x86_64-apple-darwin, runner: macos-15-intel }
          - { target: aarch64-apple-darwin, runner: macos-15 }
          - { target: x86_64-pc-windows-msvc, runner: windows-2025 }
          - { target: aarch64-pc-windows-msvc, runner: windows-11-arm }
    steps:
      - run: git config --global core.autocrlf false && git config --global core.symlinks true
      - uses: actions/checkout@v5

      - if: ${{ !matrix.alpine }}
        uses: dtolnay/rust-toolchain@stable
      - if: ${{ !matrix.alpine }}
        uses: actions/setup-python@v6
        with: { python-version: "3.13" }
      - if: ${{ !matrix.alpine }}
        uses: actions/setup-node@v5
        with: { node-version: "22", package-manager-cache: false }
      - if: ${{ !matrix.alpine }}
        uses: actions/setup-java@v5
        with: { distribution: microsoft, java-version: "17" }
      - if: ${{ !matrix.alpine }}
        uses: actions/setup-go@v6
        with: { go-version-file: bindings-go/go.mod, cache: false }
      - if: ${{ !matrix.alpine }}
        run: .github/build-platform.sh ${{ matrix.target }}

      # Not a job container: JavaScript actions do not run in Alpine on arm64.
      - if: ${{ matrix.alpine }}
        run: |
          docker run --rm --volume "$PWD:/work" --workdir /work rust:1-alpine sh -c '
            apk add bash build-base go maven nodejs openjdk17-jdk patchelf pkgconf python3 &&
            GOFLAGS=-buildvcs=false .github/build-platform.sh ${{ matrix.target }}'

      - uses: actions/upload-artifact@v4
        with:
          name: platform-${{ matrix.target }}
          path: build/platform/
          if-no-files-found: error

  # The npm tarball and the jar each hold all the platforms' libraries.
  packages:
    needs: platform
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-java@v5
        with: { distribution: microsoft, java-version: "17" }
      - uses: actions/download-artifact@v5
        with: { pattern: platform-*, merge-multiple: true }
      # Not `make dist`, which would replace the tested Linux libraries with fresh builds.
      - name: Package
        run: |
          version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
          [[ $GITHUB_REF_TYPE != tag || $GITHUB_REF_NAME == "v$version" ]]
          make sdist-python
          node bindings-node/scripts/pack.mjs dist
          mvn --batch-mode --file bindings-java/pom.xml -Drevision="$version" -Dmaven.test.skip package
          cp "bindings-java/target/shardwise-$version.jar" dist/
      - uses: actions/upload-artifact@v4
        with: { name: dist, path: dist/, if-no-files-found: error }
      - if: github.ref_type == 'tag'
        run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes dist/*
        env:
          GH_TOKEN: ${{ github.token }}
