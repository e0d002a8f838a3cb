"""What programs can rely on, as data: each part with what it offers and what it requires."""

import inspect
import re
from importlib import import_module

import click
from django.urls import URLResolver, get_resolver
from drf_spectacular.generators import SchemaGenerator

from closeout import books, cases
from closeout.cli import main
from closeout_core.swaps.eligibility import Reason
from closeout_core.swaps.flows import FeeOrExchange, LegFlows, Period, TradeFlows
from closeout_core.swaps.risk import Risk, Rung, Valuation
from closeout_core.swaps.settlement import Settled, Settlement
from closeout_core.swaps.trade import Trade

MODULES = ("closeout.books", "closeout.cases", "closeout.errors", "closeout.proofs")
# Of what the functions return, only what docs/python.md names.
RETURNED = {
    books.Book: "trades as_of notes",
    Trade: "id currency",
    Reason: "clause message",
    TradeFlows: "trade legs fees notes as_json",
    LegFlows: "kind pay currency periods exchanges",
    Period: "start end payment_date notional rate_percent amount",
    FeeOrExchange: "day currency amount",
    Valuation: "values currencies notes as_json",
    Risk: "mid_market_value dv01 initial_margin ladder",
    Rung: "curve tenor dv01",
    Settlement: "rows notes",
    Settled: "trade currency variation price_alignment as_json",
    cases.Result: "as_json",
}


def interface():
    parts = dict([*_api(), *_pages(), *_commands(main, "closeout"), *_python(), *_formats()])
    return {
        name: {"offers": sorted(offers), "requires": sorted(requires)}
        for name, (offers, requires) in sorted(parts.items())
    }


def breaks(old, new):
    """Something new may be required only inside something new."""
    found = [f"{name} is gone" for name in old.keys() - new.keys()]
    for name in old.keys() & new.keys():
        offered = set(old[name]["offers"])
        found += [f"{name} has lost {each}" for each in offered - set(new[name]["offers"])]
        for each in set(new[name]["requires"]) - set(old[name]["requires"]):
            holder = each.rpartition(".")[0]
            if not holder or holder in offered:
                found.append(f"{name} now requires {each}")
    return sorted(found)


def _fields(schema, root, path, within=()):
    """Each field and fixed value below a JSON Schema, and whether it is required."""
    if (reference := schema.get("$ref")) and reference not in within:
        target = root
        for step in reference.split("/")[1:]:
            target = target[step]
        yield from _fields(target, root, path, (*within, reference))
    for value in schema.get("enum", []):
        yield f"{path}={value}", False
    for name, field in schema.get("properties", {}).items():
        yield f"{path}.{name}", name in schema.get("required", ())
        yield from _fields(field, root, f"{path}.{name}", within)
    inner = [schema.get("items"), schema.get("additionalProperties")]
    for each in [*inner, *schema.get("patternProperties", {}).values(), *schema.get("anyOf", ())]:
        if isinstance(each, dict):
            yield from _fields(each, root, path, within)
    for each in schema.get("oneOf", ()):  # A further kind of input may require what it likes.
        yield from ((name, False) for name, _ in _fields(each, root, path, within))


def _split(taken, given=()):
    taken = list(taken)
    return {name for name, _ in [*taken, *given]}, {name for name, needed in taken if needed}


def _api():
    root = SchemaGenerator().get_schema(public=True)

    def content(part, name):
        schema = part.get("content", {}).get("application/json", {}).get("schema", {})
        return [(name, False), *_fields(schema, root, name)]

    for path, methods in root["paths"].items():
        for method, operation in methods.items():
            asked = [p for p in operation.get("parameters", ()) if p["in"] != "path"]
            taken = [(p["name"], p.get("required", False)) for p in asked]
            taken += content(operation.get("requestBody", {}), "body")
            good = [(s, r) for s, r in operation["responses"].items() if s < "300"]
            # A second one is 202, which only a house with four eyes on all money gives.
            [(status, reply)] = [each for each in good if each[0] != "202"] or good
            yield (
                f"{method.upper()} {re.sub('{.*?}', '*', path)}",
                _split(taken, content(reply, status)),
            )


def _pages(resolver=None, prefix="/"):
    for entry in (resolver or get_resolver()).url_patterns:
        route = prefix + re.sub(r"\(\?P<.*?\)|<.*?>", "*", str(entry.pattern)).strip("^$")
        if isinstance(entry, URLResolver):
            yield from _pages(entry, route)
        elif not route.startswith("/api/"):
            yield f"page {route}", ((), ())


def _commands(command, name):
    taken, place = [], 0
    for parameter in command.params:
        if isinstance(parameter, click.Argument):
            names = [f"argument {(place := place + 1)}"]
        else:
            names = [] if parameter.hidden else parameter.opts
        taken += [(each, parameter.required) for each in names]
        choices = getattr(parameter.type, "choices", ())
        taken += [(f"{each}={choice}", False) for each in names for choice in choices]
    yield name, _split(taken)
    if isinstance(command, click.Group):
        for each in command.list_commands(None):
            yield from _commands(command.get_command(None, each), f"{name} {each}")


def _signature(function):
    return _split(
        (p.name if p.kind is p.KEYWORD_ONLY else f"{p.name} at {place}", p.default is p.empty)
        for place, p in enumerate(inspect.signature(function).parameters.values())
    )


def _python():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            thing = getattr(module, name)
            called = inspect.isfunction(thing) or thing is books.MarginSettings
            yield f"{module.__name__}.{name}", _signature(thing) if called else ((), ())
    for name in ("check", "cash_flows", "value", "settle"):
        yield f"closeout.books.Book.{name}", _signature(getattr(books.Book, name))
    for kind, names in RETURNED.items():
        has = {*dir(kind), *kind.__annotations__}
        assert set(names.split()) <= has, f"{kind.__name__} lacks {set(names.split()) - has}"


def _formats():
    case, result = (model.model_json_schema() for model in (cases.Case, cases.Result))
    yield "the case file", _split([("case", False), *_fields(case, case, "case")])
    yield "its result", _split((), _fields(result, result, "result"))
