"""What the archive holds, in the words of RO-Crate (https://www.researchobject.org/ro-crate/)."""

import mimetypes
from collections.abc import Mapping, Sequence
from pathlib import Path

from rocrate.model import ContextEntity
from rocrate.rocrate import ROCrate

from identiflow.archive.last_run import Finished

_WORKFLOW = "software/Snakefile"
_TERMS = "The software is under the MIT licence. The studies, data and results remain their owners'."


def write_crate(
    folder: Path, checksums: Mapping[str, str], run: Sequence[Finished], study_files: Mapping[str, str]
) -> None:
    """Write ro-crate-metadata.json into `folder`.

    `checksums` has the SHA-256 of every file there, and `study_files` each study's own file, by their paths
    within the folder.
    """
    crate = ROCrate()
    crate.name = "; ".join(each.study.title for each in run)
    crate.description = (
        "Identifiability studies with their data and results, and the workflow that made them."
    )
    crate.license = _TERMS

    files = {}
    for name, digest in checksums.items():
        properties = {"sha256": digest, "contentSize": str((folder / name).stat().st_size)}
        if kind := mimetypes.guess_type(name)[0]:
            properties["encodingFormat"] = kind
        if name == _WORKFLOW:
            properties |= {"name": "identiflow", "version": run[0].provenance["identiflow"]["version"]}
            files[name] = crate.add_workflow(
                folder / name, name, properties=properties, main=True, lang="snakemake"
            )
        else:
            files[name] = crate.add_file(folder / name, name, properties=properties)

    for each in run:
        name = each.study.name
        remotes = [file for file in each.study.files if file.kind == "url"]
        downloads = [crate.add_file(file.name, properties={"sha256": file.sha256}) for file in remotes]
        action = crate.add(
            ContextEntity(crate, f"#run-{len(crate.contextual_entities)}", {"@type": "CreateAction"})
        )
        action["name"] = f"The run of {name} at {each.provenance['effort']} effort"
        action["endTime"] = each.provenance["created"]
        action["instrument"] = files[_WORKFLOW]
        action["object"] = [files[study_files[name]], *downloads]
        action["result"] = [files[file.as_posix()] for file in each.result_files]
        crate.root_dataset.append_to("mentions", action)
    crate.metadata.write(folder)
