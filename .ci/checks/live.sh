#!/usr/bin/env bash
# The page of `stethos live` in headless Chromium, with a pseudo-terminal as the device.
# Set STETHOS_SCREENSHOTS to a folder to keep pictures of it.
source "$(dirname "$0")/../common.sh"

need chromium fonts-dejavu-core

tools=$(mktemp -d)
trap 'rm -rf "$tools"' EXIT
"$BIN/python" -m pip install --quiet --disable-pip-version-check --no-compile \
    --target "$tools" playwright==1.66.1

PYTHONPATH=$tools${PYTHONPATH:+:$PYTHONPATH} "$BIN/pytest" "$@" tests/live/check_page.py
