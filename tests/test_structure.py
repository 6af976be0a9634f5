"""What holds the tree together: imports, the reference, the lessons and the links."""

import ast
import re
import sys

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import ROOT, run_program

import windstore
from windstore.data.components import equation_number
from windstore.runtime.catalog import create_model

LAYERS = [
    {"_version", "course", "errors", "instances", "models", "scenario_tools"},
    {"runtime"},
    {"series"},
    {"data"},
    {"solvers"},
    {"plant"},
    {"methods"},
    {"markets"},
    {"policies"},
    {"sppy", "studies"},
    {"reports"},
    {"cli"},
]
PACKAGE = ROOT / "src" / "windstore"
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), ROOT / "instances" / "README.md"]


def imports_of(path):
    """Every import in a file, late ones too, as dotted names."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way():
    source = ROOT / "src"
    files = {
        ".".join(p.relative_to(source).with_suffix("").parts).removesuffix(".__init__"): p
        for p in PACKAGE.rglob("*.py")
    }
    layer = {name: height for height, names in enumerate(LAYERS) for name in names}
    graph = nx.DiGraph()
    for module, path in files.items():
        if module in ("windstore", "windstore.__main__", "windstore.cli"):  # they only hand over, late
            continue
        for target in (
            name for name in imports_of(path) if name.startswith("windstore.") and "__version__" not in name
        ):
            assert layer[target.split(".")[1]] <= layer[module.split(".")[1]], f"{module} imports {target}"
            graph.add_edge(module, target if target in files else target.rpartition(".")[0])
    assert graph.number_of_edges() > 100
    assert list(nx.simple_cycles(graph)) == []


@pytest.mark.parametrize(
    ("folder", "allowed"), [("models", {"pyomo", "numpy"}), ("scenario_tools", {"numpy", "scipy", "pandas"})]
)
def test_models_and_scenario_tools_stand_alone(folder, allowed):
    used = {name.split(".")[0] for path in (ROOT / folder).glob("*.py") for name in imports_of(path)}
    assert used - sys.stdlib_module_names == allowed


def folders_in(path):
    return {found.parent.name for found in path.glob("*/__init__.py")}


def test_solvers_know_no_model_and_each_folder_of_methods_knows_one():
    for path in (PACKAGE / "solvers").glob("*.py"):
        assert not [name for name in imports_of(path) if name.startswith(("windstore.models", "windstore.plant"))], path
    assert folders_in(PACKAGE / "methods") <= set(windstore.list_models())
    for path in PACKAGE.glob("methods/*/*.py"):
        used = {
            name.split(".")[2]
            for name in imports_of(path)
            if name.startswith(("windstore.methods", "windstore.models"))
        }
        assert used & set(windstore.list_models()) <= {path.parent.name}, path


@pytest.mark.parametrize("name", windstore.list_models())
def test_a_model_file_never_sets_a_solution(name):
    source = (ROOT / "models" / f"{name}.py").read_text(encoding="utf-8")
    assert not re.search(r"\.value [-+]?= |set_value", source)


@pytest.mark.parametrize("name", sorted(folders_in(PACKAGE / "studies") - {"owner"}))
def test_every_study_has_the_same_shape(name):
    result = getattr(windstore, f"{name.capitalize()}Result")
    assert getattr(windstore, name).__module__ == f"windstore.studies.{name}.study"
    assert result.__module__ == f"windstore.studies.{name}.result"
    if name not in ("papers", "convert", "check", "exercises"):  # they have no figures of their own
        assert windstore.figures.dispatch(result).__module__ == f"windstore.reports.figures.{name}"


def test_tests_mirror_the_source():
    tested = {path.parent.name for path in ROOT.glob("tests/*/test_*.py")} - {"released"}
    assert tested == folders_in(PACKAGE) | {"course", "instances", "models", "scenario_tools"}


def test_every_package_is_installed():
    listed = set((ROOT / "setup.cfg").read_text(encoding="utf-8").split())
    assert {".".join(path.parent.relative_to(ROOT / "src").parts) for path in PACKAGE.rglob("__init__.py")} <= listed


def test_public_names_are_those_that_type_checkers_see():
    assert windstore.__all__ == sorted(name.rpartition(".")[2] for name in imports_of(PACKAGE / "__init__.pyi"))


def test_only_the_command_line_prints_and_only_reports_draw():
    for path in (ROOT / "src").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        assert path.parent.name == "cli" or not re.search(r"\bprint\(", text), path
        assert "reports" in path.relative_to(ROOT).parts or "matplotlib" not in text, path


def test_the_reference_is_what_the_code_says(tmp_path):
    assert run_program("python", ROOT / "scripts" / "build_reference.py", ".", folder=tmp_path).returncode == 0
    for name in ("models.md", "commands.md", "python.md"):
        written, fresh = (
            folder.joinpath(name).read_text(encoding="utf-8") for folder in (ROOT / "docs/reference", tmp_path)
        )
        assert written == fresh, "run scripts/build_reference.py"


@pytest.mark.parametrize("name", windstore.list_models())
def test_a_lessons_equations_are_its_models(name):
    rows = create_model(name).component_objects((pyo.Objective, pyo.Constraint))
    lesson = (ROOT / "docs" / "course" / f"{name}.md").read_text(encoding="utf-8")
    assert dict(re.findall(r"(?m)^[|-] \((\d+)\) (?:\| )?`(\w+)`", lesson)) == {
        equation_number(row): row.local_name for row in rows
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
