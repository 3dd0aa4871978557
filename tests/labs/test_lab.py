from pathlib import Path
from types import NoneType
from typing import Literal, get_args, get_origin

import pytest

import labs
from errors import InputError, SettingsError
from figures.reports import Report
from labs.lab import Lab, Parameters, bounded, stage


class Doubling(Parameters):
    size: int = bounded(2, 1, 9, "Size", "What is doubled.")


def double(parameters, data, progress):
    return Report("Doubling", "", [], {"doubled": 2 * parameters.size})


LAB = Lab("doubling", "Doubling", "", "Give a folder of notes.", Doubling, double)


def test_a_run_reads_text_values_and_records_them():
    shares = []
    report = LAB.run({"size": "4"}, progress=lambda done, _: shares.append(done))
    assert report.results == {
        "lab": "doubling",
        "parameters": {"seed": 0, "size": 4},
        "doubled": 8,
        "data_hashes": None,
    }
    assert ("size", 4, "What is doubled.") in report.sections[-1].tables[0].rows
    assert shares == [1.0]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"size": 10}, "Parameter size: .* 9; got 10"),
        ({"size": "many"}, "Parameter size: .*integer.*'many'"),
        ({"sise": 1}, "no parameter 'sise'. Choose from: seed, size"),
    ],
)
def test_a_bad_parameter_is_named_with_its_rule(values, message):
    with pytest.raises(SettingsError, match=message):
        LAB.run(values)


def test_data_is_checked_and_its_visible_files_are_hashed(tmp_path):
    with pytest.raises(InputError, match=r"does not exist\. Give a folder of notes"):
        LAB.run({}, tmp_path / "missing")
    (tmp_path / ".hidden").touch()
    with pytest.raises(InputError, match="is empty"):
        LAB.run({}, tmp_path)
    (tmp_path / "note").write_bytes(b"abc")
    with pytest.raises(InputError, match="is not a folder"):
        LAB.run({}, tmp_path / "note")
    ((name, digest),) = LAB.run({}, tmp_path).results["data_hashes"].items()
    assert (name, digest[:8]) == ("note", "ba7816bf")


def test_a_stage_reports_its_share_of_the_whole():
    heard = []
    stage(lambda *news: heard.append(news), 1, 4, "Second")(0.5, "halfway")
    assert heard == [(0.375, "Second: halfway")]


def test_an_unknown_lab_lists_the_known_ones():
    with pytest.raises(InputError, match="cued-attention"):
        labs.load("alchemy")


@pytest.mark.parametrize("name", labs.NAMES)
def test_a_form_can_be_made_from_every_labs_parameters(name):
    lab = labs.load(name)
    assert lab.name == name
    for key, field in lab.parameters.model_fields.items():
        assert field.title, key
        assert field.description, key
        if field.annotation in (int, float):
            assert len(field.metadata) == 2, key
        elif get_origin(field.annotation) is not Literal and field.annotation is not bool:
            assert get_args(field.annotation) == (Path, NoneType), key
