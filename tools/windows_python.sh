#!/usr/bin/env bash
# Run Windows Python under Wine. install_windows_python.sh copies this beside it, as `python`.
set -euo pipefail

folder=$(cd "$(dirname "$0")" && pwd)
export WINEPREFIX="$folder/wine"
export WINEDEBUG=-all
export WINEPATH="Z:$folder/home;Z:$folder/home/Library/bin"
# Do not offer to download .NET or a browser, add no menus, and use Microsoft's own C library.
export WINEDLLOVERRIDES="mscoree=;mshtml=;winemenubuilder.exe=;ucrtbase=n,b"
export LC_ALL=C.UTF-8 # Wine spells file names in the locale's encoding.
export PYTHONPYCACHEPREFIX="Z:$folder/bytecode"
export PIP_NO_BUILD_ISOLATION=0 # To pip, 0 means no isolation: it builds with no network.
unset PYTHONPATH PYTHONHOME PYTHONUTF8 PYTHONIOENCODING PYTHONDONTWRITEBYTECODE DISPLAY

# Wine's services start here, so that they do not hold the pipes below open.
wine cmd /c exit </dev/null &>/dev/null || true
# Python does not start under Wine if its output is a file, so each stream goes through a pipe.
{ wine "$folder/home/python.exe" "$@" 2>&1 >&3 3>&- | cat >&2; } 3>&1 | cat
