"""Leaves the name `monitor` to a user's own module, if there is one.

The product's package is then loaded as `windmon._monitor`, and the import statements of its modules and of the API's
lead there. Nothing changes for any other module. Code in `monitor` must therefore never spell its own name in a
string: import_module, pickles and child processes go by `__name__` or `__package__`.
"""

import builtins
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

_PRIVATE = "windmon._monitor"
_OURS = Path(__file__).parents[1] / "monitor" / "__init__.py"


def _name_is_taken() -> bool:
    """Whether `import monitor` gives anything but the product's. It runs none of the user's code."""
    if "monitor" in sys.modules:
        file = getattr(sys.modules["monitor"], "__file__", None)
    else:
        file = getattr(find_spec("monitor"), "origin", None)
    return not file or Path(file).resolve() != _OURS.resolve()


def _import(
    name: str,
    globals: Mapping[str, object] | None = None,
    locals: Mapping[str, object] | None = None,
    fromlist: Sequence[str] | None = (),
    level: int = 0,
) -> ModuleType:
    if level or name.partition(".")[0] != "monitor":
        return builtins.__import__(name, globals, locals, fromlist, level)
    module = builtins.__import__(_PRIVATE + name.removeprefix("monitor"), globals, locals, fromlist)
    return module if fromlist else sys.modules[_PRIVATE]


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
        super().exec_module(module)


class _Finder:
    """Finds the private name also where it is not needed: a pickle from another process may hold it."""

    def __init__(self) -> None:
        self._prefix = "windmon." if _name_is_taken() else _PRIVATE

    def find_spec(self, name: str, path: Sequence[str] | None, _target: object = None, /) -> ModuleSpec | None:
        if not name.startswith(self._prefix):
            return None
        spec = spec_from_file_location(name, _OURS) if name == _PRIVATE else PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


sys.meta_path.insert(0, _Finder())
