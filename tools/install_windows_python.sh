#!/bin/sh
# Put Windows Python and the library's packages in a folder, with a script `python` that runs them
# under Wine. Usage: install_windows_python.sh FOLDER
set -eu

if ! command -v micromamba >/dev/null; then
    echo "Windows Python comes from conda-forge, by micromamba. Install that, and run this again." >&2
    exit 1
fi
mkdir -p "$1"
folder=$(cd "$1" && pwd)
home="$folder/home"
packages="$home/Lib/site-packages"

rm -rf "$home"
micromamba create -q -y -p "$home" --platform win-64 -c conda-forge python=3.12
# Linux's micromamba puts pip in `lib`, which Windows cannot tell from `Lib`.
rm -r "$home/lib"
# Wine 8 lacks what these two call. Python does without them.
rm "$home/DLLs/_wmi.pyd"
echo 'import _winapi; del _winapi.CopyFile2' >"$packages/wine.pth"
# A process pool wakes itself with an empty message, on which Wine's pipes can hang.
sed -i 's/send_bytes(b"")/send_bytes(b"!")/' "$home/Lib/concurrent/futures/process.py"

# numpy 2 also calls what Wine 8 lacks. colorama and tzdata are named because pip chooses
# dependencies for Linux, whatever the platform of the wheels.
/usr/bin/python3 -m pip install --quiet --no-compile --root-user-action ignore --target "$packages" \
    --platform win_amd64 --python-version 3.12 --only-binary :all: \
    numpy==1.26.4 scipy==1.13.0 jinja2 networkx pyogrio pyproj shapely tqdm 'dask[distributed]' \
    charset-normalizer h5py hypothesis pytest pip setuptools colorama tzdata
# Dask waits for Windows's coarse clock to repeat a reading, which Wine's never does.
sed -i 's/^if WINDOWS.*:$/if False:/' "$packages/distributed/metrics.py"

install -m 755 "$(dirname "$0")/windows_python.sh" "$folder/python"
