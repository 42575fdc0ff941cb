# shellcheck shell=sh
# Fetches packages of any Debian suite without installing them, and without touching this system's lists.

# usage: suite_apt SUITE TYPE FOLDER ARGUMENT...     Runs apt-get in FOLDER. TYPE is deb or deb-src.
suite_apt() (
    suite=$1 type=$2
    mkdir -p "$3/apt/lists/partial"
    cd "$3" || exit
    shift 3
    # shellcheck disable=SC2016 # apt's own syntax
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -m 1 '/debian/$') || {
        echo "This needs a Debian mirror among apt's sources." >&2
        exit 1
    }
    echo "$type [arch=amd64 signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" >apt/sources.list
    set -- -qq -o Dir::Etc::SourceList="$PWD/apt/sources.list" -o Dir::Etc::SourceParts=/dev/null \
        -o Dir::State::Lists="$PWD/apt/lists" -o Dir::State::Status=/dev/null -o Dir::Cache="$PWD/apt" \
        -o APT::Architecture=amd64 -o APT::Sandbox::User="$(id -un)" -o Acquire::Retries=3 "$@"
    apt-get "$@"
)
