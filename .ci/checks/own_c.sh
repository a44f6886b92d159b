#!/usr/bin/env bash
# Profiles C and C++ that use their libraries and CMSIS-DSP, on every core and with three compilers.
source "$(dirname "$0")/../common.sh"

need gcc-arm-none-eabi libnewlib-arm-none-eabi libstdc++-arm-none-eabi-newlib \
    gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf
"$BIN/pytest" tests/plugins/check_own_c.py
