#!/usr/bin/env bash
# The export under other compilers, flags, build systems and operating systems, and on QEMU.
source "$(dirname "$0")/../common.sh"

need make cmake gcc g++ libc6-dev tcc gcc-arm-none-eabi libnewlib-arm-none-eabi \
    qemu-system-arm gcc-xtensa-lx106 qemu-user arduino-builder arduino-ctags \
    gcc-mingw-w64-x86-64-win32 wine wine64

# PlatformIO pins its own dependencies, so they stay out of the project's environment.
tools=$(mktemp -d)
trap 'rm -rf "$tools"' EXIT
"$BIN/python" -m pip install --quiet --disable-pip-version-check --no-compile \
    --target "$tools" platformio==6.2.0

PLATFORMIO_PACKAGES=$tools "$BIN/pytest" -n 2 --dist loadfile "$@" \
    tests/porting/check_{export,builds,arduino,placement,systems}.py
