name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          # A binary needs the C library of the system that built it, so that system is older than the runner.
          - { os: ubuntu-latest, container: "rust:1.95-bookworm", target: x86_64-unknown-linux-gnu }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: cargo install --locked --path crates/cli --root staged
      - name: Solve an example with the binary
        run: staged/bin/helmdg init paper --out trial && staged/bin/helmdg solve trial/*.toml
      - name: Pack it with its manual and licences
        run: |
          name="helmdg-$GITHUB_REF_NAME-${{ matrix.target }}"
          mkdir -p "$name/third-party"
          cp -r staged/bin/* README.md CONTRIBUTING.md LICENSE-* docs "$name"
          cargo vendor --locked vendored >/dev/null
          (cd vendored && find . -type f \( -iname 'LICEN[CS]E*' -o -iname 'COPYING*' -o -iname 'NOTICE*' \) | tar cf - -T -) |
            tar xf - -C "$name/third-party"
          tar czf "$name.tar.gz" "$name"
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: helmdg-*.tar.gz

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft helmdg-*.tar.gz
        env:
          GH_TOKEN: ${{ github.token }}
