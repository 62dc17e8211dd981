name: CI

on: [push, pull_request]

jobs:
  checks:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: bash .ci/run

  platforms:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, download: Linux, pluginval: xvfb-run ./pluginval }
          - { os: macos-latest, download: macOS, pluginval: ./pluginval.app/Contents/MacOS/pluginval }
          - { os: windows-latest, download: Windows, pluginval: ./pluginval.exe }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y libasound2-dev libjack-jackd2-dev xvfb libgl1-mesa-dri
      - run: cargo test --locked --workspace
      - name: Package
        shell: pwsh # On Windows, only the system's tar writes zip files.
        run: cargo xtask package
      - name: clap-validator
        run: |
          cargo install --locked --git https://github.com/free-audio/clap-validator
          clap-validator validate target/bundled/Brasa.clap
      - name: pluginval
        run: |
          curl -fsSLo pluginval.zip https://github.com/Tracktion/pluginval/releases/latest/download/pluginval_${{ matrix.download }}.zip
          unzip -q pluginval.zip
          ${{ matrix.pluginval }} --strictness-level 5 --validate target/bundled/Brasa.vst3
      - uses: actions/upload-artifact@v4
        with:
          name: brasa-${{ matrix.download }}
          path: target/brasa-*
