"""The rdata library's parser, held to the size limit and able to step over what it does not know."""

from collections.abc import Callable
from functools import partial
from typing import Any

from .. import limits
from ..errors import InputError
from .content import Content, too_large

# R's codes for the types that rdata lacks. A saved model has them in the functions and environments that it carries.
_RAW = 24
_WITHOUT_CONTENT = (250, 252)  # the base namespace, and the value of an argument that was never used
_HAS_ATTRIBUTES = 1 << 9
_INSIDE_BYTE_CODE = (2, 6, 21, 239, 240, 243, 244)  # types whose code has been read already
_BINARY = b"X\n"


def _expanders(content: Content) -> dict[bytes, Callable[[Any], Any]]:
    """R stores 1:n as three numbers, which a small file could use to ask for any amount of memory."""
    from rdata.parser import DEFAULT_ALTREP_MAP

    spare = limits.MAX_UNPACKED_BYTES - content.size

    def within_the_limit(expand: Callable[[Any], Any], state: Any) -> Any:
        nonlocal spare
        spare -= 8 * abs(int(state.value[0]))
        if spare < 0:
            raise too_large(content.name, "its unpacked size", limits.MAX_UNPACKED_BYTES)
        return expand(state)

    expanders = dict(DEFAULT_ALTREP_MAP)
    for name in (b"compact_intseq", b"compact_realseq"):
        expanders[name] = partial(within_the_limit, expanders[name])
    return expanders


def _parse_stepping_over(data: bytes, content: Content) -> Any:
    """Slower, and built on a private class of the library, so it is tried only where the library gives up."""
    from rdata.parser import RObject, RObjectInfo, RObjectType
    from rdata.parser._xdr import ParserXDR

    class SteppingOver(ParserXDR):
        def parse_R_object(
            self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: Any = None
        ) -> Any:
            if info_int not in _INSIDE_BYTE_CODE:
                start, flags = self.file.tell(), self.parse_int()
                if flags & 0xFF == _RAW:
                    self.parse_string(self.parse_int())
                    if flags & _HAS_ATTRIBUTES:
                        self.parse_R_object(reference_list, bytecode_rep_list)
                if flags & 0xFF in (_RAW, *_WITHOUT_CONTENT):
                    return RObject(RObjectInfo(RObjectType.NILVALUE, False, False, False, 0, 0), None, None)
                self.file.seek(start)
            return super().parse_R_object(reference_list, bytecode_rep_list, info_int)

    body = memoryview(data)[data.index(_BINARY) + len(_BINARY) :]
    return SteppingOver(body, expand_altrep=True, altrep_constructor_dict=_expanders(content)).parse_all()


def parse(content: Content) -> Any:
    """The file as rdata's tree of objects."""
    from rdata.parser import parse_data

    data = content.read()
    try:
        try:
            return parse_data(data, altrep_constructor_dict=_expanders(content))
        except InputError:
            raise
        except (NotImplementedError, ValueError):
            if _BINARY not in data[:7]:
                raise
            return _parse_stepping_over(data, content)
    except (NotImplementedError, RecursionError, KeyError, ImportError) as error:
        raise InputError(
            f"{content.name} holds an object that cannot be read without R ({str(error)[:100]}). In R, save the PSA "
            "alone with saveRDS() or write.csv()."
        ) from None
