"""A public name's signature in a form that can be stored, and whether a later one still fits it."""

import inspect
from functools import cached_property

VARIADIC = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}


def signature(thing):
    """As in `["a", "b=1", "*", "c=?"]`; `?` is a default that has no short text. None if not callable."""
    if not (inspect.isfunction(thing) or inspect.isclass(thing) or inspect.ismethod(thing)):
        return None
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:
        return None
    found = []
    for each in parameters:
        if each.kind is each.KEYWORD_ONLY and not any(name.startswith("*") for name in found):
            found.append("*")
        plain = each.default is None or isinstance(each.default, int | float | str)
        default = "" if each.default is each.empty else f"={each.default!r}" if plain else "=?"
        found.append(VARIADIC.get(each.kind, "") + each.name + default)
    return found


def members(owner):
    """The methods and properties that a class has from the library."""
    kinds = (property, cached_property, classmethod, staticmethod)
    return {
        name: signature(getattr(owner, name))
        for base in owner.__mro__
        if base.__module__.startswith("orsa_lib")
        for name, member in vars(base).items()
        if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, kinds))
    }


def _parts(parameters):
    star = next((at for at, each in enumerate(parameters) if each.startswith("*")), len(parameters))
    defaults = dict(each.partition("=")[::2] for each in parameters if each != "*")
    return [each.partition("=")[0] for each in parameters[:star]], defaults


def breaks(released, now):
    """Why a call that fitted `released` would now fail or mean something else."""
    (order, defaults), (new_order, new_defaults) = _parts(released), _parts(now)
    faults = [] if new_order[: len(order)] == order else ["the order changed"]
    faults += [f"{name} is gone" for name in defaults if name not in new_defaults]
    faults += [
        f"{x} has another default" for x, was in defaults.items() if was and new_defaults.get(x, was) != was
    ]
    return faults + [
        f"{name} is new and required"
        for name, default in new_defaults.items()
        if name not in defaults and not default and not name.startswith("*")
    ]
