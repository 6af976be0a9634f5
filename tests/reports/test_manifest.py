"""Nothing of the user's is lost, and a folder holds one run."""

import json
import os
import shutil
import zipfile
from functools import partial
from pathlib import Path

import pytest
from support import ROOT, STORED, cli, refusal

import windstore
from windstore.cli.outputs import reserved_files
from windstore.reports.manifest import MANIFEST
from windstore.studies.papers.inputs import Entry

FAULTS = ROOT / "tests" / "faults"
BID = "bid", "reserve_bidding_classroom"


@pytest.fixture(autouse=True)
def in_a_folder_with_prices(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.setattr("windstore.reports.page.figures", lambda result: {})  # drawing is most of the time
    shutil.copy(FAULTS / "stale_files_stay" / "prices.csv", tmp_path)


@pytest.fixture
def two_papers(monkeypatch):
    studies = {
        Entry("prices", "", ""): partial(windstore.prices, "three_bus"),
        Entry("bid", "", ""): partial(windstore.bid, BID[1]),
    }
    monkeypatch.setattr("windstore.studies.papers.study.full_studies", lambda: studies)


def run(*arguments):
    result = cli(*arguments)
    assert result.exit_code == 0, result.stderr
    return result


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def refused(*arguments):
    """The message of a refusal that changed nothing."""
    before, message = everything(), refusal(*arguments)
    assert everything() == before
    return message


def names_in(folder):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.name != MANIFEST}


def test_project_file_is_overwritten(monkeypatch):
    shutil.copytree(FAULTS / "project_file_is_overwritten" / "mine", "copy")
    monkeypatch.setattr(windstore, "invest", lambda **_: pytest.fail("the work began"), raising=False)
    assert "project.toml" in refused("invest", "copy/project.toml", "--discount-rate", 0.03, "--out", "copy")


def test_stale_files_stay():
    for capacity in (2, 3):
        run("value", "--prices", "prices.csv", "--rating", 1, "--capacity", capacity, "--out", "results")
        Path("results", f"mine_{capacity}MWh.json").write_text("mine")
    policies = {path.name for path in Path("results").glob("*.json")}
    assert policies == {"adaptive_3MWh.json", "threshold_3MWh.json", "mine_2MWh.json", "mine_3MWh.json"}


def test_another_commands_run_goes_and_the_users_files_stay():
    run("prices", "three_bus", "--out", "out")
    Path("out/sweep.csv").write_text("mine, with a name that bid writes only in a sweep")
    Path("out/realtime.csv").write_text("edited")
    for _ in range(2):
        assert "realtime.csv" in run(*BID, "--out", "out").stderr
        assert names_in("out") == {"bids.csv", "report.html", "sweep.csv", "realtime.csv"}
    assert Path("out/realtime.csv").read_text() == "edited"
    assert "edited or read: realtime.csv" in Path("out/report.html").read_text(encoding="utf-8")
    assert "not from an earlier run" in refused(*BID, "--capacity", 2, "--out", "out")
    assert "was changed" in refused("prices", "three_bus", "--out", "out")


@pytest.mark.parametrize("make", [Path.touch, Path.mkdir, lambda path: path.symlink_to("../nowhere")])
@pytest.mark.parametrize("name", ["bids.csv", "report.html"])
def test_a_name_of_ours_that_the_user_took(name, make):
    Path("out").mkdir()
    make(Path("out", name))
    assert name in refused(*BID, "--out", "out")


def zipped():
    with zipfile.ZipFile("prices.zip", "w") as archive:
        archive.write("prices.csv")
    return shutil.move("prices.zip", "out/series.csv")


def linked(link):
    link(Path("out/series.csv").absolute(), "link.csv")
    return "link.csv"


ROUTES = {
    "plain": lambda: "out/series.csv",
    "roundabout": lambda: "out/../out/./series.csv",
    "home": lambda: "~/out/series.csv",
    "folder": lambda: "out",
    "symbolic link": partial(linked, os.symlink),
    "hard link": partial(linked, os.link),
    "zip": zipped,
}


@pytest.mark.parametrize("route", ROUTES)
def test_an_input_is_not_written_over_even_if_we_wrote_it(route):
    run("inspect", "prices.csv", "--out", "out")
    Path("out/gaps.csv").unlink()
    source = ROUTES[route]()
    assert "series.csv" in refused("inspect", source, "--out", "~/out")
    result, before = windstore.inspect(source), everything()
    with pytest.raises(windstore.InputError, match=r"series\.csv: this is an input"):
        windstore.write_report(result, "~/out")
    assert everything() == before


def test_our_own_project_file_as_the_input():
    run("invest", FAULTS / "project_file_is_overwritten/mine/project.toml", "--power-rating", 1, "--out", "out")
    assert "is an input" in refused("invest", "out/project.toml", "--discount-rate", 0.03, "--out", "out")
    result = windstore.invest(project=windstore.load_project("out/project.toml"))
    with pytest.raises(windstore.InputError, match="is an input"):
        windstore.write_report(result, "out")


@pytest.mark.parametrize(
    "data", [["out/reserve_bidding.dat"], ["outer.dat"], ["out/../out/reserve_bidding.dat", "--json"]]
)
def test_an_earlier_runs_file_stays_while_it_is_read(data):
    Path("outer.dat").write_text("# two deep\ninclude inner.dat;")
    Path("inner.dat").write_text('include "out/reserve_bidding.dat";')
    run("prices", "three_bus", "--out", "out")
    run("bid", *data, "--out", "out")
    assert names_in("out") == {"reserve_bidding.dat", "bids.csv", "report.html"}
    run("prices", "three_bus", "--bus", 3, "--out", "out")
    assert "bids.csv" not in names_in("out")


def test_each_study_knows_all_that_it_read_and_no_more():
    price = windstore.inspect("prices.csv").values
    for name, values in {"wind": 0 * price + 2, "load": price, "fcr": price}.items():
        values.rename(name).rename_axis("time").to_csv(f"{name}.csv")
    Path("products.csv").write_text("name,is_upward,duration_hours\nfcr,1,1\n")
    Path("fleet.csv").write_text(
        "name,power_max,cost_linear,cost_quadratic,cost_fixed,ramp_rate\ngas,500,10,0.1,0,500\n"
    )
    for name in (BID[1], "three_bus", "offering_classroom", "siting_classroom"):
        shutil.copy(windstore.instance_path(name), f"{name}.dat")
        shutil.copy(windstore.instance_path(name), f"{name}_test.dat")
    store = {"power_rating": 1, "capacity": 2, "train_days": 2}
    market = {"prices": "prices.csv", "realtime_prices": "load.csv", "reserves": "fcr.csv", "products": "products.csv"}
    studies = [
        (windstore.value, {"prices": "prices.csv", "wind": "wind.csv"}, store | {"rating": 5}),
        (windstore.trade, market, store),
        (windstore.invest, market, store | {"rating": 1}),
        (windstore.size, {"load": "load.csv", "wind": "wind.csv", "fleet": "fleet.csv"}, {}),
        (windstore.site, {"data": "siting_classroom.dat"}, {}),
        (windstore.solve, {"data": "three_bus.dat"}, {"model": "unit_commitment"}),
        (windstore.prices, {"data": "three_bus.dat", "test": "three_bus_test.dat"}, {}),
        (windstore.bid, {"data": f"{BID[1]}.dat", "test": f"{BID[1]}_test.dat"}, {}),
        (windstore.offer, {"data": "offering_classroom.dat", "test": "offering_classroom_test.dat"}, {}),
    ]
    for study, files, options in studies:
        assert study(**files, **options).files_read == {Path(name).resolve() for name in files.values()}, study


def test_a_script_may_use_one_folder_again_and_again():
    for bus in (2, 3):
        windstore.write_report(windstore.prices("three_bus", bus=bus), "prices")
        windstore.bid("prices/reserve_bidding.dat")
        assert f"bus {bus}" in Path("prices/reserve_bidding.dat").read_text()
    for limit in (1, 2):
        result = windstore.offer("offering_classroom", scenarios=2, overrides={"charge_limit": limit})
        windstore.write_report(result, "offer")
        assert windstore.load_policy("offer/controller.json").store.charge_limit == limit


@pytest.mark.parametrize("out", ["case.m", "prices.csv", "~/prices.csv", "link.dat"])
def test_convert_spares_its_inputs(out):
    shutil.copy(STORED / "case_1.m", "case.m")
    os.link("prices.csv", "link.dat")
    assert "is an input" in refused("convert", "case.m", "--load", "prices.csv", "--load-unit", "MW", "--out", out)


def test_write_dat_spares_its_input():
    path = shutil.copy(STORED / "sizing_classroom_1.dat", "mine.dat")
    with pytest.raises(windstore.InputError, match="is an input"):
        windstore.write_dat("sizing", path, path)


@pytest.mark.usefixtures("two_papers")
def test_papers_and_other_commands_take_turns():
    run(*BID, "--out", "out")
    for _ in range(2):
        run("papers", "--out", "out")
    assert {path.name for path in Path("out").iterdir()} == {"bid", "prices", "index.html", "studies.csv", MANIFEST}
    Path("out/prices/mine.txt").touch()
    run(*BID, "--out", "out")
    assert names_in("out") == {"bids.csv", "report.html", "prices", "prices/mine.txt"}


@pytest.mark.usefixtures("two_papers")
def test_a_folder_of_papers_that_was_used_by_itself_is_a_run_of_its_own():
    run("papers", "--out", "out")
    run(*BID, "--capacity", 2, "--out", "out/bid")
    run("inspect", "prices.csv", "--out", "out")
    assert names_in("out/bid") == {"bids.csv", "sweep.csv", "report.html"}
    Path("out/bid/bids.csv").write_text("edited")
    assert "was changed" in refused("papers", "--out", "out")


@pytest.mark.usefixtures("two_papers")
@pytest.mark.parametrize(("first", "named"), [(("prices", "three_bus"), "realtime.csv"), (("papers",), "index.html")])
def test_a_folder_from_a_release_without_manifests_is_refused(first, named):
    run(*first, "--out", "out")
    for path in list(Path("out").rglob(MANIFEST)):
        path.unlink()
    assert named in refused(*BID, "--out", "out")
    assert named in refused("papers", "--out", "out")


@pytest.mark.parametrize("name", ["../bids.csv", "{here}/bids.csv", "..\\bids.csv", "..", ""])
@pytest.mark.parametrize("section", ["files", "folders"])
def test_a_manifest_cannot_lead_out_of_its_folder(section, name):
    run(*BID, "--out", "out")
    shutil.copy("out/bids.csv", ".")
    listed = json.loads(Path("out", MANIFEST).read_text())
    listed[section][name.format(here=Path.cwd())] = listed["files"]["bids.csv"]
    Path("out", MANIFEST).write_text(json.dumps(listed))
    assert MANIFEST in refused(*BID, "--out", "out")


@pytest.mark.parametrize("text", ["", "[]", '{"files": 3}', '{"version": 2, "files": {}, "folders": {}}'])
def test_a_damaged_manifest_is_refused(text):
    Path("out").mkdir()
    Path("out", MANIFEST).write_text(text)
    assert MANIFEST in refused(*BID, "--out", "out")


def test_only_files_that_a_command_writes_are_reserved():
    """The record of a release holds what each command wrote. Each reserved name is in all of its runs."""
    outputs = json.loads((STORED.parent / "12ee53a.json").read_text())["outputs"]
    reports = {words: set(written) for words, written in outputs.items() if "report.html" in written}
    assert len(reports) > 12
    added_since = {"invest": {"months.csv", "weeks.csv", "cash_flow.xlsx"}, "site": {"days.csv"}}
    for words, written in reports.items():
        written |= added_since.get(words.split()[0], set())
        assert {path.name for path in reserved_files(words.split()[0], "--day" in words, Path("out"))} <= written
