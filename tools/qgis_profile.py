"""A throw-away QGIS profile, and the QGIS programs run in it."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import NoReturn

from build_zip import PLUGIN, ROOT, build_zip

# Keeps the desktop from asking the internet for news, fonts and updates.
_OFFLINE = """[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
httpsfeedqgisorg\\disabled=true
[fonts]
downloadMissingFonts=false
[plugin-manager]
automatically-check-for-updates=false
"""


def exit_without_teardown(status: int) -> NoReturn:
    """End a process that has QGIS in it. Python frees QGIS's objects in an order that can crash."""
    sys.stdout.flush()
    sys.stderr.flush()
    # The process becomes a shell, so nothing of Python or QGIS is left to run.
    os.execl("/bin/sh", "sh", "-c", f"exit {status}")  # noqa: S606


class Profile:
    """Uses the QGIS that belongs to the running Python."""

    def __init__(self, folder: Path, theme: str = "default") -> None:
        self.folder = folder
        self.zip = build_zip(folder)
        self._home = folder / "profiles" / "default"
        settings_file = self._home / "QGIS" / "QGIS3.ini"
        settings_file.parent.mkdir(parents=True)
        settings_file.write_text(f"{_OFFLINE}[UI]\nUITheme={theme}\n", encoding="utf-8")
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

    def process(
        self, *arguments: object, cwd: Path | None = None
    ) -> subprocess.CompletedProcess[str]:
        """Run qgis_process."""
        program = shutil.which("qgis_process", path=self.environment["PATH"]) or "qgis_process"
        # Debian 12's wrapper script fails, but the program behind it works.
        if Path(f"{program}.bin").exists():
            program += ".bin"
        command = [program, *map(str, arguments)]
        return subprocess.run(
            command, cwd=cwd, env=self.environment, capture_output=True, text=True
        )

    def start_desktop(
        self, script: Path, *, seconds: int, screen: str = "1440x900", **variables: str
    ) -> subprocess.Popen[str]:
        """Start the QGIS desktop on a virtual screen, with a script and environment variables.

        Its errors come with its output, as xvfb-run joins the two.
        """
        server_number = 100 + os.getpid() % 800  # Two that start at once must not share one.
        virtual_screen = [
            "xvfb-run",
            f"--server-num={server_number}",
            "--auto-servernum",
            f"--server-args=-screen 0 {screen}x24",
        ]
        time_limit = ["timeout", str(seconds)]
        qgis = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", str(self.folder)]
        return subprocess.Popen(
            [*virtual_screen, *time_limit, *qgis, "--code", str(script)],
            env=self._desktop_environment(variables),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )

    def desktop(
        self, script: Path, *, seconds: int, **variables: str
    ) -> subprocess.CompletedProcess[str]:
        """Run a script in the QGIS desktop, and wait until QGIS has ended."""
        qgis = self.start_desktop(script, seconds=seconds, **variables)
        output, _ = qgis.communicate()
        return subprocess.CompletedProcess(qgis.args, qgis.returncode, output)

    def _desktop_environment(self, variables: dict[str, str]) -> dict[str, str]:
        # The script can import the tools and the tests' helpers, as under pytest.
        import_paths = [str(ROOT / "tools"), str(ROOT / "tests")]
        if self.environment.get("PYTHONPATH"):
            import_paths.append(self.environment["PYTHONPATH"])
        return {
            **self.environment,
            "MCM_ZIP": str(self.zip),
            "PYTHONIOENCODING": "utf-8",
            "PYTHONPATH": os.pathsep.join(import_paths),
            "QT_QPA_PLATFORM": "xcb",
            **variables,
        }
