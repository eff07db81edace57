"""MATLAB files of every version."""

from contextlib import suppress
from io import BytesIO
from math import prod
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from identiflow.data import limits
from identiflow.data.formats.content import Content, reading
from identiflow.data.formats.objects import table_among
from identiflow.data.source import Source
from identiflow.data.table import Table
from identiflow.errors import InputError


def read_matlab(content: Content, source: Source) -> Table:
    """The matrix, structure or set of vectors that `source` asks for."""
    from scipy.io import loadmat, matlab, whosmat

    file = BytesIO(content.whole())
    with reading("a MATLAB file"):
        if matlab.matfile_version(file)[0] == 2:
            variables = _read_version_7_3(file)
        else:
            with suppress(TypeError):  # whosmat cannot size the objects of MATLAB's own classes
                size = 8 * sum(prod(shape) for _, shape, _ in whosmat(file))
                limits.check_size(size, limits.BINARY_BYTES, "unpacked, it")
            variables = loadmat(file, simplify_cells=True)
    return table_among({k: v for k, v in variables.items() if not k.startswith("__")}, source, "MATLAB")


def _read_version_7_3(file: BytesIO) -> dict[str, Any]:
    """These are HDF5 files, whose arrays may be compressed or even lie in other files."""
    import h5py
    from pymatreader import read_mat

    with h5py.File(file) as root:
        links: dict[str, Any] = {}
        root.visititems_links(links.__setitem__)
        parts = {name: root[name] for name, link in links.items() if isinstance(link, h5py.HardLink)}
        arrays = [part for part in parts.values() if isinstance(part, h5py.Dataset)]
        if len(parts) < len(links) or any(array.external or array.is_virtual for array in arrays):
            raise InputError("it refers to data in other places", hint="Save it again from MATLAB.")
        limits.check_size(sum(array.nbytes for array in arrays), limits.BINARY_BYTES, "unpacked, it")
        # The numbers of a `table` or `datetime` object are references, which must not pass for data.
        opaque = [name.split("/")[-1] for name, part in parts.items() if "MATLAB_object_decode" in part.attrs]
    with TemporaryDirectory() as folder:  # the reader takes only a path
        path = Path(folder) / "data.mat"
        path.write_bytes(file.getbuffer())
        return _sorted_without(read_mat(path, ignore_fields=["#subsystem#"]), opaque)


def _sorted_without(variables: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """The reader's order changes from run to run, and with it what a column's position would mean."""
    return {
        name: _sorted_without(value, names) if isinstance(value, dict) else value
        for name, value in sorted(variables.items())
        if name not in names
    }
