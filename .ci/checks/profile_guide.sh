#!/usr/bin/env bash
# Follows the guide to profiling in an empty folder, and checks what it claims.
# Its blocks are marked notest, since they need two more compilers and a test framework.
source "$(dirname "$0")/../common.sh"

need gcc libc6-dev libcmocka-dev gcc-arm-none-eabi libnewlib-arm-none-eabi \
    libstdc++-arm-none-eabi-newlib
PATH=$(cd "$BIN" && pwd):$PATH pytest tests/plugins/check_guide.py
