from functools import partial
from hashlib import sha256
from http.server import HTTPServer, SimpleHTTPRequestHandler
from threading import Thread

import pytest

from identiflow.data import limits
from identiflow.data.download import fetch, file_name
from identiflow.data.source import Remote
from identiflow.errors import InputError

CONTENT = b"day,cases\n1,3\n"
DIGEST = sha256(CONTENT).hexdigest()


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.delenv("IDENTIFLOW_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "my cases.csv").write_bytes(CONTENT)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def remote(server, name="my%20cases.csv?raw=1", digest=DIGEST):
    return Remote(url=f"http://127.0.0.1:{server.server_port}/{name}", sha256=digest)


def stop(server):
    server.shutdown()
    server.server_close()


def test_a_file_is_downloaded_once(server, tmp_path):
    path = fetch(remote(server), tmp_path / "cache")
    assert (path.name, path.read_bytes()) == ("my cases.csv", CONTENT)
    stop(server)
    assert fetch(remote(server), tmp_path / "cache") == path


def test_a_damaged_download_is_replaced(server, tmp_path):
    fetch(remote(server), tmp_path / "cache").write_text("damaged")
    assert fetch(remote(server), tmp_path / "cache").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("keys", "limit", "message"),
    [
        ({"digest": "0" * 64}, 99, "does not have the SHA-256"),
        ({"name": "no.csv"}, 999, "404"),
        ({}, 5, "larger"),
    ],
)
def test_a_wrong_download_is_not_kept(server, tmp_path, monkeypatch, keys, limit, message):
    monkeypatch.setattr(limits, "TEXT_BYTES", limit)
    with pytest.raises(InputError, match=message):
        fetch(remote(server, **keys), tmp_path / "cache")
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_a_truncated_download_is_called_that(server, tmp_path, monkeypatch):
    monkeypatch.setattr(SimpleHTTPRequestHandler, "copyfile", lambda _, file, out: out.write(file.read(5)))
    with pytest.raises(InputError, match="broke off before the end"):
        fetch(remote(server), tmp_path / "cache")
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_offline_the_message_says_what_to_put_where(server, tmp_path, monkeypatch):
    stop(server)
    with pytest.raises(InputError, match=r"(?s)no connection.*as my cases\.csv, and set IDENTIFLOW_DATA"):
        fetch(remote(server), tmp_path / "cache")
    monkeypatch.setenv("IDENTIFLOW_DATA", str(tmp_path))
    assert fetch(remote(server), tmp_path / "cache") == tmp_path / "my cases.csv"
    with pytest.raises(InputError, match=f"its SHA-256 is {DIGEST}"):
        fetch(remote(server, digest="0" * 64), tmp_path / "cache")


@pytest.mark.parametrize("tail", ["..%2F..%2Fa.csv", "..%5Ca.csv"])
def test_an_address_cannot_name_another_folder(tail):
    assert file_name(Remote(url=f"http://127.0.0.1/{tail}", sha256=DIGEST)) == "a.csv"
