import json

import numpy as np
import pytest
import soundfile
from PIL import Image

from brain import Brain
from errors import BabyAIError, InputError, SettingsError
from figures.reports import write_report
from labs.spiking import (
    AND,
    LAB,
    OR,
    AuditoryNetwork,
    Evidence,
    Person,
    SpikingParameters,
    VisualNetwork,
    decide,
    gather,
    listen,
    see,
    supramodal,
)
from labs.spiking.neurons import Prototypes, rank_code, spike_times
from labs.spiking.protocol import Attempt, HeldOut, Protocol, errors_of_scores
from media import Sound
from starter.babble import say
from starter.drawings import draw_face

RATE = 16_000
DEFAULTS = SpikingParameters()
THRESHOLDS = np.array([[0.6, 0.6]])


def evidence(*, face, voice):
    """Potentials that rise evenly to these peaks, for each person; the background's to 0.7."""
    ramp = np.linspace(0.1, 1, 10)
    peaks = [np.tile(face, (5, 1)), np.tile(voice, (20, 1)), np.full((20, len(voice)), 0.7)]
    return Evidence(*(peak[..., None] * ramp for peak in peaks))


def write_person(folder, person, *, pictures=3, sounds=3):
    folder.mkdir(parents=True)
    for view in range(pictures):
        Image.fromarray(draw_face(person, view=view)).save(folder / f"{view}.bmp")
    for take in range(sounds):
        soundfile.write(folder / f"{take}.wav", say("moon", speaker=person, take=take), RATE)


def test_a_rank_code_keeps_only_the_order():
    drive = np.array([0.2, 5.0, 0.0, 1.0])
    assert rank_code(drive, mod=0.9) == pytest.approx([0.81, 1, 0, 0.9])
    assert rank_code(3 * drive**2, mod=0.9) == pytest.approx(rank_code(drive, mod=0.9))


def test_a_neuron_reaches_its_greatest_potential_only_for_the_learnt_order():
    learnt, neurons = rank_code(np.arange(1.0, 9), mod=0.8), Prototypes()
    neurons.learn(learnt)
    (weights,) = neurons.scaled(mod=0.8)
    assert weights @ learnt == pytest.approx(1)
    assert weights @ learnt[::-1] < 0.7


def test_a_neuron_fires_when_its_potential_crosses_the_threshold():
    times = spike_times(np.array([[0.2, 0.6, 1.0], [0.1, 0.2, 0.3]]), np.array([0.4]))
    assert times[0] == pytest.approx([1.5, np.inf])


def test_similar_samples_merge_into_their_mean_and_others_grow_a_neuron():
    neurons = Prototypes(merge_similarity=3)
    for code in (1.0, 0.5), (0.0, 1.0), (0.8, 0.5):
        neurons.learn(np.array(code))
    assert neurons.samples == [2, 1]
    assert neurons.weights[0] == pytest.approx([0.9, 0.5])


def test_a_face_drives_its_own_maps_most_even_in_dim_light():
    network = VisualNetwork(3, DEFAULTS)
    for person in range(3):
        network.learn(person, draw_face(person))
    for person in range(3):
        potentials = network.potentials(see(draw_face(person, view=1) // 2, DEFAULTS))
        assert (np.diff(potentials) >= 0).all()
        assert potentials[..., -1].mean(0).argmax() == person


@pytest.mark.parametrize("front_end", ["mfcc", "wavelet"])
def test_a_speaker_map_beats_its_background_only_for_its_own_voice(front_end):
    parameters = SpikingParameters(front_end=front_end)

    def voice(speaker, take):
        return listen(Sound(say("ball", speaker=speaker, take=take), RATE), parameters)

    voices = [np.concatenate([voice(speaker, take) for take in range(3)]) for speaker in range(3)]
    network = AuditoryNetwork(voices, parameters)
    for speaker in range(3):
        own, background = network.potentials(voice(speaker, 9))
        assert np.flatnonzero((own - background)[..., -1].mean(0) > 0).tolist() == [speaker]


def test_the_supramodal_neurons_are_or_and_and():
    face, voice = np.array([[0, 0, 1, 1], [0, 1, 0, 1]], bool)
    assert supramodal(face, voice, threshold=OR).tolist() == [False, True, True, True]
    assert supramodal(face, voice, threshold=AND).tolist() == [False, False, False, True]


def test_a_face_needs_the_opinions_of_several_frames():
    seen = evidence(face=[0.9, 0.8], voice=[0, 0])
    assert decide(seen, THRESHOLDS, DEFAULTS, coupled=False).by_face.tolist() == [[True, False]]
    seen.face[1:] = 0
    assert not decide(seen, THRESHOLDS, DEFAULTS, coupled=False).by_face.any()


@pytest.mark.parametrize(
    ("face", "apart", "coupled"),
    [([0.57, 0], [False, False], [True, False]), ([0, 0.65], [False, True], [False, False])],
    ids=["excites its own face", "inhibits another"],
)
def test_a_voice_that_has_fired(face, apart, coupled):
    met, parameters = evidence(face=face, voice=[1, 0]), SpikingParameters(inhibition=0.2)
    assert decide(met, THRESHOLDS, parameters, coupled=False).by_face.tolist() == [apart]
    assert decide(met, THRESHOLDS, parameters, coupled=True).by_face.tolist() == [coupled]


def test_a_face_that_has_fired_excites_its_voice():
    met, strict = evidence(face=[0.9, 0], voice=[0.7, 0]), np.array([[0.6, 0.62]])
    parameters = SpikingParameters(opinions=1)
    assert not decide(met, strict, parameters, coupled=False).by_voice.any()
    assert decide(met, strict, parameters, coupled=True).by_voice.tolist() == [[True, False]]


def test_twenty_people_are_split_sixteen_to_four_on_separate_files():
    protocol = Protocol.draw([Person(str(n), range(10), range(14)) for n in range(20)], seed=0)
    assert (protocol.enrolled, protocol.views) == (16, [1, 3, 5])
    for splits, count in (protocol.pictures, 10), (protocol.sounds, 14):
        assert all(sorted(a + b + c) == list(range(count)) for a, b, c in splits)


def test_the_threshold_is_chosen_without_the_test():
    attempts = [Attempt(person, 0, 0) for person in range(3)]
    choice = np.array([[0.9, 0.1], [0.1, 0.9], [0.2, 0.3]])
    errors = errors_of_scores(HeldOut(choice, choice / 10), HeldOut(attempts, attempts))
    assert (errors.far, errors.frr, errors.eer) == (0, 1, 0)
    assert errors.least_total == 0  # the paper's scoring does look at the test


def test_each_fold_chooses_on_files_that_it_did_not_learn_and_none_sees_the_test():
    people = [Person(str(n), range(10), range(14)) for n in range(5)]
    protocol = Protocol.draw(people, seed=0, folds=3)

    def echo(fold, attempts):
        for person, picture, sound in attempts:
            assert picture not in fold.pictures[person].train
            assert sound not in fold.sounds[person].train
        return ({"echo": np.array(attempts)} for _ in fold.views)

    answers, attempts = protocol.cross_validate(echo)[5]["echo"], protocol.attempts
    assert np.array_equal(answers.choice, attempts.choice)
    assert np.array_equal(answers.test, attempts.test)
    own = [attempt for attempt in attempts.choice if attempt.person == 0]
    pictures, sounds = {each.picture for each in own}, {each.sound for each in own}
    assert (len(pictures), len(sounds)) == (6, 9)
    assert max(pictures) < 7
    assert max(sounds) < 11


def test_generated_people_give_every_error_and_figure(tmp_path):
    report = LAB.run({"identities": "3", "folds": 1})
    page = write_report(report, tmp_path).read_text("utf-8")
    errors = json.loads((tmp_path / "results.json").read_text("utf-8"))["errors"]
    assert list(errors) == ["spiking", "vector quantisation", "BabyAI"]
    assert all(list(by_views) == ["1", "3", "5"] for by_views in errors.values())
    assert list(errors["spiking"]["5"]) == ["face", "voice", "OR", "AND", "crossmodal AND"]
    for text in (
        "not access control",
        "least total error",
        "composite",
        "raster-l1",
        "potentials-visual",
    ):
        assert text in page


def test_it_runs_on_a_brain_repeats_itself_and_changes_nothing(tmp_path):
    path = tmp_path / "brain.json"
    brain = Brain(path)
    for person, examples in enumerate((3, 3, 3, 1)):
        for take in range(examples):
            voice = RATE, say("moon", speaker=person, take=take)
            brain.enrol(f"friend {person}", image=draw_face(person, view=take), voice=voice)
    before = path.read_bytes()
    first, second = (LAB.run({"baselines": False}, data).results for data in (path, tmp_path))
    assert first["errors"] == second["errors"]
    assert sorted(first["enrolled"] + first["impostors"]) == ["friend 0", "friend 1", "friend 2"]
    assert "friend 3 has 1 of the 3 pictures" in first["left_out"][0]
    assert path.read_bytes() == before


def test_a_teaching_folder_is_not_paired_and_a_missing_set_is_generated(tmp_path):
    for person, name in enumerate("abc"):
        write_person(tmp_path / "own" / name, person)
        write_person(tmp_path / "half" / "speakers" / name, person, pictures=0)
    soundfile.write(tmp_path / "own" / "a" / "silent.wav", np.zeros(RATE), RATE)
    own, half = (gather(tmp_path / folder, most=3) for folder in ("own", "half"))
    assert [person.name for person in own.people] == ["a", "b", "c"]
    assert "silent.wav" in own.left_out[0]
    assert "drawn faces" in half.origin


def test_bad_input_is_refused_with_the_way_out(tmp_path):
    write_person(tmp_path / "alone", 0)
    with pytest.raises(InputError, match="needs 3 identities"):
        LAB.run({"identities": 3}, tmp_path)
    with pytest.raises(BabyAIError, match=r"0\.wav"):
        LAB.run({}, tmp_path / "alone" / "0.wav")
    with pytest.raises(SettingsError, match="opinions must not exceed frames"):
        LAB.run({"frames": 1})


def test_real_faces_and_speakers_beat_the_paper(data):
    results = LAB.run({"baselines": False, "folds": 1}, data).results
    assert (len(results["enrolled"]), len(results["impostors"])) == (16, 4)
    for method, paper in results["paper_total_error"].items():
        assert results["errors"]["spiking"][3][method]["least_total_error"] < paper
    assert results["combination_no_worse_by_papers_scoring"][3]
