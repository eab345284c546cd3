"""The public names, arguments and flags, one a line. Run this module to print them."""

import enum
import inspect
import sys

import iagraph as ia
from iagraph.cli.main import COMMANDS
from iagraph.support.printing import Report
from iagraph.testing import strategies

MODULES = ia, ia.scenarios, ia.testing, strategies, ia.experiments, ia.plotting


def arguments(function):
    signature = inspect.signature(function)
    bare = [
        x.replace(annotation=x.empty) for x in signature.parameters.values() if x.name != "self"
    ]
    return str(inspect.Signature(bare))


def members(owner):
    """The constructor, each method, and then all attributes. Results are made by the library."""
    if not issubclass(owner, Exception | enum.Enum | Report):
        yield arguments(owner)
    ours = [x for x in owner.__mro__ if x.__module__.startswith("iagraph")]
    names = {name for x in ours for name in (*vars(x), *inspect.get_annotations(x))}
    public = {name: getattr(owner, name, None) for name in sorted(names) if name[0] != "_"}
    methods = [
        name
        for name, value in public.items()
        if inspect.isfunction(value) or inspect.ismethod(value)
    ]
    yield from (f".{name}{arguments(public[name])}" for name in methods)
    yield f": {' '.join(name for name in public if name not in methods)}".strip()


def flags(command):
    for name, parameter in inspect.signature(command).parameters.items():
        required = parameter.default is parameter.empty
        yield name + ("" if required else f"={parameter.default!r}")


def interface():
    for module in MODULES:
        for name in sorted(module.__all__):
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value):
                yield from (path + member for member in members(value))
            elif not inspect.ismodule(value):
                yield path + arguments(value)
    for command in COMMANDS:
        yield f"iagraph {command.__name__}: {' '.join(flags(command))}"


if __name__ == "__main__":
    sys.stdout.writelines(f"{line}\n" for line in interface())
