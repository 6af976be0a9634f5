"""`pyomo solve` for our models: Pyomo's options and hooks, around our loader and solver layer."""

import gc
import io
import re
import shlex
import sys
import time
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.common.config import ConfigDict
from pyomo.common.dependencies import yaml_available
from pyomo.common.gc_manager import PauseGC
from pyomo.opt import SolverResults
from pyomo.scripting import util
from pyomo.scripting.plugins.solve import create_temporary_parser

from windstore.cli.console import echo
from windstore.cli.progress import showing_progress
from windstore.data import load_instance, source_name
from windstore.data.components import Label
from windstore.data.dat_reader import parse_token
from windstore.errors import InputError, WindstoreError, suggest
from windstore.methods.head_start import head_start
from windstore.methods.solving import solve_with
from windstore.reports.pyomo_results import format_results
from windstore.reports.text import render
from windstore.runtime.catalog import instance_path
from windstore.runtime.files import is_among, read_text, write_text
from windstore.solvers.program import Settings
from windstore.solvers.solve import Solution
from windstore.studies.solve.study import summarise

_INCLUDED = re.compile(r"""(?:include|load)\s+("[^"]+"|'[^']+'|[^\s;]+)""")


def run(solver: str | None, arguments: list[str]) -> Bunch:
    config = pyo.SolverFactory("glpk").config_block()  # Pyomo's options, the same for every solver
    parser = create_temporary_parser()
    config.initialize_argparse(parser)
    parsed = parser.parse_args(arguments)
    config.import_argparse(parsed)
    config.model.filename = parsed.model_or_config_file
    quiet = config.runtime.logging == "quiet"
    state = Bunch(options=config)
    try:
        _protect_inputs(config, parsed.data_files)  # now, since Pyomo's next step empties --logfile
        with util.PyomoCommandLogContext(config), PauseGC():
            outcome = _solve(solver, state, parsed.data_files, quiet)
            gc.freeze()  # Python would spend seconds collecting a large model on its way out
    except WindstoreError as error:
        print(f"Error: {error}", file=sys.stderr)
        return Bunch(retval=None, errorcode=error.exit_status)
    finally:
        for plugin in (state.local or {}).get("_usermodel_plugins", ()):  # or they would serve the next model too
            plugin.deactivate()
    return Bunch(retval=outcome, errorcode=0)


def _solve(solver: str | None, state: Bunch, files: list[str], quiet: bool) -> Bunch:
    config = state.options
    settings = _settings(solver, config)
    output = config.postsolve
    results_format = _results_format(output)
    _check_options(config)
    # Pyomo's steps would print a line each, between our progress and our result.
    config.runtime.logging, util.start_time = "quiet", time.time()
    with nullcontext() if quiet or settings.stream else showing_progress():
        model = _import_model(state, files)
        _protect_inputs(config, config.data.files.value())  # a hook may have named other files
        if config.runtime.only_instance:
            return Bunch(instance=_build(state, model, files))
        with head_start(getattr(model, "review_solution", None), files, {}, settings):
            instance = _build(state, model, files)
            solution = solve_with(instance, settings)
        results = format_results(instance, solution, results_format, bool(len(config.solvers[0].suffixes)))

    if output.show_results:
        closing = results
    else:
        path = _results_path(output)
        write_text(path, results)
        closing = "" if quiet else f"The whole solution is in {path}"
    summary = "" if quiet else render(summarise(instance, solution, source_name(files)))
    if summary or closing:
        echo(f"{summary}\n\n{closing}".strip())
    if output.summary:
        instance.display()
    _run_closing_hooks(state, instance, solution)
    return Bunch(instance=instance)


def _import_model(state: Bunch, files: list[str]) -> object:
    """Run the model's file and any preprocessing. None if a hook is to make the model."""
    config = state.options
    config.data.files = [str(instance_path(name)) for name in files]
    util.apply_preprocessing(state)
    return getattr(state.local.usermodel, config.model.object_name or "model", None)


def _build(state: Bunch, model: object, files: list[str]) -> pyo.ConcreteModel:
    """Load plain `.dat` files ourselves; Pyomo then applies its transformations and hooks as usual."""
    config = state.options
    module, name = state.local.usermodel, config.model.object_name or "model"
    if _is_plain(config, model):
        if not len(config.data.files):
            raise InputError(f"{config.model.filename} needs a data file after it; `windstore list` shows some.")
        unchanged = [str(instance_path(name)) for name in files] == config.data.files.value()  # a hook may change them
        setattr(module, name, load_instance(model, files if unchanged else config.data.files.value()))
        config.model.object_name = name
    try:
        return util.create_model(state).instance
    except (OSError, ValueError, RuntimeError, SystemExit) as error:  # how Pyomo refuses a model or its data
        raise InputError(f"{source_name(files) or config.model.filename}: {' '.join(str(error).split())}") from None


def _is_plain(config: ConfigDict, model: object) -> bool:
    """Whether this is an abstract model with `.dat` files, and no hook has a part in joining them."""
    hooks = util.IPyomoScriptCreateModel, util.IPyomoScriptCreateDataPortal, util.IPyomoScriptPrintModel
    is_abstract = isinstance(model, pyo.AbstractModel) and not model.is_constructed()
    other_data = len(config.data.namespaces) or any(p.endswith((".py", ".yml", ".yaml")) for p in config.data.files)
    return is_abstract and not other_data and not any(len(util.ExtensionPoint(hook)) for hook in hooks)


def _run_closing_hooks(state: Bunch, instance: pyo.ConcreteModel, solution: Solution) -> None:
    """The functions that Pyomo calls with the results, in its order."""
    hooks = [*util.ExtensionPoint(util.IPyomoScriptPrintResults), *util.ExtensionPoint(util.IPyomoScriptSaveResults)]
    if hooks or len(state.options.postprocess) or len(util.ExtensionPoint(util.IPyomoScriptPostprocess)):
        results = _results_object(instance, solution, bool(len(state.options.solvers[0].suffixes)))
        for hook in hooks:
            hook.apply(options=state.options, instance=instance, results=results)
        util.apply_postprocessing(state, instance=instance, results=results)


def _check_options(config: ConfigDict) -> None:
    for name in config.transform:
        if name not in pyo.TransformationFactory:
            raise InputError(f"--transform: there is no {name}. {suggest(name, pyo.TransformationFactory)}")
    for script in (*config.preprocess, *config.postprocess):
        if script.endswith(".py") and not Path(script).is_file():
            raise InputError(f"There is no file {script}.")
    for suffix in config.solvers[0].suffixes:
        if "dual" not in suffix and suffix != ".*":
            raise InputError(f"--solver-suffix is {suffix}, and only dual is supported.")


def _settings(solver: str | None, config: ConfigDict) -> Settings:
    chosen = config.solvers[0]
    options = {}
    try:
        pairs = shlex.split(chosen.options_string or "")
    except ValueError as error:
        raise InputError(f"--solver-options: {str(error).lower()}.") from None
    for pair in pairs:
        name, _, value = pair.partition("=")
        options[name] = parse_token(value) if value else ""
    pyomo_limit, limit, gap = (_take_number(options, name) for name in ("timelimit", "time_limit", "gap"))
    stream = config.runtime.stream_output or config.postsolve.print_logfile
    return Settings(solver, pyomo_limit or limit, gap, options, stream, chosen.solver_executable)


def _take_number(options: dict[str, Label], name: str) -> float | None:
    value = options.pop(name, None)
    if isinstance(value, str):
        raise InputError(f"--solver-options: {name}={value} is not a number.")
    return value


def _results_format(output: ConfigDict) -> str:
    if output.results_format not in (None, "json", "yaml"):
        raise InputError(f"--results-format is {output.results_format}. Choose json or yaml.")
    by_ending = {"json": "json", "yml": "yaml", "yaml": "yaml"}.get(str(output.save_results).split(".")[-1])
    return str(output.results_format or by_ending or ("yaml" if yaml_available else "json"))


def _results_path(output: ConfigDict) -> str:
    return str(output.save_results or ("results.json" if _results_format(output) == "json" else "results.yml"))


def _protect_inputs(config: ConfigDict, files: list[str]) -> None:
    """Refuse to write over the model, a script or the data."""
    scripts = config.model.filename, *config.preprocess, *config.postprocess
    read = {Path(script) for script in scripts} | _with_included(instance_path(name) for name in files)
    for option, name in _files_to_write(config).items():
        if is_among(Path(name), read):
            raise InputError(f"{name} is read by this run, and would be overwritten. Name another file with {option}.")


def _files_to_write(config: ConfigDict) -> dict[str, str]:
    """By option. Each solver has its own names for its logs, so any word among its options may be a file."""
    options = _settings(None, config).options
    named = {f"--solver-options {name}": value for name, value in options.items() if isinstance(value, str)}
    if not (config.postsolve.show_results or config.runtime.only_instance):
        named["--save-results"] = _results_path(config.postsolve)
    return named | ({"--logfile": config.runtime.logfile} if config.runtime.logfile else {})


def _with_included(paths: Iterable[Path]) -> set[Path]:
    """Data files, and those that they `include` or `load` in turn."""
    found: set[Path] = set()
    waiting = list(paths)
    while waiting:
        path = waiting.pop()
        if path not in found and path.suffix == ".dat" and path.is_file():
            text = re.sub("#.*", "", read_text(path))
            waiting += [Path(name.strip("'\"")) for name in _INCLUDED.findall(text)]
        found.add(path)
    return found


def _results_object(instance: pyo.Block, solution: Solution, with_duals: bool) -> SolverResults:
    """The results as the object that Pyomo's hooks expect."""
    results = SolverResults()
    results.read(istream=io.StringIO(format_results(instance, solution, "json", with_duals)), format="json")
    return results
