import pytest

from brain import Brain
from commands.options import given
from config import Settings
from errors import InputError
from media.readings import parse_values, read_table
from tabs import typed_readings

FIRST = "label,sour,sweet\nlemon,0.9,0.1\nwater,0.05,0.05\n"


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return tmp_path / "table.csv"

    return write


@pytest.fixture
def brain(tmp_path, table):
    Brain(tmp_path / "brain.json").enrol_table("taste", table(FIRST))
    return Brain(tmp_path / "brain.json")


def taste(brain, label):
    return pytest.approx(brain.readings(label)["taste"].tolist())


@pytest.mark.parametrize(
    ("text", "stored"),
    [
        ("label,Sweet,SOUR\nhoney,0.95,0.05", [0.05, 0.95]),
        ("salt,sweet,name,sour\n0.2,0.95,honey,0.05", [0.05, 0.95, 0.2]),
        ("label,sour\nhoney,0.05", [0.05]),
        ("honey,0.95,0.05", [0.95, 0.05]),
        ("label,0,1\nhoney,0.95,0.05", [0.95, 0.05]),
    ],
)
def test_a_later_table(brain, table, text, stored):
    brain.enrol_table("Taste", table(text))
    assert taste(brain, "honey") == stored


@pytest.mark.parametrize("text", ["label,sweet\nhoney,0.9", "label,acid,sweet\nhoney,0.1,0.9"])
def test_a_gap_is_refused(brain, table, text):
    with pytest.raises(InputError, match=r'no "sour".* are sour, sweet'):
        brain.enrol_table("taste", table(text))
    assert brain.labels == ["lemon", "water"]


def test_every_way_of_asking_goes_by_heading(brain, table):
    file, settings = table("sweet,sour\n0.1,0.9"), Settings()
    in_the_app = typed_readings.written("taste", read_table(file, settings))
    for senses in (
        {"taste": file},
        {"taste": {"sweet": 0.1, "sour": 0.9}},
        {"taste": "sweet=0.1, sour=0.9"},
        given(None, None, [f"taste={file}"], None)["senses"],
        given(None, None, ["taste=sweet=0.1,sour=0.9"], None)["senses"],
        typed_readings.parse(in_the_app, settings),
    ):
        assert brain.recognise(senses=senses).label == "lemon"


def test_a_brain_taught_by_position_takes_its_first_headings_in_order():
    brain = Brain()
    brain.enrol("lemon", senses={"taste": [0.9, 0.1]})
    brain.enrol("honey", senses={"taste": [{"sour": 0, "sweet": 1}, {"sweet": 1, "sour": 0}]})
    assert taste(brain, "honey") == [0, 1]
    assert brain.recognise(senses={"taste": {"sweet": 0.1, "sour": 0.9}}).label == "lemon"


def test_headings_outlast_editing_but_not_their_concepts(brain):
    brain.enrol("lime", senses={"taste": [0.8, 0.1]})
    brain.merge("lemon", "lime")
    brain.forget("water")
    assert brain.concept("lime").headings == {"taste": ("sour", "sweet")}
    brain.erase()
    brain.enrol("chips", senses={"taste": {"salt": 1}})
    brain.undo()
    brain.enrol("coffee", senses={"taste": {"bitter": 1}})
    assert brain.concept("coffee").headings == {"taste": ("bitter",)}


def test_brains_whose_receptors_differ_are_not_merged(brain, tmp_path):
    Brain(tmp_path / "other.json").enrol("honey", senses={"taste": {"sweet": 1, "sour": 0}})
    with pytest.raises(InputError, match="sour, sweet on one side"):
        brain.load(tmp_path / "other.json", merge=True)


@pytest.mark.parametrize(
    "text",
    ["a b=0.7, 450=0.2", "A  b = 0,7; 450.0 = 0,2", "a b=0.7 450=.2", "a b=0.7,450=0.2"],
)
def test_typed_headings(text):
    assert parse_values(text) == {"a b": 0.7, "450": 0.2}


@pytest.mark.parametrize("text", ["=1", "a=", "a=1=2", "a=1, 2", "a=1, 2, b=3", "a=x"])
def test_bad_typed_headings(text):
    with pytest.raises(InputError, match="reading"):
        parse_values(text)
