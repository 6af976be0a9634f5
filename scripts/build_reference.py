"""Write docs/reference from the models, the commands and the public interface. A test holds the pages to this.

python scripts/build_reference.py [FOLDER]
"""

import dataclasses
import inspect
import math
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click
import pyomo.environ as pyo

import windstore
from windstore import scenario_tools
from windstore.cli.app import app
from windstore.data.components import equation_number, index_sets, meaning, unit
from windstore.data.schema import declared, is_required
from windstore.runtime.catalog import create_model

NOTICE = "<!-- Written by scripts/build_reference.py. Edit the code, then run that. -->"


def table(header: str, rows: Iterable[Iterable[Any]]) -> str:
    lines = [
        "| " + " | ".join(str(cell).replace("|", "\\|").replace("$", "\\$") for cell in row) + " |" for row in rows
    ]
    return "\n".join([f"| {header} |", "|---" * (header.count("|") + 1) + "|", *lines]) if lines else ""


def indexed_name(component: Any) -> str:
    sets = [factor.local_name if factor.parent_block() is not None else "±1" for factor in index_sets(component)]
    return f"`{component.local_name}[{', '.join(sets)}]`" if sets else f"`{component.local_name}`"


def default_of(parameter: Any) -> str:
    default = parameter.default()
    if is_required(parameter):
        return "required"
    if not isinstance(default, int | float):
        return "see meaning"
    return "unlimited" if default == math.inf else f"{default:g}"


def models_page() -> Iterator[str]:
    yield "# Models\n\nAll these names are public. Numbers are the equations of each model's lesson."
    for name, question in windstore.list_models().items():
        model = create_model(name)
        given = declared(model)

        def of(*kinds: Any, model: Any = model) -> list[Any]:
            return [component for component in model.component_objects(descend_into=False) if component.ctype in kinds]

        instances = ", ".join(f"`{key}`" for key, entry in windstore.list_instances().items() if entry.model == name)
        yield f"## {name}\n\n{question} See the [lesson](../course/{name}.md). Instances: {instances}."
        sets = [
            (indexed_name(s), "data" if s.local_name in given else "computed", meaning(s))
            for s in of(pyo.Set, pyo.RangeSet)
        ]
        yield table("set | from | meaning", sets)
        parameters = [(indexed_name(p), unit(p), default_of(p), meaning(p), "yes" * p.mutable) for p in of(pyo.Param)]
        yield table("parameter | unit | default | meaning | mutable", parameters)
        for title, kind in (("variable", pyo.Var), ("expression", pyo.Expression)):
            yield table(f"{title} | unit | meaning", [(indexed_name(c), unit(c), meaning(c)) for c in of(kind)])
        rows = [(equation_number(c), indexed_name(c), meaning(c)) for c in of(pyo.Objective, pyo.Constraint)]
        yield table("no. | objective or constraint | meaning", rows)


def commands_page() -> Iterator[str]:
    yield (
        "# Commands\n\nDATA is a `.dat` file, a workbook, a folder of CSV files or a bundled instance. "
        "`--json` prints one JSON document "
        "and nothing else on standard output; progress and errors go to standard error. Exit status: 0 done, "
        "2 bad input, 3 no optimum, 1 a failed `check`, an interruption or a lost worker."
    )
    for name, command in app.commands.items():
        arguments = [p for p in command.params if isinstance(p, click.Argument)]
        usage = "".join(f" {p.name.upper()}" if p.required else f" [{p.name.upper()}]" for p in arguments)
        about = inspect.cleandoc(command.help).split("\b")[0].strip()
        yield f"## {name}\n\n`windstore {name}{usage}`\n\n{about}"
        options = [p for p in command.params if isinstance(p, click.Option) and not p.hidden]
        yield table("option | default | meaning", map(option_row, options))


def option_row(option: click.Option) -> tuple[str, str, str]:
    choices = "|".join(getattr(option.type, "choices", ()))
    value = "" if option.is_flag else f" {option.metavar or choices or option.type.name.upper()}"
    default = option.default if isinstance(option.default, str | int | float) and not option.is_flag else ""
    return f"`{' / '.join(option.opts + option.secondary_opts)}{value}`", str(default), option.help


def signature(function: Any) -> str:
    """Without annotations and private parameters."""
    shown = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name != "self" and not parameter.name.startswith("_"):
            shown.append(parameter.replace(annotation=parameter.empty))
    return str(inspect.Signature(shown)).replace("<factory>", "{}")


def first_paragraph(thing: Any) -> str:
    return " ".join((inspect.getdoc(thing) or "").split("\n\n")[0].split())


def is_public(kind: type, name: str) -> bool:
    """Neither private, nor marked as `windstore.runtime.internal` describes."""
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    marked = any(field.name == name and field.metadata.get("internal") for field in fields)
    return not (name.startswith("_") or marked or first_paragraph(getattr(kind, name, None)).startswith("Internal:"))


def describe(name: str, thing: Any) -> str:
    if not inspect.isclass(thing):
        return f"### {name}\n\n`{name}{signature(thing)}`\n\n{inspect.getdoc(thing)}"
    parts = [f"### {name}", inspect.getdoc(thing)]
    members = {key: value for key, value in inspect.getmembers(thing) if is_public(thing, key)}
    if dataclasses.is_dataclass(thing):
        fields = [field.name for field in dataclasses.fields(thing) if is_public(thing, field.name)]
        fields += [key for key, value in members.items() if isinstance(value, property)]
        parts.append("Attributes: " + ", ".join(f"`{field}`" for field in fields) + ".")
    inherited = vars(windstore.Result) if thing is not windstore.Result and issubclass(thing, windstore.Result) else ()
    methods = {
        k: v for k, v in members.items() if (inspect.isfunction(v) or inspect.ismethod(v)) and k not in inherited
    }
    parts.append("\n".join(f"- `{key}{signature(value)}`: {first_paragraph(value)}" for key, value in methods.items()))
    return "\n\n".join(filter(None, parts))


def python_page() -> Iterator[str]:
    yield (
        "# Python interface\n\nWhat is listed here is public, with each model file's `create_model()` and `model`, "
        "and the functions of the modules in `windstore.sppy`. Everything else may "
        "change. Every study returns a [Result](#result), and fails with an [InputError](#inputerror) or a "
        "[NoOptimumError](#nooptimumerror). `scenario_tools` raises ValueError."
    )
    for module in (windstore, scenario_tools):
        yield f"## {module.__name__}"
        names = sorted(
            (name for name in module.__all__ if name != "__version__"), key=lambda name: (name[0].isupper(), name)
        )
        yield from (describe(name, getattr(module, name)) for name in names)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs" / "reference"
    folder.mkdir(exist_ok=True)
    for name, page in (("models", models_page), ("commands", commands_page), ("python", python_page)):
        (folder / f"{name}.md").write_text("\n\n".join([NOTICE, *filter(None, page())]) + "\n", encoding="utf-8")
