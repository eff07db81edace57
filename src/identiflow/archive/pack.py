"""Writing the archive."""

import shutil
import zipfile
from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from jinja2 import Template

from identiflow.archive.crate import write_crate
from identiflow.archive.inputs import copy_inputs
from identiflow.archive.last_run import Finished, last_run
from identiflow.archive.software import copy_software
from identiflow.archive.verify import CHECKSUMS, DOWNLOADS
from identiflow.data.download import file_name
from identiflow.data.source import Remote
from identiflow.errors import InputError
from identiflow.files import atomic
from identiflow.results import write_json
from identiflow.workflow import layout
from identiflow.workflow.fingerprints import sha256

_TEMPLATES = Path(__file__).with_name("templates")


def pack(directory: Path, with_downloads: bool = False) -> tuple[Path, list[str]]:
    """Pack the studies last run in `directory`, as they were then, into one zip file there.

    Return its path, and the names of the user's files that have changed or gone since.
    """
    try:
        with chdir(directory), TemporaryDirectory() as staging:
            run = last_run()
            _assemble(run, Path(staging), with_downloads)
            files = [file for each in run for file in each.study.files if file.kind == "path"]
            changed = [
                f.name for f in files if not Path(f.name).is_file() or sha256(Path(f.name)) != f.sha256
            ]
            name = f"{run[0].study.name if len(run) == 1 else 'studies'}-archive.zip"
            with atomic(name) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
                for file in _files(Path(staging)):
                    archive.write(Path(staging, file), file)
    except OSError as error:
        raise InputError(f"no archive was written: {error.strerror}", file=error.filename) from None
    return directory / name, list(dict.fromkeys(changed))


def _assemble(run: Sequence[Finished], folder: Path, with_downloads: bool) -> None:
    studies, first = [each.study for each in run], run[0].provenance
    copies = copy_inputs(studies, folder / "inputs")
    study_files = {name: copy.relative_to(folder).as_posix() for name, copy in copies.items()}
    files = [file for study in studies for file in study.files]
    copy_software(folder / "software", [file for file in files if file.kind == "bundled"], first["packages"])
    for file in [layout.RESULTS / "index.html", *(file for each in run for file in each.result_files)]:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, folder / file)
    write_json({"studies": study_files, "effort": first["effort"]}, folder / layout.LAST_RUN)

    remotes = list(
        dict.fromkeys(Remote(url=file.name, sha256=file.sha256) for file in files if file.kind == "url")
    )
    for remote in remotes if with_downloads else ():
        _copy_download(remote, folder / DOWNLOADS / file_name(remote))

    readme = Template((_TEMPLATES / "README.md.jinja").read_text(encoding="utf-8"), trim_blocks=True)
    text = readme.render(run=run, files=study_files, remotes=remotes, with_downloads=with_downloads, **first)
    (folder / "README.md").write_text(f"{text}\n", encoding="utf-8")
    shutil.copyfile(_TEMPLATES / "reproduce.sh", folder / "reproduce.sh")

    checksums = {name: sha256(folder / name) for name in _files(folder)}
    write_crate(folder, checksums, run, study_files)
    checksums |= {name: sha256(folder / name) for name in _files(folder) if name not in checksums}
    lines = [f"{digest}  {name}\n" for name, digest in checksums.items()]
    (folder / CHECKSUMS).write_text("".join(lines), encoding="utf-8")


def _copy_download(remote: Remote, copy: Path) -> None:
    if copy.exists() and sha256(copy) != remote.sha256:
        raise InputError(f"two different downloads are called {copy.name}", hint="Archive without them.")
    copy.parent.mkdir(exist_ok=True)
    shutil.copyfile(layout.STORE / remote.sha256, copy)


def _files(folder: Path) -> list[str]:
    return sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())
