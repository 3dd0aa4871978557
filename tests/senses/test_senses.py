import numpy as np
import pytest

from brain import Brain
from config import Settings
from errors import NoSpeechError, SettingsError
from frontend import band_centres, fire, tonotopic_sheet
from senses.stimuli import listen, look
from starter.babble import say
from starter.drawings import draw_thing
from vision_babyai import gabor_energy, retina

SETTINGS = Settings()
RATE = SETTINGS.sample_rate
NOISE = np.random.default_rng(0).normal(0, 1, 3 * RATE)


@pytest.mark.parametrize(
    "settings", [SETTINGS, Settings(use_mel_frontend=False), Settings(cochlea="gammatone")]
)
def test_a_tone_excites_its_own_band(settings):
    sheet = tonotopic_sheet(np.sin(2 * np.pi * 1500 * np.arange(RATE) / RATE), settings)
    assert sheet.shape[1] == 100
    assert band_centres(settings)[sheet.mean(0).argmax()] == pytest.approx(1500, rel=0.03)


def test_lateral_inhibition_leaves_the_peaks():
    frame = np.array([[0.9, 1, 0.9, 0.1, 0.1, 0.1, 0.8, 0.1, 0.1, 0.1, 0.2, 0.1]])
    assert np.flatnonzero(fire(frame, threshold=0.85)).tolist() == [1, 6]


def with_click(word):
    samples = np.pad(word, RATE)
    samples[2000:2040] = 0.9
    return samples


@pytest.mark.parametrize(
    "change",
    [
        lambda word: word * 0.003,
        lambda word: word + 0.3,
        lambda word: np.pad(word, 3 * RATE),
        lambda word: np.pad(word, RATE) + 0.001 * NOISE[: len(word) + 2 * RATE],
        lambda word: np.column_stack([word, -word]),
        with_click,
    ],
)
def test_the_word_is_found_however_it_was_recorded(teach, change):
    brain, word = teach(Brain(), "star", "moon"), say("star")
    assert listen((RATE, change(word)), SETTINGS).duration == pytest.approx(
        listen((RATE, word), SETTINGS).duration, abs=0.1
    )
    assert brain.recognise(voice=(RATE, change(word))).label == "star"


def test_a_name_of_several_words_is_heard_whole():
    def name(*words, take):
        return RATE, np.concatenate([np.pad(say(word, take=take), 1600) for word in words])

    brain = Brain()
    for second in "ball", "fish":
        brain.enrol(second, voice=[name("moon", second, take=take) for take in (1, 2)])
    assert brain.recognise(voice=name("moon", "fish", take=0)).label == "fish"


def test_a_word_that_the_recording_cuts_off_is_still_a_word():
    samples = 1e-3 * NOISE[:RATE]
    samples[-600:] += 0.1 * np.sin(np.arange(600) / 5)
    assert listen((RATE, samples), SETTINGS).span.stop > 95


@pytest.mark.parametrize(
    "samples", [np.zeros(RATE), 1e-5 * NOISE, 0.05 * NOISE, with_click(np.zeros(9))]
)
def test_silence_noise_and_clicks_are_not_speech(samples):
    with pytest.raises(NoSpeechError, match="no speech"):
        listen((RATE, samples), SETTINGS)


def test_on_and_off_cells_answer_opposite_spots():
    spot = np.zeros((32, 32), np.float32)
    spot[15:17, 15:17] = 1
    (on, off), (dark_on, dark_off) = retina(spot, SETTINGS), retina(1 - spot, SETTINGS)
    assert on[16, 16] > 0 == off[16, 16]
    assert dark_off[16, 16] > 0 == dark_on[16, 16]


@pytest.mark.parametrize("orientation", range(8))
def test_each_gabor_prefers_its_own_grating(orientation):
    y, x = np.mgrid[:64, :64]
    angle = orientation * np.pi / 8
    energy = gabor_energy(np.sin((x * np.cos(angle) + y * np.sin(angle)) * 2 * np.pi / 7), SETTINGS)
    assert energy.shape == (3, 8, 64, 64)
    assert energy[1].mean((1, 2)).argmax() == orientation


@pytest.mark.parametrize(
    "change",
    [
        lambda picture: picture * np.linspace(0.5, 1, picture.shape[1])[:, None],
        lambda picture: picture * 0.5,
        lambda picture: picture[:, ::-1],
        lambda picture: picture[20:-8, 8:-20],
        lambda picture: np.pad(picture, ((20, 100), (140, 10), (0, 0)), mode="edge"),
        lambda picture: picture[::4, ::4],
    ],
)
def test_light_place_and_size_do_not_hide_a_thing(teach, change):
    brain = teach(Brain(), "fish", "tree")
    assert brain.recognise(change(draw_thing("fish")).astype(np.uint8)).label == "fish"


@pytest.mark.parametrize("shape", [(8, 8, 3), (8, 900, 3), (300, 200, 3)])
@pytest.mark.parametrize("level", [0, 255])
def test_a_blank_picture_has_a_finite_code(shape, level):
    brain, picture = Brain(), np.full(shape, level, np.uint8)
    brain.enrol("blank", picture)
    assert brain.recognise(picture).label == "blank"
    assert np.isfinite(look(picture, SETTINGS).units).all()


def test_settings_come_from_the_environment_and_are_checked(monkeypatch):
    monkeypatch.setenv("BABYAI_TAU_THRESHOLD", "0.3")
    assert Settings().tau_threshold == Settings(profile="thesis").tau_threshold == 0.3
    monkeypatch.setenv("BABYAI_N_BANDS", "3")
    with pytest.raises(SettingsError, match=r"BABYAI_N_BANDS.*20; got '3'"):
        Settings()


@pytest.mark.parametrize("hush", [0, 1e-4])
def test_padding_leaves_the_word_and_its_background_as_they_were(hush):
    take = np.pad(say("star"), RATE // 4)
    take += 0.01 * NOISE[: len(take)]
    padded = np.pad(take, RATE // 2) + hush * NOISE[: len(take) + RATE]
    plain, again = (listen((RATE, samples), SETTINGS) for samples in (take, padded))
    assert again.duration == pytest.approx(plain.duration, abs=0.03)
    assert again.noise.mean() == pytest.approx(plain.noise.mean(), rel=0.1)
