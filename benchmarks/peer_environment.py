"""Virtual environments for the tools that identiflow is compared with, apart from its own."""

import subprocess
import venv
from pathlib import Path

ROOT = Path(__file__).parent.parent


def python_with(pins: Path, home: Path) -> Path:
    """The interpreter of an environment in `home` with these requirements, installed on first use."""
    python, installed = home.absolute() / "bin/python", home / pins.name
    if not installed.exists() or installed.read_text() != pins.read_text():
        venv.create(home, with_pip=True, clear=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--requirement", pins], check=True)
        installed.write_text(pins.read_text())
    return python
