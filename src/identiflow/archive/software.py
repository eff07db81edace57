"""A copy of identiflow that can be installed, with the versions of the packages that it ran with."""

import re
import shutil
from collections.abc import Iterable, Mapping
from importlib.metadata import distributions
from pathlib import Path

from identiflow.workflow.layout import PACKAGE, PROJECT
from identiflow.workflow.plan import FrozenFile

# Named one by one, since a checkout's config/ and data/ may hold files that are not meant for the public.
_FILES = (
    *("Snakefile", "pyproject.toml", "requirements-msolve.txt", "README.md", "LICENSE", "CITATION.cff"),
    *("config/config.yaml", "data/README.md", "environment.post-deploy.sh"),
)
_FOLDERS = ("workflow", "profiles", "scripts")
_PIN = re.compile(r"([\w.-]+)==([^\s\";]+)")


def copy_software(target: Path, models: Iterable[FrozenFile], versions: Mapping[str, str]) -> None:
    """Copy identiflow into `target` with these bundled models, pinning the packages at these `versions`."""
    skipped = shutil.ignore_patterns("__pycache__", ".*", "bundle")
    shutil.copytree(PACKAGE, target / "src" / PACKAGE.name, ignore=skipped, copy_function=shutil.copyfile)
    for folder in _FOLDERS:
        shutil.copytree(PROJECT / folder, target / folder, ignore=skipped, copy_function=shutil.copyfile)
    for name in _FILES:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(PROJECT / name, target / name)
    (target / "config/models").mkdir()
    for model in models:
        shutil.copyfile(model.copy, target / "config/models" / Path(model.origin).name)

    installed = {each.name: each.version for each in distributions()}
    used = {_canonical(name): version for name, version in (installed | dict(versions)).items()}
    for name in ("requirements.txt", "environment.yml"):
        pins = (PROJECT / name).read_text(encoding="utf-8")
        (target / name).write_text(_PIN.sub(lambda pin: f"{pin[1]}=={used.get(pin[1], pin[2])}", pins))


def _canonical(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()
