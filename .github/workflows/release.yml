# A tag such as v0.2.0 makes a draft release with the two downloads.
name: Release
on:
  push:
    tags: ["v*"]
permissions:
  contents: write
jobs:
  release:
    runs-on: ubuntu-latest
    # The Linux program then runs wherever the C library is at least as new as Debian 12's.
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: scripts/test
        env:
          HLSL_LAB_SHADERC: pinned
      - run: scripts/dist
      - uses: softprops/action-gh-release@v2
        with:
          draft: true
          files: |
            target/dist/*.tar.gz
            target/dist/*.zip
