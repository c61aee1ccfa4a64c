"""Values as they are typed in Python, R, TOML and a shell, so that advice can be pasted."""

import json
import os
import re
import shlex
from collections.abc import Mapping
from typing import Literal

Language = Literal["python", "shell", "toml", "r", "app"]

_QUOTES = "'\"`"
_PLAIN_IN_A_SHELL = re.compile(r"[\w+=:,./-]+")
_LIVE_IN_DOUBLE_QUOTES = frozenset('"$`\\!')  # in sh and bash
_LIVE_ON_WINDOWS = frozenset('"$`%')  # no one way of quoting these suits both cmd and PowerShell


def split(text: str, separator: str = ",") -> list[str]:
    """The pieces between separators that are outside brackets and quotes."""
    pieces, depth, quote = [""], 0, ""
    for char in text:
        if quote:
            quote = "" if char == quote else quote
        elif char in _QUOTES and (not pieces[-1].strip() or pieces[-1].rstrip()[-1] in "=([,"):
            quote = char
        elif char == separator and depth <= 0:
            pieces.append("")
            continue
        else:
            depth += (char in "([") - (char in ")]")
        pieces[-1] += char
    return [piece.strip() for piece in pieces if piece.strip()]


def unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in _QUOTES else text


def _in_quotes(text: str) -> str:
    quote = next((quote for quote in _QUOTES if quote not in text), _QUOTES[0])
    return f"{quote}{text}{quote}"


def list_item(text: str, separator: str = ",") -> str:
    """The text, in quotes if `split` would not otherwise give it back whole."""
    if split(f"{text}{separator}next", separator) == [text, "next"] and unquoted(text) == text:
        return text
    return _in_quotes(text)


def notation_word(name: str) -> str:
    """A column's name, as it is written inside a design."""
    return name if re.fullmatch(r"[^\W\d]\w*", name) else _in_quotes(name)


def can_be_typed(name: str, language: Language) -> bool:
    """Whether a column's name survives being printed and pasted. If not, advice gives its position."""
    if not " ".join(name.split()).isprintable():
        return False
    if language != "shell":
        return True
    return not set(_QUOTES) <= set(name) and not (os.name == "nt" and _LIVE_ON_WINDOWS & set(name))


def shell_word(text: str) -> str:
    """One argument of a command. Double quotes are preferred, since every shell takes them."""
    if _PLAIN_IN_A_SHELL.fullmatch(text):
        return text
    if os.name == "nt":
        return '"' + text.replace('"', '\\"') + '"'
    return shlex.quote(text) if _LIVE_IN_DOUBLE_QUOTES & set(text) else f'"{text}"'


def toml_literal(value: object) -> str:
    if isinstance(value, Mapping):
        items = ", ".join(f"{toml_key(str(key))} = {toml_literal(item)}" for key, item in value.items())
        return f"{{ {items} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_literal, value))}]"
    if value == float("inf"):
        return "inf"
    return json.dumps(value, ensure_ascii=False)


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else json.dumps(key, ensure_ascii=False)


def r_literal(value: object) -> str:
    if isinstance(value, Mapping):
        return f"list({', '.join(f'{_r_name(str(key))} = {r_literal(item)}' for key, item in value.items())})"
    if isinstance(value, list):
        mixed = len({isinstance(item, str) for item in value}) > 1  # c() would turn positions into names
        return f"{'list' if mixed else 'c'}({', '.join(map(r_literal, value))})"
    if isinstance(value, bool):
        return str(value).upper()
    return json.dumps(value, ensure_ascii=False)


def _r_name(name: str) -> str:
    reserved = ("if", "else", "repeat", "while", "function", "for", "in", "next", "break")
    plain = re.fullmatch(r"[a-z][A-Za-z0-9_.]*", name) and name not in reserved
    return name if plain else json.dumps(name, ensure_ascii=False)
