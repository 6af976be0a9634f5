from html.parser import HTMLParser

import pandas as pd
import pytest
from support import CASES, cli

import windstore
from windstore.cli.outputs import reserved_files

NASTY = ["<script>alert(1)</script>", "=1+1", "$\\oops$"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += [data.strip()] if data.strip() else []

    def addresses(self):
        return [attributes[name] for _, attributes in self.tags for name in ("src", "href") if name in attributes]


def test_all_the_papers_with_an_index(tmp_path):
    assert cli("papers", "--quick", "--out", tmp_path).exit_code == 0
    reports = [tmp_path / address for address in Page(tmp_path / "index.html").addresses() if address != "data:,"]
    answers = pd.read_csv(tmp_path / "studies.csv").answer
    assert len(reports) == len(answers) == 8
    assert [path for path in reserved_files("papers", False, tmp_path) if not path.is_file()] == []
    for path, answer in zip(reports, answers, strict=True):
        page = Page(path)
        tags = [tag for tag, _ in page.tags]
        assert answer in page.text[:4]
        assert {"img", "table"} <= set(tags)
        assert "Inputs" in page.text
        assert all(address.startswith("data:") or (path.parent / address).is_file() for address in page.addresses())


@pytest.mark.parametrize(
    ("model", "data"),
    [
        ("prescient", "prescient_classroom"),
        ("offering", "offering_classroom"),
        ("unit_commitment", "three_bus"),
        ("balancing", "balancing_classroom"),
        ("sizing", CASES / "sizing_1.dat"),
    ],
)
def test_every_model_has_a_figure_with_labelled_axes(model, data):
    (figure,) = windstore.figures(windstore.solve(model, data)).values()
    assert all(axes.get_xlabel() and axes.get_ylabel() for axes in figure.axes)


def test_a_figure_shows_the_results_own_numbers():
    result = windstore.bid("reserve_bidding_classroom", sweep=[4, 2])
    stochastic = windstore.figures(result)["Profit against capacity"].axes[0].lines[0]
    assert stochastic.get_xydata().ravel() == pytest.approx([2, 64.5, 4, 124.5])


def assert_stays_text(result, folder, labels):
    files = windstore.write_report(result, folder)
    page = Page(folder / "report.html")
    assert "script" not in [tag for tag, _ in page.tags]
    assert all(any(label in text for text in page.text) for label in labels)
    cells = {cell for path in files if path.suffix == ".csv" for cell in pd.read_csv(path, dtype=str).to_numpy().flat}
    assert "=1+1" not in cells
    return cells


def test_labels_stay_text(tmp_path):
    solved = windstore.solve("sizing", "sizing_classroom", overrides={"SCENARIOS": NASTY, "demand": 100, "wind": 0})
    assert {"'=1+1", NASTY[0]} <= assert_stays_text(solved, tmp_path / "solve", NASTY)

    system = {"periods": 1, "SCENARIOS": NASTY, "BUSES": NASTY, "use_network": 0, "demand": 1, "generator_bus": "=1+1"}
    priced = windstore.prices(system | {"power_max": [9], "cost_linear": 1})
    assert "'=1+1" in assert_stays_text(priced, tmp_path / "prices", NASTY[:1])
    assert windstore.read_data("reserve_bidding", tmp_path / "prices" / "reserve_bidding.dat")["SCENARIOS"] == NASTY

    series = pd.Series([1, 2], pd.date_range("2024-01-01", periods=2, freq="h", tz="UTC"), name=" ".join(NASTY))
    assert_stays_text(windstore.inspect(series), tmp_path / "inspect", NASTY)
