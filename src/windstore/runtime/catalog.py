"""The bundled models and instances, found without importing any of them."""

import re
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from windstore import instances, models
from windstore.errors import InputError, suggest
from windstore.runtime.files import note_read

if TYPE_CHECKING:
    import pyomo.environ as pyo

Model: TypeAlias = "str | Path | pyo.AbstractModel"

# The functions of a model file by which `pyomo solve` lets it change what is solved.
_BUILDING_HOOKS = ("pyomo_preprocess", "pyomo_create_model", "pyomo_create_dataportal", "pyomo_modify_instance")

MODEL_FOLDER = Path(models.__file__).parent
INSTANCE_FOLDER = Path(instances.__file__).parent


class BundledInstance(NamedTuple):
    """A bundled `.dat` file, as its first line describes it."""

    model: str
    description: str


def list_models() -> dict[str, str]:
    """The name of each model, with the question that it answers."""
    return _questions().copy()


@cache
def _questions() -> dict[str, str]:
    files = sorted(MODEL_FOLDER.glob("[!_]*.py"))
    return {path.stem: _first_line(path).strip('"') for path in files}


def list_instances() -> dict[str, BundledInstance]:
    """The name of each bundled instance, with its model and a line about it."""
    found = {}
    for path in sorted(INSTANCE_FOLDER.glob("*.dat")):
        model, _, description = _first_line(path).lstrip("# ").partition(": ")
        found[path.stem] = BundledInstance(model, description)
    return found


def instance_path(name: str | Path) -> Path:
    """The file that a DATA argument means: a path if it exists, or else a bundled instance."""
    path = Path(name).expanduser()
    bundled = INSTANCE_FOLDER / f"{str(name).removesuffix('.dat')}.dat"
    is_bare_name = path.name == str(name)
    if is_bare_name and not path.is_file() and bundled.is_file():
        return bundled
    if path.exists():
        return path
    if is_bare_name:
        raise InputError(f"{name}: no such file or bundled instance. {suggest(path.stem, list_instances())}")
    raise InputError(f"{name}: no such file.")


def bundled_file(name: str) -> Path:
    """The file of a bundled model or instance."""
    files = {model: MODEL_FOLDER / f"{model}.py" for model in list_models()}
    files |= {instance: INSTANCE_FOLDER / f"{instance}.dat" for instance in list_instances()}
    if Path(name).stem not in files:
        raise InputError(f"There is no bundled model or instance {name}. {suggest(name, files, most=30)}")
    return files[Path(name).stem]


def create_model(model: Model) -> "pyo.AbstractModel":
    """A fresh AbstractModel from a model's name, the path of its file, or an AbstractModel to copy."""
    if not isinstance(model, str | Path):
        if model.is_constructed():
            raise InputError(f"{model.name} is built already. Give an AbstractModel, or solve it with solve_instance.")
        return model.clone()
    path = Path(model)
    if path.suffix == ".py" and path.is_file():
        if not is_our_model(path):
            raise InputError(f"{model} is not a windstore model. Solve it with pyomo solve --solver=NAME.")
        return _model_in_file(path)
    name = str(model).removesuffix(".py")
    if name not in list_models():
        raise InputError(f"There is no model {model}. {suggest(name, list_models())}")
    return import_module(f"windstore.models.{name}").create_model()


def _model_in_file(path: Path) -> "pyo.AbstractModel":
    """The model that `pyomo solve` would use: the file's `model`, with whatever was added to it after it was made."""
    from pyomo.common.fileutils import import_file

    note_read(path)
    try:
        module = import_file(str(path), clear_cache=True)
        model = module.model if hasattr(module, "model") else module.create_model()
    except Exception as error:  # it is the user's own code
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if Path(frame.filename).name == path.name]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise InputError(f"{place}: {error} ({type(error).__name__}).") from error
    if hooks := [name for name in _BUILDING_HOOKS if hasattr(module, name)]:
        raise InputError(f"{path} defines {hooks[0]}, which only pyomo solve runs. Solve it with that.")
    return create_model(model)


def is_our_model(path: Path) -> bool:
    """Whether a file is one of our models or an edited copy. The file is read, never run."""
    try:
        source = path.read_bytes()
    except OSError:
        return False
    return re.search(rb"""(?m)^[^#\n]*AbstractModel\(name=["']windstore_\w+["']""", source) is not None


def _first_line(path: Path) -> str:
    with path.open(encoding="utf-8") as file:
        return file.readline().strip()
