import csv
import json
import re

import numpy as np
import pytest

from config import Settings
from errors import StoreError
from figures.reports import Exhibit, Report, Section, Table, cell_text, write_report
from figures.style import figure
from media import Sound
from media.provenance import settings_snapshot

MARKUP = "</script><b>cup</b>"


def written(out, results=None, **parts):
    report = Report("Title", "Summary", [Section("Part", "One\n\nTwo", **parts)], results or {})
    return write_report(report, out).read_text(encoding="utf-8")


def test_results_are_strict_json_with_versions(tmp_path):
    written(tmp_path, {"values": np.array([1.5, np.nan]), "by_size": {4: np.int64(2)}})
    results = json.loads((tmp_path / "results.json").read_text())
    assert (results["values"], results["by_size"]) == ([1.5, None], {"4": 2})
    assert results["versions"]["numpy"] == np.__version__


def test_a_users_text_stays_text(tmp_path):
    page = written(
        tmp_path,
        tables=[Table(MARKUP, [MARKUP], [[MARKUP]])],
        figures={MARKUP: figure([{"y": [1], "name": MARKUP}], title="Plot")},
        exhibits=[Exhibit(MARKUP, np.zeros((2, 2, 3), np.uint8))],
    )
    assert "<b>cup" not in page
    (spec,) = re.findall(r'<script type="application/json">(.*?)</script>', page)
    assert json.loads(spec)["data"][0]["name"] == MARKUP


def test_the_page_carries_all_it_needs_and_plotly_only_for_figures(tmp_path):
    exhibit = Exhibit("Cup", np.zeros((2, 2, 3), np.uint8), Sound(np.zeros(80), 8000))
    page = written(tmp_path, exhibits=[exhibit])
    assert re.findall(r'src="([^;]*)', page) == ["data:image/png", "data:audio/wav"]
    assert "<p>One</p><p>Two</p>" in page
    assert "<script" not in page
    assert "plotly.js v" in written(tmp_path, figures={"plot": figure([], title="Plot")})


def test_each_table_gets_its_own_csv_in_which_no_formula_runs(tmp_path):
    tables = [Table("Top/1", ["Label", "Score"], [["=1+1", -0.123456]]), Table("top 1", ["A"], [])]
    written(tmp_path, tables=tables)
    assert {path.name for path in (tmp_path / "tables").iterdir()} == {"top-1.csv", "top-1-2.csv"}
    with (tmp_path / "tables" / "top-1.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [["Label", "Score"], ["'=1+1", "-0.123456"]]


@pytest.mark.parametrize(
    ("value", "text"),
    [(None, "–"), (np.nan, "–"), (np.True_, "yes"), (0.12345, "0.123"), (12345.6, "12,346")],
)
def test_cells_read_well(value, text):
    assert cell_text(value) == text


def test_an_unwritable_folder_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StoreError, match="Choose another folder"):
        written(tmp_path / "file")


def test_recorded_settings_leave_out_the_password():
    snapshot = settings_snapshot(Settings(seed=7))
    assert snapshot["seed"] == 7
    assert "password" not in snapshot
