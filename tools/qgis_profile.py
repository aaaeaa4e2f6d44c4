"""A throw-away QGIS profile, and the QGIS programs run in it."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from build_zip import PLUGIN, build_zip

# Keeps the desktop from asking the internet for news, fonts and updates.
_OFFLINE = """[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
httpsfeedqgisorg\\disabled=true
[fonts]
downloadMissingFonts=false
[plugin-manager]
automatically-check-for-updates=false
"""


class Profile:
    """Uses the QGIS that belongs to the running Python."""

    def __init__(self, folder: Path, theme: str = "default") -> None:
        self.folder = folder
        self.zip = build_zip(folder)
        self._home = folder / "profiles" / "default"
        (self._home / "QGIS").mkdir(parents=True)
        (self._home / "QGIS" / "QGIS3.ini").write_text(
            f"{_OFFLINE}[UI]\nUITheme={theme}\n", encoding="utf-8"
        )
        (folder / "runtime").mkdir(mode=0o700)
        # QGIS fails to start its Python if another one comes first on the path.
        path = os.pathsep.join([str(Path(sys.base_prefix, "bin")), os.environ["PATH"]])
        self.environment = {
            **os.environ,
            "PATH": path,
            "PROJ_NETWORK": "OFF",
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            "XDG_RUNTIME_DIR": str(folder / "runtime"),
        }

    def install(self) -> None:
        """Unpack and enable the plugin, without the desktop."""
        with zipfile.ZipFile(self.zip) as archive:
            archive.extractall(self._home / "python" / "plugins")
        self.process("plugins", "enable", PLUGIN).check_returncode()

    def process_command(self, *arguments: object) -> list[str]:
        """Give a qgis_process command."""
        path = self.environment["PATH"]
        # Debian 12's wrapper script fails, but the program behind it works.
        program = shutil.which("qgis_process", path=path) or "qgis_process"
        return [
            program + ".bin" if Path(program + ".bin").exists() else program,
            *map(str, arguments),
        ]

    def process(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        """Run qgis_process."""
        command = self.process_command(*arguments)
        return subprocess.run(command, env=self.environment, capture_output=True, text=True)

    def desktop(
        self, script: Path, *, seconds: int, screen: str = "1440x900", **variables: str
    ) -> subprocess.CompletedProcess[str]:
        """Start the QGIS desktop on a virtual screen, and run a script in it."""
        command = [
            "xvfb-run",
            f"--server-num={100 + os.getpid() % 800}",  # Two that start at once must not share one.
            "-a",
            "-s",
            f"-screen 0 {screen}x24",
            "timeout",
            str(seconds),
            "qgis",
        ]
        command += ["--nologo", "--noversioncheck", "--profiles-path", str(self.folder)]
        environment = {**self.environment, "QT_QPA_PLATFORM": "xcb", "MCM_ZIP": str(self.zip)}
        paths = (str(Path(__file__).parent), environment.get("PYTHONPATH"))
        environment.update(PYTHONPATH=os.pathsep.join(filter(None, paths)), **variables)
        return subprocess.run(
            [*command, "--code", str(script)], env=environment, capture_output=True, text=True
        )
