"""One loader: a `.dat` file, a dict or pandas objects become checked data, and then an instance."""

import re
import traceback
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from importlib import import_module
from itertools import islice
from textwrap import shorten

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from windstore.data import checks, shapes
from windstore.data.components import Entries, Values, index_sets, label, quiet_pyomo
from windstore.data.dat_reader import ModelData
from windstore.data.faults import MOST_FAULTS, Fault, refusal
from windstore.data.schema import declared, has_initial_values, is_required, own_names, settable, unknown_name
from windstore.data.sources import Data, gather, source_name
from windstore.errors import InputError
from windstore.runtime.catalog import Model, create_model
from windstore.runtime.limits import MOST_VARIABLES
from windstore.runtime.progress import announce


def read_data(model: Model, data: Data, /, **overrides: object) -> Values:
    """Check data against a model, and return them as a dict of numbers, lists (sets) and dicts.

    `model` is a model's name or an AbstractModel. `data` is the path of a `.dat` file, a workbook or a folder of CSV
    files, the name of a bundled instance, a list of those (later files win), or a dict whose values may be lists,
    arrays or pandas objects.
    Keyword arguments replace single parameters. Defaults are not filled in.
    """
    parameters = create_model(model)
    checked = _construct_data(parameters, data, overrides)
    return checked.values | {name: _with_default(parameters.component(name)) for name in checked.defaults}


def _with_default(parameter: pyo.Param) -> object:
    if not parameter.is_constructed() or not parameter.index_set().isfinite():
        raise InputError(f"The default of {parameter.name} cannot be written out. Use load_instance for these data.")
    return parameter.extract_values()


def load_parameters(model: Model, data: Data, /, **overrides: object) -> pyo.AbstractModel:
    """The model with only its sets and parameters built: checked data with defaults, at little cost."""
    parameters = create_model(model)
    _construct_data(parameters, data, overrides)
    return parameters


def load_instance(model: Model, data: Data, /, **overrides: object) -> pyo.ConcreteModel:
    """Build a Pyomo instance from checked data. The arguments are those of `read_data`."""
    abstract = create_model(model)
    parameters = create_model(abstract)
    checked = _construct_data(parameters, data, overrides)
    _refuse_too_many_variables(parameters, source_name(data))
    announce("Building the model")
    pyomo_data = {name: _pyomo_form(value) for name, value in checked.values.items()}
    for name, default in checked.defaults.items():
        abstract.component(name).set_default(default)
    try:
        with quiet_pyomo():
            return abstract.create_instance({None: pyomo_data})
    except Exception as error:  # from a check that needs the whole model, or from any rule that a user has added
        # Pyomo tells only its log which component it was building.
        frames = (frame.f_locals for frame, _ in traceback.walk_tb(error.__traceback__))
        name = next((str(frame["component_name"]) for frame in frames if "component_name" in frame), "")
        if isinstance(error, ValueError) and name in own_names(abstract):
            raise InputError(f"{source_name(data)}: {str(error).rstrip('.')}.") from None
        raise InputError(f"{source_name(data)}: {_pyomos_refusal(name, error)}") from error


def _pyomos_refusal(name: str, error: Exception) -> str:
    cause = str(error) if isinstance(error, ValueError | RuntimeError) else f"{error} ({type(error).__name__})"
    return f"Pyomo cannot build {name or 'the model'}: {shorten(cause, 300)}"


def _refuse_too_many_variables(parameters: pyo.AbstractModel, source: str) -> None:
    variables = parameters.component_objects(pyo.Var, descend_into=False)
    counts = {variable.local_name: checks.entry_count(variable) for variable in variables}
    if (total := sum(counts.values())) > MOST_VARIABLES:
        largest = max(counts, key=counts.__getitem__)
        raise InputError(
            f"{source}: the model would have {total:,} variables, most of them in {largest}. "
            f"The limit is {MOST_VARIABLES:,}, for memory's sake."
        )


def _construct_data(model: pyo.AbstractModel, data: Data, overrides: Mapping[str, object]) -> ModelData:
    """Construct a model's sets and parameters in order, checking each against those before it.

    The `defaults` that come back are those that a file gives for a user's own parameters. Ours have theirs filled in.
    """
    with PauseGC():
        given, source = gather(model, data, overrides), source_name(data)
        components, ours = settable(model), own_names(model)
        _settle_names(model, given, source)
        try:
            shapes.infer_sets(declared(model), given.values)
            shapes.check_clocks(components, given.values)
        except ValueError as error:
            raise refusal([*given.faults, _fault("", str(error), given, source)], source) from None
        with quiet_pyomo():
            checked = ModelData(_construct_each(model, given, source))
    if given.faults:
        raise refusal(given.faults, source)
    checked.defaults = {name: given.defaults[name] for name in components if name in given.defaults.keys() - ours}
    return checked


def _settle_names(model: pyo.AbstractModel, given: ModelData, source: str) -> None:
    """Set unknown names aside as faults, and make a scalar's default its value: it has no other entries to fill."""
    components = settable(model)
    for named in (given.values, given.defaults, given.patches):
        for name in [name for name in named if name not in components]:
            given.faults.append(_fault(name, unknown_name(name, model), given, source))
            given.unread.update(get_close_matches(str(name), components, 1))
            del named[name]
    for name in [name for name in given.defaults if not components[name].is_indexed()]:
        given.values.setdefault(name, given.defaults.pop(name))


def _construct_each(model: pyo.AbstractModel, given: ModelData, source: str) -> Values:
    """After a fault, go on with all that does not rest on what is `broken`. The model's own checks need everything."""
    ours, takes_data = own_names(model), declared(model)
    values: Values = {}
    broken, can_construct, is_past_a_check = set[str](), True, False
    for component in _data_components(model):
        name, is_check = component.local_name, component.ctype in (pyo.BuildAction, pyo.BuildCheck)
        is_past_a_check |= is_check
        if given.faults and is_past_a_check:
            break  # what follows counts on the check, which may have refused a set too large to build
        if given.faults and (name not in ours or _rests_on(component, broken, given)):
            broken.add(name)
            continue
        try:
            if name in ours:
                value = _construct_own(component, given, is_declared=name in takes_data)
            else:
                value = _plain_value(component, given)
                can_construct = can_construct and _construct_users(component, value, given.defaults)
        except _EntryError as error:
            broken.add(name)
            place = given.places.get(name, source)
            given.faults += [Fault(name, given.entry_place(name, at) or place, cause) for at, cause in error.findings]
        except ValueError as error:
            broken.add(name)
            if name in takes_data or not given.faults:  # else a rule has failed for want of what is broken
                given.faults.append(_fault(name, str(error), given, source))
        else:
            values |= {} if value is None else {name: value}
    return values


def _rests_on(component: pyo.Component, broken: set[str], given: ModelData) -> bool:
    if component.ctype is not pyo.Param:
        return component.local_name in given.unread
    return any(needed.local_name in broken for needed in (*index_sets(component), component.domain))


def _fault(name: str, message: str, given: ModelData, source: str) -> Fault:
    # A model's own check starts its message with the name of the parameter at fault, and often with its entry.
    culprit = name if name in given.places else re.split(r"\W", message)[0]
    place, entries = given.places.get(culprit, source), given.values.get(culprit)
    if culprit in given.finders:
        indices = entries if isinstance(entries, dict) else [None]
        named = (given.entry_place(culprit, index) for index in indices if message.startswith(label(culprit, index)))
        place = next(named, None) or place
    return Fault(name, place, message)


class _EntryError(Exception):
    """A component cannot be built. With no findings, its faults are noted already."""

    def __init__(self, findings: list[checks.Finding]) -> None:
        self.findings = findings


def _require_none(findings: Iterable[checks.Finding]) -> None:
    if found := list(islice(findings, MOST_FAULTS + 1)):
        raise _EntryError(found)


def _data_components(model: pyo.AbstractModel) -> Iterator[pyo.Component]:
    """Sets and parameters, with the checks that come before the first variable."""
    past_data = False
    for component in list(model.component_objects(descend_into=False)):
        past_data = past_data or component.ctype is pyo.Var
        is_check = component.ctype in (pyo.BuildAction, pyo.BuildCheck) and not past_data
        if is_check or component.ctype in (pyo.Set, pyo.RangeSet, pyo.Param):
            yield component


def _construct_own(component: pyo.Component, given: ModelData, is_declared: bool) -> object:
    """Check and construct one of our own components, and return its data."""
    model, name = component.parent_block(), component.local_name
    if name == "data_check":  # first, the checks that need more than a model file may import
        for module in getattr(model, "library_checks", ()):
            import_module(f"windstore.data.{module}").check(model)
    value = _checked_value(component, given) if is_declared or name in given.values else None
    try:
        _construct(component, value)
    except ValueError:
        raise
    except Exception as error:  # from a rule that a user has edited
        raise InputError(_pyomos_refusal(name, error)) from error
    return value


def _construct_users(component: pyo.Component, value: object, defaults: Mapping[str, object]) -> bool:
    """A user's own sets and parameters get no checks but Pyomo's: a set may be empty, and a parameter sparse.

    False if the rule fails without data. It may use a variable or a block, which only an instance has.
    """
    name = component.local_name
    try:
        if name in defaults:
            component.set_default(defaults[name])
        component.construct(_pyomo_form(value))
    except Exception as error:  # a rule may raise anything
        if value is not None or (name == "data_check" and isinstance(error, ValueError)):
            raise InputError(_pyomos_refusal(name, error)) from None
        return False
    return True


def _pyomo_form(value: object) -> object:
    return value if value is None or isinstance(value, dict) else {None: value}


def _construct(component: pyo.Component, value: object) -> None:
    component.construct(None if isinstance(value, dict) else _pyomo_form(value))
    # The entries are checked already, and Pyomo's own checks of each would take most of a long file's time.
    if isinstance(value, dict) and component.mutable:
        component.store_values(value, check=False)
    elif isinstance(value, dict):
        component._data.update(value)  # noqa: SLF001


def _patches(component: pyo.Component, given: ModelData) -> Entries:
    patches = given.patches.get(component.local_name, {})
    if patches and not (component.ctype is pyo.Param and component.is_indexed()):
        raise InputError(f"{component.local_name} has no index.")
    return patches


def _plain_value(component: pyo.Component, given: ModelData) -> object:
    value, patches = given.values.get(component.local_name), _patches(component, given)
    if value is None:
        return patches or None
    if component.ctype is pyo.Set and component.is_indexed():
        return {shapes.plain(index): shapes.members(members) for index, members in dict(value).items()}
    if component.ctype is pyo.Set:
        return shapes.members(value)
    if not component.is_indexed():
        return shapes.plain(value)
    if not isinstance(value, Mapping):
        component.index_set().construct()
    return shapes.flatten(component, value) | patches


def _checked_value(component: pyo.Component, given: ModelData) -> object:
    name, patches = component.local_name, _patches(component, given)
    value, default = given.values.get(name), given.defaults.get(name)
    if value is None and default is None and not patches:
        if name in given.unread or any(item[0] == name for item in given.unread if isinstance(item, tuple)):
            raise _EntryError([])
        if is_required(component) and all(map(len, index_sets(component))):
            _require_none([(None, str(checks.missing(component)))])
        return None
    if component.ctype is pyo.Set:
        members = shapes.members(value)
        _require_none(checks.member_faults(component, members))
        return members
    if not component.is_indexed():
        return _checked_scalar(component, value)
    component.index_set().construct()
    checks.check_size(component)
    entries = shapes.flatten(component, {} if value is None else value) | patches
    if default is not None:  # as in Pyomo, only for what neither the data nor the model's `initialize` gives
        entries = shapes.flatten(component, default) | _initial_entries(component) | entries
    _require_none(_entry_faults(component, entries, given))
    return entries


def _entry_faults(component: pyo.Param, entries: Entries, given: ModelData) -> Iterator[checks.Finding]:
    name = component.local_name
    strangers = list(islice(checks.index_faults(component, entries), MOST_FAULTS + 1))
    yield from strangers
    if not strangers and name not in given.unread:  # a misspelt label leaves its entries missing, too
        yield from checks.missing_entries(
            component,
            entries,
            lambda index: (name, index) in given.unread,
            lambda index: given.entry_place(name, index),
        )
    yield from checks.value_faults(component, entries)


def _checked_scalar(component: pyo.Param, value: object) -> object:
    if shapes.is_collection(value):
        raise InputError(f"{component.local_name} takes one value, not a {type(value).__name__}.")
    _require_none(checks.value_faults(component, {None: shapes.plain(value)}))
    return int(value) if component.domain.isdiscrete() and isinstance(value, float) else shapes.plain(value)


def _initial_entries(component: pyo.Param) -> Entries:
    if not has_initial_values(component):
        return {}
    _construct(component, None)
    return {index: pyo.value(entry) for index, entry in component.sparse_items()}
