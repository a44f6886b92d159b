#!/usr/bin/env bash
# Compares our reader of WFDB records with the wfdb package, on records that it writes.
source "$(dirname "$0")/../common.sh"

# wfdb goes into a folder of its own, so that it changes no package of the environment.
packages=$(mktemp -d)
trap 'rm -rf "$packages"' EXIT
"$BIN/python" -m pip install --quiet --no-compile --target "$packages" "wfdb>=4.3"
PYTHONPATH=${PYTHONPATH:+$PYTHONPATH:}$packages "$BIN/pytest" tests/audio/check_wfdb.py
