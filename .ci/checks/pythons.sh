#!/usr/bin/env bash
# Stethos where people install it: on other computers, on old libraries, and on the newest Python.
source "$(dirname "$0")/../common.sh"

need git
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH
use_uv "$work/uv"
wheel=$(build_wheel "$BIN/python" "$work")

# Every library must have a wheel, so that no compiler is needed.
for platform in x86_64-apple-darwin aarch64-apple-darwin x86_64-pc-windows-msvc aarch64-manylinux_2_28; do
    echo "== The dependencies resolve for $platform"
    MACOSX_DEPLOYMENT_TARGET=14 uv pip compile --quiet --python "$BIN/python" --only-binary :all: \
        --python-platform "$platform" pyproject.toml >"$work/$platform.txt"
done
test -z "$(grep '^jax' "$work/x86_64-apple-darwin.txt")"
grep -q '^jax' "$work/aarch64-apple-darwin.txt"

echo "== The demo on our lowest bounds"
uv venv --quiet --python "$BIN/python" "$work/lowest"
uv pip install --quiet --python "$work/lowest" --resolution lowest-direct -r pyproject.toml
uv pip install --quiet --python "$work/lowest" --no-deps "$wheel"
"$work/lowest/bin/stethos" demo --report "$work/demo.html"

newest=$(
    for python in "$BIN/python" $(compgen -c python3. | grep -E '^python3\.[0-9]+$') \
        "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.*/bin/python; do
        "$python" -c 'import sys; print(sys.version_info[1], sys.executable)' 2>/dev/null || true
    done | sort -n | tail -n 1 | cut -d ' ' -f 2-
)
echo "== The tests on $("$newest" --version), with the newest libraries"
uv venv --quiet --python "$newest" "$work/newest"
uv pip install --quiet --python "$work/newest" --compile-bytecode pip "$wheel[dev]"
"$work/newest/bin/pytest" -n 2 --dist loadfile -m 'not exhaustive'
