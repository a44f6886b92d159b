#!/usr/bin/env bash
# Compares the mel spectrograms and MFCC, in float and in integers, with librosa's.
source "$(dirname "$0")/../common.sh"

# librosa goes into a folder of its own, so that it changes no package of the environment.
packages=$(mktemp -d)
trap 'rm -rf "$packages"' EXIT
"$BIN/python" -m pip install --quiet --no-compile --target "$packages" "librosa>=0.10"
PYTHONPATH=${PYTHONPATH:+$PYTHONPATH:}$packages "$BIN/pytest" -s tests/kernels/check_librosa.py
