"""The cures in a message, as a user would copy them."""

import ast
import re
import warnings

from support import doubts

import evsi_ps as ev
from evsi_ps.options.reading import Options

NAMES = "|".join([*(option.name for option in Options.options()), r"\w+_file", r"\w+_columns"])


def cures(message, start, parses):
    """Each longest stretch of the message that starts as an option does, and is valid in its language."""
    found, at = [], 0
    while match := re.compile(start).search(message, at):
        ends = [end.start() for end in re.finditer(r"[.;,:]( |$)| ", message) if end.start() > match.start()]
        valid = [end for end in ends if parses(message[match.start() : end])]
        found += [message[match.start() : valid[-1]]] if valid else []
        at = valid[-1] if valid else match.end()
    return found


def python_keywords(text):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            call = ast.parse(f"f({text.removeprefix('read_psa_files(').removesuffix(')')})", mode="eval").body
        return None if call.args else {item.arg: ast.literal_eval(item.value) for item in call.keywords}
    except (SyntaxError, ValueError, AttributeError):
        return None


def in_python(message):
    return cures(message, rf"read_psa_files\(|\b({NAMES})=", python_keywords)


def apply_every_cure(paths, by_role, options):
    """Each must give a PSA, and settle what it was offered for. It returns how many there were."""

    def read(cure=""):
        more = python_keywords(cure)
        if cure.startswith("read_psa_files"):
            return ev.read_psa_files(**options | more)
        return ev.read_psa_files(**by_role, **options | more) if by_role else ev.read_psa(*paths, **options | more)

    try:
        messages = doubts(read())
    except ev.InputError as error:
        messages = [str(error)]
    offered = [(message, cure) for message in messages for cure in in_python(message)]
    for message, cure in offered:
        assert message not in doubts(read(cure)), cure
    return len(offered)
