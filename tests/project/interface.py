"""The public interface of whichever demostat is imported, as plain data that can be compared with a record."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import click
import sqlalchemy as sa

import demostat as ds
from demostat.cli import main

ALSO_PUBLIC = ("store.upgrade", "store.upgrade_sql", "readers.read_records")
YEARS = {"base": "2002", "target": "2010"}
CALLS = {
    "life_table": {"period": "2005", "interval": 0.9, "replicates": 100},
    "nuptiality_table": {"period": "2005", "interval": 0.9, "replicates": 100},
    "cohort_nuptiality": {"cohort": "1985", "ages": (15, 24)},
    "first_marriage_rates": {"period": "2005"},
    "singulate_mean_age": {},
    "nuptiality_model": {"period": "2005"},
    "decompose_nuptiality": YEARS,
    "reproduction": {"period": "2005"},
    "decompose": YEARS,
    "decompose_mortality": YEARS,
    "decompose_factors": YEARS,
    "compare_standards": YEARS,
    "check": {},
}


def interface():
    country = ds.synthetic_country(size=60_000, seed=1)
    with ds.Store(":memory:") as store:
        reports = [store.load(kind, frame) for kind, frame in country.data.items()]
        results = {name: getattr(ds, name)(store, area="Synthetic North", **options) for name, options in CALLS.items()}
        saved = store.saved(store.save(results["reproduction"]))
        frames = {f"{name}.{key}": frame for name, result in results.items() for key, frame in result.frames.items()}
        frames |= {f"Store.read({kind})": store.read(kind) for kind in country.data}
        frames |= {f"Store.{name}": getattr(store, name)() for name in ("history", "catalogue", "results")}
        frames |= {"Store.diff": store.diff(3), "SavedResult.inputs": saved.inputs}
        handed_out = [store, country, saved, saved.sources[0], reports[0], results["life_table"], store.withdraw(4)]
        inspector = sa.inspect(store.engine)
        views = {view: [c["name"] for c in inspector.get_columns(view)] for view in inspector.get_view_names()}
    public = {name: getattr(ds, name) for name in ds.__all__}
    for path in ALSO_PUBLIC:
        module, name = path.split(".")
        public[path] = getattr(import_module(f"demostat.{module}"), name)
    for thing in handed_out:
        names = [name for name in dir(thing) if not name.startswith("_")]
        public |= {f"{type(thing).__name__}.{name}": getattr(type(thing), name, None) for name in names}
    return {
        "python": {name: _arguments(thing) for name, thing in public.items()},
        "errors": {name: _bases(thing) for name, thing in public.items() if _is_error(thing)},
        "commands": dict(_commands(main, "demostat")),
        "columns": {name: list(frame) for name, frame in frames.items()},
        "views": views,
        "r": _r_exports(Path(ds.__file__).parent.parent / "r_bridge"),
    }


def _is_error(thing):
    return inspect.isclass(thing) and issubclass(thing, Exception)


def _bases(error):
    return [base.__name__ for base in error.__mro__]


def _arguments(thing):
    if not callable(thing) or _is_error(thing):
        return {}
    return {
        name: {
            "place": None if given.kind in (given.KEYWORD_ONLY, given.VAR_KEYWORD) else place,
            "default": "required" if given.default is given.empty and "VAR" not in given.kind.name else _shown(given),
        }
        for place, (name, given) in enumerate(inspect.signature(thing).parameters.items())
        if not name.startswith("_")
    }


def _shown(parameter):
    return "any" if "VAR" in parameter.kind.name else repr(parameter.default).replace(ds.__version__, "version")


def _commands(command, line):
    flags, places = {}, iter(range(len(command.params)))
    for parameter in command.params:
        facts = parameter.to_info_dict()
        record = {name: facts.get(name) for name in ("required", "multiple", "nargs", "envvar", "is_flag")}
        record |= {"default": repr(facts["default"]), "choices": list(facts["type"].get("choices", ()))}
        names = [f"argument {next(places)}"] if isinstance(parameter, click.Argument) else parameter.opts
        flags |= dict.fromkeys(names + parameter.secondary_opts, record)
    yield line, flags
    for name, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{line} {name}")


def _r_exports(package):
    """Each exported function's arguments with their defaults, and each method, as the source spells them."""
    namespace = (package / "NAMESPACE").read_text()
    source = "\n".join(path.read_text("utf-8") for path in package.glob("R/*.R"))
    names = re.findall(r"[\w.]+", " ".join(re.findall(r"^export\(([^)]*)\)", namespace, re.M)))
    names += map(".".join, re.findall(r"S3method\((\w+), *(\w+)\)", namespace))
    headers = {name: re.search(rf"^{name} <- function\((.*?)\) \{{", source, re.M | re.S)[1] for name in names}
    return {
        name: [" ".join(part.split()) for part in re.split(r",(?![^(]*\))", text)] for name, text in headers.items()
    }
