#!/usr/bin/env bash
# Compares converted networks with TFLite Micro and Keras, builds their C with other compilers,
# and follows docs/networks.md.
source "$(dirname "$0")/../common.sh"

need gcc g++ libc6-dev tcc gcc-arm-none-eabi

# These go into a folder of their own, so that they change no package of the environment. The
# bits are compared with one build of TFLite Micro, since it has no releases.
work=$(mktemp -d)
trap 'wait; rm -rf "$work"' EXIT
"$BIN/python" -m pip install --quiet --no-compile --target "$work/packages" \
    tensorflow-cpu "librosa>=0.10" tflite-micro==0.dev20261023182759
export PYTHONPATH=${PYTHONPATH:+$PYTHONPATH:}$work/packages
export STETHOS_KERAS_NETWORKS=$work TF_CPP_MIN_LOG_LEVEL=3

"$BIN/python" tests/networks/keras_networks.py "$work" >/dev/null &
writing=$!
"$BIN/pytest" -s tests/networks/check_guide.py
wait "$writing"
"$BIN/pytest" tests/networks/check_{micro,compilers}.py
