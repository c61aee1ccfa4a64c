"""What a program may rely on: the names, arguments and flags of whichever evsi_ps is imported, as plain data."""

import dataclasses
import inspect

import typer

import evsi_ps as ev
from evsi_ps.cli.commands import app


def arguments(function):
    """Each one's place if it can be given by position, and its default. `**options` promise nothing by name."""
    found, parameters = {}, inspect.signature(function).parameters.values()
    if function is ev.ENBS:
        return found  # only the package can make one
    for place, item in enumerate(parameters):
        if item.kind is not item.VAR_KEYWORD and not item.name.startswith("_"):
            where = "by name" if item.kind is item.KEYWORD_ONLY else f"at {place}"
            name = "*" if item.kind is item.VAR_POSITIONAL else item.name
            found[name] = where if item.default is item.empty else f"{where}, by default {item.default!r}"
    return found


def of_a_class(kind, name):
    fields = [item.name for item in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in sorted({*dir(kind), *fields}):
        if not member.startswith("_"):
            value = getattr(kind, member, None)
            yield f"{name}.{member}", arguments(value) if inspect.isfunction(value) else {}


def in_python():
    for module in (ev, ev.studies, ev.problems):
        for short in module.__all__:
            item, name = getattr(module, short), f"{module.__name__}.{short}"
            is_a_class = inspect.isclass(item) and not issubclass(item, Exception)
            yield name, arguments(item) if is_a_class or inspect.isfunction(item) else {}
            if is_a_class:
                yield from of_a_class(item, name)


def at_the_command_line():
    program = typer.main.get_command(app)
    for name, command in {"": program, **program.commands}.items():
        flags = [flag for item in command.params for flag in (*item.opts, *item.secondary_opts)]
        yield f"evsi-ps {name}".strip(), dict.fromkeys((flag for flag in flags if flag.startswith("-")), "a flag")


def interface():
    return dict([*in_python(), *at_the_command_line()])
