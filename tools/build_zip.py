"""Build the zip that QGIS installs: python tools/build_zip.py [FOLDER]."""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PLUGIN = "congestion_hotspots"
_CONTENTS = (
    "metadata.txt",
    "__init__.py",
    "plugin.py",
    "LICENSE",
    "README.md",
    "mcm/**/*.py",
    "mcm/report/*.html",
    "ui/**/*.py",
    "resources/**/*.*",
)


def build_zip(folder: Path) -> Path:
    """Write the zip into a folder, and give its path."""
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{PLUGIN}-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(file for pattern in _CONTENTS for file in ROOT.glob(pattern)):
            archive.write(file, Path(PLUGIN, file.relative_to(ROOT)))
    return path


if __name__ == "__main__":
    print(build_zip(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist"))
