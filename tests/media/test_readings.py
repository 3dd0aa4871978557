from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from config import Settings
from errors import InputError
from media.readings import Reading, as_vector, parse_reading, read_table
from media.spreadsheets import Row, parse_number, parse_numbers

SETTINGS = Settings()
TASTES = [Reading("lemon", [0.7, 0.2]), Reading("café", [-1.5, 3])]
PLAIN = "label,sour,sweet\nlemon,0.7,0.2\ncafé,-1.5,3\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("readings") / "tastes.csv"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_table(path, SETTINGS)

    return read


@pytest.mark.parametrize(("values", "length"), [(3, 1), ((1, 2.5), 2), (np.ones((1, 4)), 4)])
def test_vectors(values, length):
    vector = as_vector(values, SETTINGS)
    assert (vector.shape, vector.dtype) == ((length,), np.float32)


@pytest.mark.parametrize(
    "values", [[], [np.nan], [1e30], [10**400], "0.7", None, [[1], [1, 2]], np.eye(2), [0] * 5000]
)
def test_bad_vectors(values):
    with pytest.raises(InputError, match="A reading"):
        as_vector(values, SETTINGS)


@pytest.mark.parametrize(
    "text", ["0.7, 0.2", "0.7 0.2", "0,7; 0,2", "[0.7,0.2]", "0,7 0,2", "0,7, 0,2", " .7\t2e-1,"]
)
def test_typed_numbers(text):
    assert parse_reading(text) == [0.7, 0.2]


@pytest.mark.parametrize("text", ["1,0,1", "[1,0,1]", "1, 0, 1", "1 0 1"])
def test_typed_whole_numbers(text):
    assert parse_reading(text) == [1, 0, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,7", "ambiguous"),
        ("0,7,0,2 1", "ambiguous"),
        ("0,7 0.2", "ambiguous"),
        ("1,234; 5", "Write 1.234 or 1234"),
        ("1;;2", "missing"),
        ("1 nan", "'nan' is not a number"),
        ("[]", "empty"),
    ],
)
def test_bad_typed_numbers(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_reading(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings(read, encoding):
    assert read(PLAIN, encoding) == TASTES


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ";").replace(".", ","),
        "sep=:\r\n" + PLAIN.replace(",", ":"),
        "Tastes; spring 2026,,\n,,\n" + PLAIN + ",,\n\n",
        PLAIN + "Total,-0.8,3.2",
        "note,label,sour,sweet\nfresh,lemon,0.7,0.2\n,café,-1.5,3",
        "Tastes\n2026\n" + PLAIN,
        "lemon,0.7,0.2\ncafé,−1.5,3",
        '"0,7","0,2",lemon\n"-1,5",3,café',
        ",label,0,1\n0,lemon,0.7,0.2\n1,café,-1.5,3",
        "Name,400,500\nlemon,0.7,0.2\ncafé,-1.5,3",
        "Sample ID,400.5,500.5\nlemon,0.7,0.2\ncafé,-1.5,3",
        "Spectra\nlabel,0.4,0.5\nlemon,0.7,0.2\ncafé,-1.5,3",
        ",0,1\nlemon,0.7,0.2\ncafé,-1.5,3",
    ],
)
def test_tables_as_spreadsheets_save_them(read, text):
    assert read(text) == TASTES


@pytest.mark.parametrize(
    ("text", "label", "values"),
    [
        ("0.7,0.2", None, [0.7, 0.2]),
        ("a,b\n0,7", None, [0, 7]),
        ("label,a\n7,50%", "7", [0.5]),
        ("name,0.7,0.2", "name", [0.7, 0.2]),
        ("x;1,234;0,5", "x", [1.234, 0.5]),
        ("x;1.234,5;2.000", "x", [1234.5, 2000]),
        ('x,"1,234.5",1.234', "x", [1234.5, 1.234]),
    ],
)
def test_single_rows(read, text, label, values):
    assert read(text) == [Reading(label, values)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN + "lime,0.7,lots", "line 4: 'lots' is not a number"),
        (PLAIN + "lime,0.7", "line 4: a value is missing"),
        (PLAIN + "lime,0,7,0,2", "line 4: .* more cells"),
        (PLAIN + "lime,1e99,1", "line 4: A reading holds 1e"),
        ("lemon,n/a\nlime,2", "line 1: 'n/a'"),
        ("sour\n0,7\n0,2", "line 2: '0,7' may be one number or two"),
        ("x;1,234", "line 1: '1,234' is ambiguous"),
        ("label,sour\nlime,0,7", "line 2: .* more cells"),
        ("label,sour", "no numbers"),
        ("PK\3\4", "not a CSV"),
    ],
)
def test_errors_name_the_line_and_value(read, text, cause):
    with pytest.raises(InputError, match=f"tastes.csv.* {cause}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("label,a,b\nclass,1,2\nlemon,3,4", Reading("class", [1, 2])),
        ("fruit,a,b\nname,400,500\nlemon,3,4", Reading("name", [400, 500])),
        ("class,0.7,0.2\nlemon,3,4", Reading("class", [0.7, 0.2])),
        ("lemon,0,1\nhoney,0.9,0.1", Reading("lemon", [0, 1])),
        ("big,10,20\nsmall,1,2", Reading("big", [10, 20])),
        ("up,1,2,3,4\ndown,4,3,2,1", Reading("up", [1, 2, 3, 4])),
        ("10,20,30,40\n11.5,19,33,41", Reading(None, [10, 20, 30, 40])),
        ("1,2,3\n5,1,7", Reading(None, [1, 2, 3])),
        (",0,1\n0,3,4\n1,5,6", Reading(None, [3, 4])),
        ("0,1,2,3\n0.5,0.2,0.1,0.9", Reading(None, [0.5, 0.2, 0.1, 0.9])),
        ("400,450,500,550\n5,2,1,9", Reading(None, [5, 2, 1, 9])),
    ],
)
def test_where_the_readings_begin(read, text, first):
    assert read(text)[0] == first


@pytest.mark.parametrize(
    "text",
    [
        "class,1,2\nlemon,3,4",
        "0,1\n0.5,0.2",
        "0,1,2\n5,1,7",
        "450,550\n0.5,0.2",
        "fruit,450,550\nlemon,12,30",
        "fruit,450,500,550,600\nlemon,1200,300,700,40",
    ],
)
def test_a_doubtful_first_line_is_named(read, text):
    with pytest.raises(InputError, match=r"line 2: .* may be a header or a reading"):
        read(f"\n{text}")


@pytest.mark.parametrize(
    ("text", "headings"),
    [
        ("note,Sour ,label,SWEET\nfresh,1,lemon,2", ("sour", "sweet")),
        ("sour,sweet\nlemon,1,2", ("sour", "sweet")),
        ("sour,sweet\n1,2,lemon", ("sour", "sweet")),
        ("label;450,0;550,5\nlemon;1;2", ("450", "550.5")),
        ("label,x,x,,y\nlemon,1,2,3,4", ("x", "x 2", "unnamed", "y")),
        ("label,mass,salt\n,kg,(mg/l)\nlemon,1,2", ("mass", "salt")),
        ("weight\n1\n2", ("weight",)),
        ("label,0,1\nlemon,1,2", ()),
        ("Tastes\nlemon,1,2", ()),
        ("Tastes\n1,lemon", ()),
        ("lemon,1,2", ()),
    ],
)
def test_headings(read, text, headings):
    assert read(text)[0].headings == headings


def test_the_work_grows_with_the_cells_and_not_with_the_header(read, monkeypatch):
    visits, visit = [], Row.__getitem__
    monkeypatch.setattr(Row, "__getitem__", lambda row, at: visits.append(at) or visit(row, at))
    header = ",".join(["label", *(f"r{number}" for number in range(4000))])
    assert len(read(header + "\na,1" * 100)) == 100
    assert len(visits) < 1000


@given(st.lists(st.text("0159.,-e", min_size=1, max_size=7), min_size=1, max_size=3))
@settings(max_examples=500)
def test_the_quick_way_agrees_with_the_careful_one(cells):
    def outcome(parse):
        with suppress(InputError):
            return parse()

    for mark in None, ".", ",":
        careful = outcome(lambda mark=mark: [parse_number(cell, mark) for cell in cells])
        assert outcome(lambda mark=mark: parse_numbers(cells, mark)) == careful


def test_a_code_page_matters_only_in_labels(read):
    assert read("label,°C\ntea,80", "cp1252") == [Reading("tea", [80])]
    with pytest.raises(InputError, match=r"line 3: .*CSV UTF-8"):
        read(PLAIN, "cp1252")


@given(st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=5), st.sampled_from(",;\t"))
def test_numbers_survive_being_written(read, values, delimiter):
    text = delimiter.join(map(repr, values))
    assert parse_reading(text) == read(text)[0].values == values


@given(st.text('019.,;-e% "\n\ta'))
def test_any_text_is_numbers_or_an_input_error(read, text):
    with suppress(InputError):
        assert parse_reading(text)
    with suppress(InputError):
        assert all(reading.values for reading in read(text))
