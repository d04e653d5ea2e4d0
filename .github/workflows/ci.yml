name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    # .ci/run calls apt-get, so it needs root. It also needs Debian's chromium: Ubuntu's is only a snap.
    container:
      image: node:20-bookworm
      # The tests stop servers and workers, and something must reap them.
      options: --init
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Let root's git read the runner's checkout
        run: git config --system --add safe.directory '*'
      - run: .ci/run
