name: MATLAB
on: [push, pull_request, workflow_call]
permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        # R2021a is the oldest release that setup-matlab offers. On a Mac it is an Intel program.
        include:
          - {os: ubuntu-22.04, release: R2021a, target: x86_64-unknown-linux-gnu}
          - {os: ubuntu-24.04, release: latest, target: x86_64-unknown-linux-gnu}
          - {os: macos-15-intel, release: R2021a, target: x86_64-apple-darwin}
          - {os: macos-15, release: latest, target: aarch64-apple-darwin}
          - {os: windows-2022, release: R2021a, target: x86_64-pc-windows-gnu, mingw: 'C:\mingw64'}
          - {os: windows-2022, release: latest, target: x86_64-pc-windows-msvc}
    runs-on: ${{ matrix.os }}
    env:
      MW_MINGW64_LOC: ${{ matrix.mingw }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup target add ${{ matrix.target }}
      - uses: matlab-actions/setup-matlab@v2
        with:
          release: ${{ matrix.release }}
      - uses: matlab-actions/run-command@v2
        with:
          command: addpath('matlab'); hmxbuild()
      - uses: matlab-actions/run-command@v2
        with:
          command: addpath('octave'); run_tests('')
      # A gateway runs in later releases, so the toolbox file takes the oldest of each kind.
      - if: matrix.release == 'R2021a' || matrix.target == 'aarch64-apple-darwin'
        uses: actions/upload-artifact@v4
        with:
          name: gateway-${{ matrix.target }}
          path: matlab/+hmx/core.mex*
