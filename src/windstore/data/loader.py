"""One loader: a `.dat` file, a dict or pandas objects become checked data, and then an instance."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from windstore.catalog import Model, create_model, instance_path
from windstore.components import quiet_pyomo
from windstore.data import checks, shapes
from windstore.data.dat_reader import parse_token, read_dat
from windstore.data.schema import declared, is_required, unknown_name
from windstore.errors import InputError
from windstore.progress import announce

Data = str | Path | Mapping[str, Any] | Sequence[str | Path]


def read_data(model: Model, data: Data, /, **overrides: Any) -> dict[str, Any]:
    """Check data against a model, and return them as a dict of numbers, lists (sets) and dicts.

    `model` is a model's name or an AbstractModel. `data` is a path, the name of a bundled instance, a
    list of those (later files win), or a dict whose values may be lists, arrays or pandas objects.
    Keyword arguments replace single parameters. Defaults are not filled in.
    """
    return _construct_data(create_model(model), data, overrides)


def load_parameters(model: Model, data: Data, /, **overrides: Any) -> pyo.AbstractModel:
    """The model with only its sets and parameters built: checked data with defaults, at little cost."""
    parameters = create_model(model)
    _construct_data(parameters, data, overrides)
    return parameters


def load_instance(model: Model, data: Data, /, **overrides: Any) -> pyo.ConcreteModel:
    """Build a Pyomo instance from checked data. The arguments are those of `read_data`."""
    abstract = create_model(model)
    values = read_data(abstract, data, **overrides)
    announce("Building the model")
    pyomo_data = {name: value if isinstance(value, dict) else {None: value} for name, value in values.items()}
    try:
        with quiet_pyomo():
            return abstract.create_instance({None: pyomo_data})
    except ValueError as error:  # from a check that only building the whole model needs
        raise InputError(f"{source_name(data)}: {error}.") from None


def source_name(data: Data) -> str:
    """How messages and reports refer to the data."""
    if isinstance(data, Mapping):
        return "the data"
    return str(data) if isinstance(data, str | Path) else " + ".join(map(str, data))


@dataclass
class _Given:
    """Unchecked data from every source, and where each name came from."""

    values: dict[str, Any] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict)
    patches: dict[str, dict[Any, Any]] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)


def _gather(model: pyo.AbstractModel, data: Data, overrides: Mapping[str, Any]) -> _Given:
    given = _Given()
    if isinstance(data, Mapping):
        # Pyomo's own form wraps the whole dict, and each scalar, in {None: ...}.
        for name, value in data.get(None, data).items():  # type: ignore[call-overload]
            given.values[name] = value[None] if isinstance(value, Mapping) and None in value else value
    elif isinstance(data, str | Path | list | tuple):
        for source in [data] if isinstance(data, str | Path) else data:
            found = read_dat(instance_path(source), model)
            for name, value in found.values.items():
                earlier = given.values.get(name)
                given.values[name] = earlier | value if isinstance(earlier, dict) else value
            given.defaults |= found.defaults
            given.places |= {name: f"{source}, line {line}" for name, line in found.lines.items()}
    else:
        raise InputError(f"Data must be a path or a dict of sets and parameters, not a {type(data).__name__}.")
    for name, value in overrides.items():
        if entry := re.fullmatch(r"(\w+)\[(.+)\]", name):
            name = entry[1]
            index = tuple(parse_token(part.strip() or '""') for part in entry[2].split(","))
            given.patches.setdefault(name, {})[index if len(index) > 1 else index[0]] = value
        else:
            given.values[name] = value
        given.places[name] = f"{source_name(data)}, as overridden"
    given.values = {name: value for name, value in given.values.items() if value is not None}
    return given


def _construct_data(model: pyo.AbstractModel, data: Data, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Construct a model's sets and parameters in order, checking each against those before it."""
    with PauseGC():
        given = _gather(model, data, overrides)
        components = declared(model)
        checked: dict[str, Any] = {}
        name = ""
        try:
            for name in [*given.values, *given.defaults, *given.patches]:
                if name not in components:
                    raise InputError(unknown_name(name, model))
            name = ""
            shapes.infer_sets(components, given.values)
            shapes.check_clocks(components, given.values)
            for component in _data_components(model):
                name = component.local_name
                value = _checked_value(component, given) if name in components else None
                if value is not None:
                    checked[name] = value
                if name == "data_check":
                    _run_library_checks(model)
                _construct(component, value)
        except ValueError as error:
            message = str(error)
            # A model's own check starts its message with the name of the parameter at fault.
            culprit = name if name in given.places else re.split(r"\W", message)[0]
            place = given.places.get(culprit, source_name(data))
            raise InputError(f"{place}: {message}{'' if message[-1:] in '.?' else '.'}") from None
    return checked


def _run_library_checks(model: pyo.AbstractModel) -> None:
    """The checks that a model names in `library_checks`, because they need more than a model file may import."""
    for name in getattr(model, "library_checks", ()):
        import_module(f"windstore.data.{name}").check(model)


def _construct(component: pyo.Component, value: object) -> None:
    with quiet_pyomo():
        component.construct(None if value is None or isinstance(value, dict) else {None: value})
    # The entries are checked already, and Pyomo's own checks of each would take most of a long file's time.
    if isinstance(value, dict) and component.mutable:
        component.store_values(value, check=False)
    elif isinstance(value, dict):
        component._data.update(value)  # noqa: SLF001


def _data_components(model: pyo.AbstractModel) -> Iterator[pyo.Component]:
    """Sets and parameters, with the checks that come before the first variable."""
    past_data = False
    for component in list(model.component_objects(descend_into=False)):
        past_data = past_data or component.ctype is pyo.Var
        is_check = component.ctype in (pyo.BuildAction, pyo.BuildCheck) and not past_data
        if is_check or component.ctype in (pyo.Set, pyo.RangeSet, pyo.Param):
            yield component


def _checked_value(component: pyo.Component, given: _Given) -> object:
    name = component.local_name
    value: Any = given.values.get(name, given.defaults.get(name))
    if name in given.patches and not (component.ctype is pyo.Param and component.is_indexed()):
        raise InputError(f"{name} has no index.")
    if value is None and name not in given.patches:
        is_empty = component.is_indexed() and any(len(f) == 0 for f in component.index_set().subsets())
        if is_required(component) and not is_empty:
            raise checks.missing(component)
        return None
    if component.ctype is pyo.Set:
        members = [shapes.plain(member) for member in (value if shapes.is_collection(value) else [value])]
        checks.check_members(component, members)
        return members
    if not component.is_indexed():
        if shapes.is_collection(value):
            raise InputError(f"{name} takes one value, not a {type(value).__name__}.")
        checks.check_entries(component, {None: shapes.plain(value)})
        return int(value) if component.domain.isdiscrete() and isinstance(value, float) else shapes.plain(value)
    component.index_set().construct()
    entries = shapes.flatten(component, {} if value is None else value) | given.patches.get(name, {})
    if name in given.defaults:
        entries = shapes.flatten(component, given.defaults[name]) | entries
    checks.check_entries(component, entries)
    return entries
