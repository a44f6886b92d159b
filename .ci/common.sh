# Sourced by the checks. VENV names the virtual environment, as it does for make.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
BIN=${VENV:-.venv}/bin
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
unset PYTHONDONTWRITEBYTECODE # The checks start Python many times.

# Installs those of the named Debian packages that are missing.
need() {
    local missing=() as_root=()
    for package in "$@"; do
        if [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
            missing+=("$package")
        fi
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Builds the wheel with the Python $1 in the folder $2, and prints its path. It is built from a
# copy, so that nothing stale in build/ can enter it.
build_wheel() {
    mkdir "$2/source" &&
        git ls-files -z | tar -c --null -T - | tar -x -C "$2/source" &&
        "$1" -m pip wheel --quiet --no-deps --wheel-dir "$2" "$2/source" >&2 &&
        echo "$2"/stethos-*-py3-none-any.whl
}

# Installs uv in the folder $1 and puts it on the PATH. It resolves for other platforms and for
# our lowest bounds, which pip cannot do.
use_uv() {
    "$BIN/python" -m pip install --quiet --disable-pip-version-check --target "$1" uv
    export PATH=$1/bin:$PATH UV_PYTHON_DOWNLOADS=never UV_LINK_MODE=hardlink
}
