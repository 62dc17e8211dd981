name: CI

on: [push, pull_request]

defaults:
  run:
    shell: bash

jobs:
  checks:
    runs-on: ubuntu-latest
    # The checks for other systems use Debian 12's own Rust.
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Ubuntu, since a program needs the C library that it was built with or a newer one.
          - { os: ubuntu-22.04, system: Linux, pluginval: xvfb-run ./pluginval }
          - { os: macos-latest, system: macOS, pluginval: ./pluginval.app/Contents/MacOS/pluginval }
          - { os: windows-latest, system: Windows, pluginval: ./pluginval.exe }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y libasound2-dev libjack-jackd2-dev xvfb libgl1-mesa-dri
      - if: runner.os == 'macOS'
        run: rustup target add aarch64-apple-darwin x86_64-apple-darwin
      - if: runner.os == 'Windows'
        run: |
          choco install nsis --yes --no-progress
          echo 'C:\Program Files (x86)\NSIS' >> "$GITHUB_PATH"
      - run: cargo test --locked --workspace
      - name: Package
        shell: pwsh # On Windows, only the system's tar writes zip files.
        run: cargo xtask package
      - name: Install, and check what the installer did
        if: runner.os == 'macOS'
        run: |
          owner=$(stat -f %Su:%Sg:%Lp /usr/local/bin)
          sudo installer -pkg target/brasa-*.pkg -target /
          test "$(stat -f %Su:%Sg:%Lp /usr/local/bin)" = "$owner"
          /usr/local/bin/brasa --version
          test ! -e /Library/Audio/Plug-Ins/Components/Brasa.component
          mkdir -p target/bundled
          cp -R /Library/Audio/Plug-Ins/VST3/Brasa.vst3 /Library/Audio/Plug-Ins/CLAP/Brasa.clap target/bundled
      - name: clap-validator
        run: |
          cargo install --locked --git https://github.com/free-audio/clap-validator
          clap-validator validate target/bundled/Brasa.clap
      - name: pluginval
        run: |
          curl -fsSLo pluginval.zip https://github.com/Tracktion/pluginval/releases/latest/download/pluginval_${{ matrix.system }}.zip
          unzip -q pluginval.zip
          ${{ matrix.pluginval }} --strictness-level 5 --validate target/bundled/Brasa.vst3
      - uses: actions/upload-artifact@v4
        with:
          name: brasa-${{ matrix.system }}
          path: target/brasa-*
          if-no-files-found: error

  publish:
    if: github.ref_type == 'tag'
    needs: [checks, package]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: release
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" release/* --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
