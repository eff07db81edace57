"""Files that a study names by address and hash."""

import os
from hashlib import file_digest
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlsplit

from platformdirs import user_cache_path

from identiflow.data import limits
from identiflow.data.source import Remote
from identiflow.errors import InputError

if TYPE_CHECKING:
    import requests

FOLDER_VARIABLE = "IDENTIFLOW_DATA"
_TIMEOUT = 30  # seconds without an answer


def file_name(remote: Remote) -> str:
    """The last part of the address, which can never name another folder."""
    name = PurePosixPath(unquote(urlsplit(remote.url).path).replace("\\", "/").replace("\0", "")).name
    return name if name.strip(".") else "download"


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def fetch(remote: Remote, folder: Path | None = None) -> Path:
    """The file with the right hash: from the folder IDENTIFLOW_DATA, or downloaded once.

    Downloads are kept in `folder`, by default the user's cache.
    """
    name = file_name(remote)
    own = os.environ.get(FOLDER_VARIABLE)
    if own and (copy := Path(own).expanduser() / name).is_file():
        if (digest := _digest(copy)) != remote.sha256:
            raise InputError(
                f"its SHA-256 is {digest}, but the study expects {remote.sha256}",
                file=copy,
                hint=f"Replace it with {remote.url}, or move it out of {FOLDER_VARIABLE}.",
            )
        return copy.absolute()
    # Named by hash, so that two versions of a file never overwrite each other.
    target = (folder or user_cache_path("identiflow") / "downloads") / remote.sha256[:16] / name
    if not (target.is_file() and _digest(target) == remote.sha256):
        _download(remote, target, own)
    return target


def _reason(error: "requests.RequestException", answered: bool) -> str:
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code}"
    if answered:
        return "the transfer broke off before the end of the file"
    if isinstance(error, requests.exceptions.SSLError):
        return f"a secure connection could not be made ({error})"
    if isinstance(error, requests.Timeout):
        return f"the server did not answer within {_TIMEOUT} seconds"
    return "there is no connection" if isinstance(error, requests.ConnectionError) else str(error)


def _download(remote: Remote, target: Path, own: str | None) -> None:
    import pooch
    import requests

    answered = False

    def stream(url: str, output: str, _pooch: object) -> None:
        nonlocal answered
        with requests.get(url, stream=True, timeout=_TIMEOUT) as response, Path(output).open("wb") as file:
            answered = True
            response.raise_for_status()
            limits.check_size(int(response.headers.get("Content-Length", 0)), limits.TEXT_BYTES, url)
            for block in response.iter_content(1 << 20):
                file.write(block)
                limits.check_size(file.tell(), limits.TEXT_BYTES, url)

    pooch.get_logger().setLevel("WARNING")
    try:
        pooch.retrieve(remote.url, f"sha256:{remote.sha256}", target.name, target.parent, downloader=stream)
    except InputError:
        raise
    except requests.RequestException as error:
        place = (
            f"save it as {Path(own) / target.name}"
            if own
            else f"put it in a folder as {target.name}, and set {FOLDER_VARIABLE} to that folder"
        )
        raise InputError(
            f"{remote.url} cannot be downloaded: {_reason(error, answered)}",
            hint=f"Try again, or fetch it some other way and {place}.",
        ) from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=target) from None
    except ValueError:
        raise InputError(
            f"{remote.url} does not have the SHA-256 {remote.sha256}, so it was not kept",
            hint="The file has changed, or the address gives a web page. Check it, then update `sha256`.",
        ) from None
