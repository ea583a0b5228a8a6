import shutil
import subprocess
import sys
from pathlib import Path


def installed(sample, folder):
    """Installs one of the manual's sample packages, and gives the folder to put on the path."""
    source = shutil.copytree(Path(__file__).parents[2] / "docs" / sample, folder / "source")
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*install, "--target", folder / "site", source], check=True)
    return folder / "site"
