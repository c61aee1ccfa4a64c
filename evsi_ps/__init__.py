"""Value of information from a probabilistic sensitivity analysis, by post-stratification."""

import importlib.util
from typing import TYPE_CHECKING

from .version import __version__ as __version__

# The libraries take a second to load, so they wait for the first use of a name. `evsi-ps --help` needs none of them.
if TYPE_CHECKING:
    from .public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name.isidentifier() and importlib.util.find_spec(f".{name}", __name__):
            return importlib.import_module(f".{name}", __name__)
        public = importlib.import_module(".public", __name__)
        if name not in (*public.__all__, "__all__"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(public, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return list(__getattr__("__all__"))
