"""The R package's way in. It is private to that package, which always carries its own copy of it."""

import warnings
from typing import Any

from ..errors import EvsiWarning, InputError
from ..phrasing import speaking
from .calls import CALLS
from .wire import CallbackError, decode, encode


def call(name: str, arguments: Any, renamed: Any) -> dict[str, Any]:
    """Run one of `CALLS`. Nothing is raised, so that R can signal conditions of its own, with no traceback."""
    reply: dict[str, Any] = {}
    with speaking("r", decode(renamed) or {}), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", EvsiWarning)
        try:
            reply["value"] = encode(CALLS[name](**decode(arguments)))
        except CallbackError:
            reply["failed"] = "callback"
        except KeyboardInterrupt:
            reply["failed"] = "interrupt"
        except InputError as error:
            reply |= {"failed": "input", "message": str(error)}
        except Exception as error:
            reply |= {"failed": "internal", "message": f"{type(error).__name__}: {error}"}
    return reply | {"warnings": list(dict.fromkeys(str(warning.message) for warning in caught))}
