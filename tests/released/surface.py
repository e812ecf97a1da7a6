"""Lists the public interface, a line for each name, default and allowed value.

Before a release, add to the record with

python -m tests.released.surface >> tests/released/surface.txt
sort -u -o tests/released/surface.txt tests/released/surface.txt
"""

import csv
import inspect
import json
import shutil
import tempfile
from pathlib import Path
from typing import Literal, get_args, get_origin

import numpy as np
import pandas as pd
import typer.main

import simulator
from simulator.cli.app import app

SCENARIO = Path(__file__).with_name("format_1.yaml")
FULLER_SCENARIO = Path(__file__).with_name("a05daaf.yaml")
ALLOWS = " allows "


def surface():
    for name in simulator.__all__:
        yield from _signature(name, getattr(simulator, name))
    for name, command in typer.main.get_command(app).commands.items():
        typed = inspect.signature(command.callback).parameters
        for parameter in command.params:
            yield from _flags(f"command {name}", parameter, typed[parameter.name].annotation)
    for key, entry in scenario_keys().items():
        yield key
        yield f"{key} = {json.dumps(entry.get('default'))}"
        yield from (f"{key}{ALLOWS}{json.dumps(value)}" for value in _allowed(entry))
    yield from (f"defect {name}" for name in simulator.defect_types())
    with tempfile.TemporaryDirectory() as folder:
        for name, result in _results(Path(folder)).items():
            for key in (key for key in dir(result) if key[0] != "_"):
                yield from _member(f"{name}().{key}", getattr(result, key))
            yield from _keys(json.loads(result.to_json()), f"json {name} ")
            yield from _csv_headers(name, result, Path(folder, name))


def scenario_keys():
    """Each key's own JSON Schema."""
    schema = simulator.schema()
    return {
        f"scenario {block}.{key}": own
        for block, entry in ({"Scenario": schema} | schema["definitions"]).items()
        for key, own in entry.get("properties", {}).items()
    }


def _allowed(entry):
    """Every choice, and both ends of every range."""
    for option in entry.get("anyOf", ()):
        yield from option.get("enum", ())
        yield from (option[end] for end in ("minimum", "maximum") if end in option)
        yield from (
            [value] * option.get("minItems", 1) for value in _allowed(option.get("items", {}))
        )


def _signature(name, function):
    yield f"python {name}()"
    parameters = {} if isinstance(function, type) else inspect.signature(function).parameters
    for place, (key, parameter) in enumerate(parameters.items()):
        yield f"python {name}({key})"
        if parameter.default is not parameter.empty:
            yield f"python {name}({key}={parameter.default!r})"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"python {name}({key} at {place})"


def _flags(command, parameter, annotation):
    for flag in (flag for flag in parameter.opts if flag.startswith("--")):
        yield f"{command} {flag}"
        yield f"{command} {flag} = {parameter.default!r}"
        yield from (f"{command} {flag} {own}" for own in _choices(annotation))


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def _member(name, member):
    yield f"python {name}"
    if isinstance(member, pd.DataFrame):
        yield from (f"python {name}[{column}]" for column in member)
    elif callable(member):
        yield from _signature(name, member)


def _csv_headers(name, result, folder):
    result.to_csv(folder)
    for path in folder.iterdir():
        header = next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
        yield from (f"csv {name} {path.name} {heading}" for heading in header)


def _results(folder):
    days = pd.date_range("2020-01-01", "2022-12-31", name="date")
    level = (
        0.85 - 1e-5 * np.arange(len(days)) + np.random.default_rng(0).normal(0, 0.003, len(days))
    )
    pd.Series(level, days, name="PR").to_csv(folder / "daily.csv")
    (folder / "iv.csv").write_text("Module,Pmax (W),Difference (K)\nA,40,5\nB,38,14\nC,35,25\n")
    shutil.copy(SCENARIO, folder)
    quick = {"model": "additive"}
    return {
        "run": simulator.run(SCENARIO),
        "compare": simulator.compare([SCENARIO, SCENARIO], **quick),
        "degradation": simulator.degradation(folder / "daily.csv"),
        "iv": simulator.iv(folder / "iv.csv", rated_power_w=50, age_years=20),
        "repair": simulator.repair(SCENARIO, **quick),
        "risk": simulator.risk(SCENARIO, runs=10, workers=1, **quick),
        "portfolio": simulator.portfolio(folder, workers=1, **quick),
        "fuller run": simulator.run(FULLER_SCENARIO),
        "fuller repair": simulator.repair(FULLER_SCENARIO, **quick),
        "fuller risk": simulator.risk(FULLER_SCENARIO, runs=10, workers=1, **quick),
    }


def _keys(data, path):
    """A comparison's scenarios have the keys of a run."""
    if isinstance(data, list):
        for item in data:
            yield from _keys(item, f"{path}[]")
    elif isinstance(data, dict) and not path.endswith("scenarios"):
        for key, value in data.items():
            yield f"{path}.{key}"
            if key != "healthy":
                yield from _keys(value, f"{path}.{key}")


if __name__ == "__main__":
    print("\n".join(sorted(set(surface()))))
