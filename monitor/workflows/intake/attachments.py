"""Files that were uploaded for a definition. They lie in the workspace under a digest, and never change."""

import ssl
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from monitor.errors import InputError
from monitor.portfolio.base import ATTACHMENTS
from monitor.readers.layout import read_layout
from monitor.readers.logo import check_logo
from monitor.readers.maps.land_cover_table import read_land_cover_table
from monitor.readers.power_curve import read_turbine_file
from monitor.workflows.workspace.files import attaching
from monitor.workflows.workspace.provenance import file_digest, fingerprint
from monitor.workflows.workspace.workspace import Workspace


def _check_certificates(path: Path) -> None:
    try:
        ssl.create_default_context(cafile=path)
    except OSError:
        raise InputError(f"{path}: holds no certificate in the PEM format. Choose one that does.") from None
    if b"PRIVATE KEY" in path.read_bytes():
        raise InputError(f"{path}: holds a private key, which would go into backups. Give the certificate alone.")


_READERS: Mapping[str, Callable[[Path], object]] = {
    "power_curve": read_turbine_file,
    "logo": check_logo,
    "ca_file": _check_certificates,
    "layout": read_layout,
    "land_cover_table": read_land_cover_table,
}
_BESIDE_A_MAP = (".prj", ".tfw", ".aux.xml")


@contextmanager
def attached(workspace: Workspace, key: str, paths: Sequence[Path]) -> Iterator[list[str]]:
    """Keeps the files for a key, unless the block is refused, and gives the paths that a definition names them by."""
    if len({path.name for path in paths}) < len(paths):
        raise InputError("two files have the same name. Rename one.")
    if not (named := [path for path in paths if not path.name.lower().endswith(_BESIDE_A_MAP)]):
        raise InputError(f"{paths[0].name} only places a map. Choose it together with the map.")
    for path in named if key in _READERS else ():
        _READERS[key](path)
    folder = f"{ATTACHMENTS}/{fingerprint(sorted((path.name, file_digest(path)) for path in paths))[:16]}"
    workspace.database.require_writable()
    with attaching(workspace.home, {f"{folder}/{path.name}": path for path in paths}):
        yield [f"{folder}/{path.name}" for path in named]
