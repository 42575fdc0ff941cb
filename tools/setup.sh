# shellcheck shell=sh
# Sourced by the entry scripts, which first change to the project's root.

as_root() {
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        echo "This needs root, and there is no sudo. As root, run: $*" >&2
        return 1
    fi
}

need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "Not a Debian system; assuming that the equivalents of these are installed: $*" >&2
        return
    fi
    missing=
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    echo "Installing missing packages:$missing"
    as_root apt-get update -qq || echo "Not every package list could be updated; trying with those there are." >&2
    # shellcheck disable=SC2086 # a list of words
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
}

need_build_packages() {
    need_packages gcc libc6-dev make cmake pkgconf libglib2.0-dev libwireshark-dev libwiretap-dev zlib1g-dev \
        libarchive-dev tshark
}

need_test_packages() {
    need_build_packages
    need_packages clang libclang-rt-dev dpkg-dev file git iproute2 tcpdump xxd zstd lz4 python3-pip ca-certificates \
        libcap2-bin procps systemd
    # Ubuntu has Chromium only as a snap; the tests of the page are skipped there.
    [ ! -e /etc/debian_version ] || grep -qi ubuntu /etc/os-release || need_packages chromium-headless-shell
}

jobs_at_once() {
    echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}"
}

# usage: build FOLDER [CMAKE OPTION...]
build() {
    folder=$1
    shift
    echo "Building in $folder"
    # Each line of progress that make would print costs a start of cmake.
    cmake -S . -B "$folder" -DCMAKE_RULE_MESSAGES=OFF "$@" >/dev/null && build_target "$folder" all
}

build_target() {
    cmake --build "$1" --target "$2" -j "$(jobs_at_once)" >/dev/null
}

# The tests compare today's output with that of the last release, which is built from the history.
build_last_release() {
    commit=$(cat tests/released/last-release)
    folder=build/release-$commit
    [ ! -e "$folder/.complete" ] || return 0
    git cat-file -e "$commit^{commit}" 2>/dev/null || return 0
    echo "Building in $folder"
    mkdir -p "$folder/source"
    git archive "$commit" | tar -x -C "$folder/source"
    CFLAGS='' cmake -S "$folder/source" -B "$folder" -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_BUILD_TYPE=None >/dev/null &&
        build_target "$folder" all && touch "$folder/.complete"
}

# usage: need_python_packages REQUIREMENTS
need_python_packages() {
    list=$1
    need_packages python3-pip ca-certificates
    cmp -s "$list" "build/venv/$(basename "$list")" && return
    echo "Installing the Python packages of $list in build/venv"
    # Debian's own is built with profile feedback, and is faster than one that pyenv or the like put before it.
    python=/usr/bin/python3
    $python -c 'import sys, pip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || python=python3
    [ -x build/venv/bin/python ] || $python -m venv --without-pip build/venv
    $python -m pip --python build/venv/bin/python install -q -r "$list"
    cp "$list" build/venv/
}
