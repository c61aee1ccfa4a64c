"""What `help` shows of a public function's arguments."""

import inspect
from typing import Any


def show_without_types(public: Any) -> None:
    """Spelled out, the types run to a thousand characters and hide the names. Editors and type checkers keep them."""
    function = public.__init__ if inspect.isclass(public) else public
    if not inspect.isfunction(function):
        return
    signature = inspect.signature(function)
    plain = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    function.__signature__ = inspect.Signature(plain)  # type: ignore[attr-defined]
