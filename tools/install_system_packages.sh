#!/bin/sh
# Install the Debian or Ubuntu packages that `make demo`, `make test` or `make test-windows` needs,
# if any is absent.
set -eu

packages="qgis python3-qgis python3-numpy python3-scipy python3-pyproj python3-shapely"
packages="$packages python3-jinja2 python3-charset-normalizer fonts-dejavu-core"
if [ "$1" = test ]; then
    packages="$packages python3-pytest python3-venv git xvfb xauth libegl1"
    # Ubuntu has it only as a snap. Without it, one test of the report is skipped.
    if grep -qs '^ID=debian' /etc/os-release; then packages="$packages chromium"; fi
elif [ "$1" = windows ]; then
    packages="wine wine64 python3-pip"
fi

if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed. It needs the like of: $packages"
    exit 0
fi

absent=""
for package in $packages; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
        absent="$absent $package"
done
[ -n "$absent" ] || exit 0

echo "About to install these packages of your distribution with apt-get:$absent"
sudo=""
[ "$(id -u)" = 0 ] || sudo=sudo
$sudo apt-get update -qq
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $absent
