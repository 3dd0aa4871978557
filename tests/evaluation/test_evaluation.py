"""The evaluation, on generated drawings and words."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from PIL import Image
from typer.testing import CliRunner

import evaluation
from arrays import no_progress
from brain import Brain
from commands.cli import app
from config import Settings
from errors import InputError, SettingsError
from evaluation import Plan, distortions, evaluate
from evaluation.dataset import read_dataset
from evaluation.episodes import Example, draw_episode
from evaluation.inference import Measures
from evaluation.operating_point import Sweep, measure
from evaluation.pupils import BABYAI, DECAY_SWEEP, Learner, curiosity_ablations
from evaluation.studies import mechanisms, speech
from memory import Memory
from senses import HEARING, VISION
from senses.stimuli import listen
from starter.babble import say
from starter.drawings import draw_thing
from teaching.learning import teach

SETTINGS = Settings()
TINY = Plan(episodes=2, taught=2, strangers=1, questions=1, files=100, sweeps_decay=False)
NAMES = ("ball", "fish", "star")


def write(folder, *, pictures=0, takes=0, names=NAMES):
    for name in names:
        (folder / name).mkdir(parents=True, exist_ok=True)
        for view in range(pictures):
            Image.fromarray(draw_thing(name, view=view)).save(folder / name / f"{view}.jpg")
        for take in range(takes):
            soundfile.write(folder / name / f"{take}.wav", say(name, take=take), 16_000)
    return folder


def read(folder, most_files=100):
    return read_dataset(folder, SETTINGS, most_files=most_files, seed=0, progress=no_progress)


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    return write(tmp_path_factory.mktemp("both"), pictures=4, takes=4)


def test_the_command_reports_and_applies(both, tmp_path, monkeypatch):
    monkeypatch.setattr(evaluation, "QUICK", TINY)
    brain, out = Brain(tmp_path / "brain.json"), tmp_path / "out"
    brain.enrol("cup", image=draw_thing("moon"))
    options = ["--quick", "--jobs", "1", "--apply", "--brain", brain.path, "--out", out]
    run = CliRunner().invoke(app, ["evaluate", *map(str, [both, *options])], catch_exceptions=False)
    assert "Recommended" in run.output

    results = json.loads((out / "results.json").read_text(encoding="utf-8"))
    assert results["senses"] == [VISION, HEARING]
    assert results["metrics"]["top1"] > 0.9
    assert list(results["hypotheses"]) == [f"H{number}" for number in range(1, 9)]
    assert results["hypotheses"]["H8"]["claims"][0]["mean"] is not None
    assert results["hypotheses"]["H6"]["claims"][0]["mean"] is not None
    assert len(results["measures"]["stress"]["repeats"]) == 5
    assert len(results["data_hashes"]) == 24
    assert len(results["streams"]["claims"]) == 3
    assert results["settings"]["keep_examples"]  # without them the eye compares no lessons
    measures = results["measures"]
    assert measures["restart"]["largest_change"]["mean"] < 1e-5
    assert measures["idle"]["365"]["strength"]["mean"] < measures["idle"]["0"]["strength"]["mean"]
    assert (out / "tables" / "rules-for-choosing-frames.csv").is_file()
    assert "<audio" in (out / "report.html").read_text(encoding="utf-8")
    assert (out / "tables" / "verdicts.csv").is_file()
    assert brain.labels == ["cup"]
    assert brain.memory.meta.preferences.tau_threshold == results["recommended"]["tau_threshold"]


def test_a_seed_gives_one_result_on_any_number_of_cores(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder, steps = write(tmp_path / "data", pictures=3), []
    one = evaluate(folder, plan=TINY, jobs=1, progress=lambda done, _: steps.append(done))
    two = evaluate(folder, plan=TINY, jobs=2)
    np.testing.assert_equal(one.report.results["measures"], two.report.results["measures"])
    assert one.report.results["hypotheses"]["H2"]["verdict"] == "not testable on this data"
    assert steps == sorted(steps)
    assert steps[-1] == 1
    assert list(tmp_path.iterdir()) == [folder]


def test_refusals_say_what_is_needed(tmp_path):
    with pytest.raises(InputError, match=r"needs 3 concepts with 3 different pictures .* has 2"):
        evaluate(write(tmp_path, pictures=3, names=NAMES[:2]))
    with pytest.raises(SettingsError, match="seed of 0 or more"):
        evaluate(tmp_path, seed=-1)


def test_copies_damaged_files_and_thin_concepts_are_left_out(tmp_path):
    write(write(tmp_path, pictures=3), pictures=1, names=["tree"])
    shutil.copy(tmp_path / "ball" / "0.jpg", tmp_path / "ball" / "copy.jpg")
    (tmp_path / "fish" / "cut.jpg").write_bytes((tmp_path / "fish" / "0.jpg").read_bytes()[:60])
    data = read(tmp_path)
    assert {label: data.size(label) for label in data.concepts} == dict.fromkeys(NAMES, 3)
    for culprit, reason in zip(("copy.jpg", "cut.jpg", "tree"), data.left_out, strict=True):
        assert culprit in reason


def test_one_recording_a_concept_is_said_back_but_not_asked_about(tmp_path):
    episode = draw_episode(read(write(tmp_path, pictures=3, takes=1)), TINY, SETTINGS, (0, 0))
    assert episode.senses == (VISION,)
    assert 0 < dict(speech.measure(episode))["speech", "harmonic", "mcd_db"] < 10


def test_a_full_plan_sweeps_the_decay_rate(tmp_path):
    plan = replace(TINY, sweeps_decay=True)
    episode = draw_episode(read(write(tmp_path, pictures=3)), plan, SETTINGS, (0, 0))
    sweep = mechanisms.section(Measures([dict(mechanisms.measure(episode))])).tables[1]
    assert [row[0] for row in sweep.rows] == list(DECAY_SWEEP)


def test_no_lesson_is_also_a_question(both):
    data, splits = read(both), set()
    for number in range(10):
        episode = draw_episode(data, TINY, SETTINGS, (0, number))
        taught = {name for lessons in episode.rounds for each in lessons for name in each.files}
        assert not taught & {name for each in episode.questions for name in each.files}
        assert {each.label for each in episode.questions} > set(episode.taught)
        splits.add(frozenset(taught))
    assert len(splits) > 5


def test_a_learner_answers_as_a_brain_does_at_any_temperature(both):
    episode = draw_episode(read(both), TINY, SETTINGS, (0, 0))
    brain = Brain(settings=SETTINGS, clock=lambda: 0)
    for lesson in episode.lessons:
        brain.enrol(lesson.label, *lesson.stimuli.values())
    responses = Learner(SETTINGS).learn(episode.lessons).answer_all(episode.questions)
    answers = [brain.recognise(*q.stimuli.values(), temperature=0.3) for q in episode.questions]
    assert responses.outcomes(temperature=0.3).confidence.tolist() == [
        a.confidence for a in answers
    ]


def test_curiosity_dopamine_and_the_repeat_filter_are_ablated_one_at_a_time():
    first, second = ({HEARING: listen((16_000, say("fish", take=n)), SETTINGS)} for n in (0, 1))

    def weights(settings):
        """Of a first take, its repeat, and another take."""
        rounds = [{HEARING: take[HEARING].under(settings)} for take in (first, first, second)]
        _, lesson = teach(Memory(), "fish", rounds, "taught", 0, settings, imitate=False)
        return tuple(example.weight for example in lesson.examples)

    variants = [BABYAI, *curiosity_ablations([HEARING])]
    whole, together, modulator, dopamine, repeats = (
        weights(Learner(SETTINGS, variant).settings) for variant in variants
    )
    assert len({whole, together, modulator, dopamine, repeats}) == 5
    assert together == weights(SETTINGS.replace(use_curiosity=False))
    assert max(whole[1], modulator[1], dopamine[1]) < min(together[1], repeats[1]) / 2


def test_an_episode_has_no_say_in_its_own_tuning(both):
    episode = draw_episode(read(both), TINY, SETTINGS, (0, 0))
    responses = Learner(SETTINGS).learn(episode.lessons).answer_all(episode.questions)
    flat = dict.fromkeys(dict(measure(responses)), 1.0)
    sweep = Sweep(
        [responses] * 2, Measures([flat | {("temperature", 0.3, "nll"): 0}, flat]), SETTINGS
    )
    assert sweep.best().temperature == sweep.best(without=1).temperature == 0.3
    assert sweep.best(without=0).temperature == SETTINGS.temp_softmax


@pytest.mark.parametrize("rate", [0.7, 1.4])
def test_a_change_of_pace_keeps_the_pitch(rate):
    tone = np.pad(0.3 * np.sin(2 * np.pi * 220 * np.arange(8000) / 16_000), 3000)
    heard = listen((16_000, tone), SETTINGS)
    samples = distortions.paced(heard, np.random.default_rng(0), rates=(rate, rate))
    assert len(samples) == pytest.approx(len(tone) / rate, rel=0.04)
    peak = np.abs(np.fft.rfft(samples)).argmax() * 16_000 / len(samples)
    assert peak == pytest.approx(220, abs=4)


def test_noise_is_at_its_stated_level():
    heard = listen((16_000, say("fish")), SETTINGS)
    noise = distortions.noisy(heard, np.random.default_rng(0), below_db=10)[:4000]
    assert 20 * np.log10(heard.clip().std() / noise.std()) == pytest.approx(10, abs=1)


def test_a_word_that_cannot_be_heard_counts_as_a_miss():
    word = Example("fish", (), {HEARING: listen((16_000, say("fish")), SETTINGS)})
    lost = word.distorted({HEARING: lambda heard, rng: np.zeros(8000)}, np.random.default_rng(0))
    assert Learner(SETTINGS).learn([word, lost]).answer_all([word, lost]).outcomes().top1() == 0.5
