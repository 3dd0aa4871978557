import re
import unicodedata
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from config import Settings
from errors import InputError
from media.labels import clean, file_stem, key

SETTINGS = Settings()


@pytest.mark.parametrize(
    "label", ["杯子", "नमस्ते", "می\u200cروم", "👩\u200d🔬", "❤️", '<b>"a/b"</b>']
)
def test_any_script_stays_as_typed(label):
    assert clean(label, SETTINGS) == label


def test_cleaning():
    assert clean("\ufeff  Cafe\u0301 \t au\xa0lait\u200b\n", SETTINGS) == "Café au lait"


@pytest.mark.parametrize(
    ("label", "cause"),
    [
        (" \u200b", "empty"),
        ("\u200d\ufe0f", "empty"),
        ("x" * 101, "too long"),
        ("a\0", r"U\+0000"),
        ("\x1b[31m", r"U\+001B"),
        ("\ud83d", r"U\+D83D"),
        (7, "got int"),
    ],
    ids=ascii,
)
def test_refusals(label, cause):
    with pytest.raises(InputError, match=cause):
        clean(label, SETTINGS)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Straße", " STRASSE "),
        ("é", "E\u0301"),
        ("ｃｕｐ", "\ufeffcup"),
        ("❤️", "❤"),
        ("a  b", "a b"),
    ],
)
def test_one_concept(one, other):
    assert key(one) == key(other)


def test_different_words_stay_apart():
    words = ["cafe", "café", "a/b", "a:b", "a_b", "a b", "ab", "🐶", "🐱", "?", "!"]
    assert len(set(map(key, words))) == len(set(map(file_stem, words))) == len(words)


def test_file_stems():
    assert file_stem("красная чашка") == "красная чашка"
    assert re.fullmatch("NUL-[0-9a-f]{6}", file_stem("NUL"))
    assert len(file_stem("杯" * 100).encode()) < 100


@given(st.text(st.characters()))
def test_any_stem_is_safe(label):
    assert re.fullmatch(r'[^ -][^<>:"/\\|?*.\x00-\x1f]*(?<! )', file_stem(label))


@given(st.text())
def test_cleaning_is_stable_and_keeps_identity(label):
    with suppress(InputError):
        cleaned = clean(label, SETTINGS)
        assert clean(cleaned, SETTINGS) == cleaned
        assert key(cleaned) == key(label) == key(unicodedata.normalize("NFD", label))
