name: geofix
on: [push, pull_request]
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 30
    env:
      GEOFIX_CACHE: /opt/geofix-cache
    steps:
      - run: apt-get update && apt-get install -y git python3-venv
      - uses: actions/checkout@v4
        with:
          submodules: true # geofix is a submodule, so you choose its version
      - uses: actions/cache@v4 # the emulator is built once
        with:
          path: /opt/geofix-cache
          key: geofix-${{ hashFiles('geofix/host/geofix_host/emulators/**') }}
      - run: python3 -m venv /opt/venv && /opt/venv/bin/pip install './geofix[plot,test]'
      - name: Check the method
        run: /opt/venv/bin/geofix compare --method halley,mine.py --report report
      - name: Test the firmware
        run: /opt/venv/bin/pytest tests --junitxml report/firmware.xml
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: report
          path: report
