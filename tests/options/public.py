"""Every public keyword and flag, as the package itself declares them."""

import argparse
import inspect
import typing

import waloddi
from waloddi._base.result import Result
from waloddi._cli.arguments import parser

# Those of a function that hands its other keywords on.
HANDED_ON = {"sample_size": "power"}


def _descendants(parent):
    for child in parent.__subclasses__():
        yield child
        yield from _descendants(child)


def callables():
    """The exported functions, the classes that users make, and the methods of all results."""
    exported = {name: getattr(waloddi, name) for name in waloddi.__all__}
    found = {name: item for name, item in exported.items() if inspect.isfunction(item)}
    classes = [item for item in exported.values() if inspect.isclass(item)]
    own = [item for item in classes if not issubclass(item, Exception | Result)]
    found |= {item.__name__: item.__init__ for item in own}
    results = (kind for kind in _descendants(Result) if kind.__module__.startswith("waloddi"))
    for kind in (*own, *results):
        for name in vars(kind):
            method = getattr(kind, name, None)
            if name[0] != "_" and (inspect.isfunction(method) or inspect.ismethod(method)):
                found[f"{kind.__name__}.{name}"] = method
    return found


def keywords_of(name, function):
    """The arguments that may be left out."""
    keywords = set()
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD and name in HANDED_ON:
            keywords |= keywords_of(HANDED_ON[name], getattr(waloddi, HANDED_ON[name]))
        elif parameter.kind is parameter.VAR_KEYWORD:
            hint = parameter.annotation
            if isinstance(hint, str):
                hint = eval(hint, inspect.unwrap(function).__globals__)
            (declared,) = typing.get_args(hint)
            keywords |= declared.__optional_keys__
        elif parameter.default is not parameter.empty:
            keywords.add(parameter.name)
    return keywords


def keywords():
    found = {name: keywords_of(name, function) for name, function in callables().items()}
    return {name: each for name, each in found.items() if each}


def flags():
    """Each command's long flags, but for those that it cannot do without."""
    [commands] = [a for a in parser()._actions if isinstance(a, argparse._SubParsersAction)]
    return {
        name: {
            flag
            for action in command._actions
            if not action.required
            for flag in action.option_strings
        }
        - {"-h", "--help"}
        for name, command in commands.choices.items()
    }
