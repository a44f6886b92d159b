#!/usr/bin/env bash
# An export and full vectors, as each release itself writes them, under today's commands.
source "$(dirname "$0")/../common.sh"

need git
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

released() { PYTHONPATH=$work/release "$BIN/python" -c 'from stethos.cli import main; main()' "$@"; }

check() {
    local version=$1 commit=$2
    rm -rf "${work:?}"/*
    mkdir "$work/source"
    git archive "$commit" | tar -x -C "$work/source"
    "$BIN/python" -m pip install --quiet --disable-pip-version-check --no-deps \
        --target "$work/release" "$work/source"
    test "$(released --version)" = "stethos $version"
    released export "$work/firmware"
    released vectors write "$work/vectors"
    "$BIN/stethos" vectors check "$work/vectors"
    "$BIN/stethos" vectors check "$work/vectors" --sources "$work/firmware"
    "$BIN/stethos" verify --sources "$work/firmware" --stage murmur --stage fir
    "$BIN/stethos" profile --sources "$work/firmware"
    "$BIN/stethos" export "$work/firmware" --models "$version"
    "$BIN/stethos" vectors check "$work/vectors" --sources "$work/firmware"
}

check 0.1.0 bfd89d0
check 0.2.0 356db69
