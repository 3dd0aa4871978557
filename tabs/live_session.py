"""What Live makes of one page's camera and microphone. It knows nothing of the page."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

from arrays import FloatArray, Picture, Region
from brain import Brain
from errors import InputError, NoSpeechError
from media import Sound, labels, load_sound
from recognition.answers import Answer
from recognition.smoothing import Belief
from senses import HEARING, VISION
from signals.utterances import SoundStream, Utterance
from tabs.lessons import Taught
from teaching.asking import Asker, Question
from teaching.naming import name_lesson

PAUSE_SECONDS = 0.45  # of quiet, after which an utterance is complete
SEARCH_SECONDS = 3.0  # unbroken talk is searched in windows this long
REPLY_PAUSE_SECONDS = 1.0  # longer, so that "cup, cup, cup" is one reply
LONGEST_REPLY_SECONDS = 8.0
SHORTEST_REPLY_SECONDS = 0.15  # less is a click or a bump
LISTENING_SECONDS = 15.0  # for a spoken reply
QUESTION_SECONDS = 40.0  # and for a typed one to be begun
WORD_SECONDS = 5.0  # that a word stays on show
WORD_MARGIN_SECONDS = 0.08
REPEAT_SECONDS = 10.0  # before it says the same name again
SUPPORT = 0.15  # the least confidence with which a sense counts as bearing out the other
LESSON_FRAMES = 3


@dataclass(frozen=True, eq=False)
class Heard:
    """An utterance, judged together with what was in view."""

    label: str | None
    answer: Answer
    word: Sound
    time: float


class LiveSession:
    """Give it each frame and each stretch of sound. Nothing is learnt but by the teacher's word."""

    def __init__(self, brain: Brain, clock: Callable[[], float] = time.monotonic) -> None:
        self._brain, self._clock, self._asker = brain, clock, Asker()
        self._frames: deque[Picture] = deque(maxlen=LESSON_FRAMES)  # that bear out the belief
        self._named_at: dict[str, float] = {}
        self._asked_at = 0.0
        self.taught: Taught | None = None
        self.stop()

    def stop(self) -> None:
        """Let go of all that it has seen and heard."""
        self._frame: Picture | None = None
        self._stream: SoundStream | None = None
        self._to_say: str | None = None
        self._asker.restart()
        self.dismiss()
        self._think_again()

    # Sensing

    def see(self, frame: Picture, *, may_ask: bool = True, is_typing: bool = False) -> None:
        now, answer, before = self._clock(), self._brain.recognise(frame), self.belief
        self._frame, self.belief = frame, before.after(answer, answer.threshold)
        if self.belief.best != before.best:
            self._frames.clear()
            self.region = None
        if answer.best == self.belief.best and answer.confidence >= SUPPORT:
            self._frames.append(frame)
            self.region = answer.region
        if self.belief.label and self.belief.label != before.label:
            self._say_once(self.belief.label)
        self._asker.watch(frame, now)
        if is_typing:
            return
        if now - self._asked_at > QUESTION_SECONDS or not (may_ask or self._was_invited):
            self.dismiss()
        is_free = not self.awaits_reply
        if may_ask and is_free and (new := self._asker.question(self.belief, answer.threshold)):
            self._ask(new, invited=False)

    def hear(self, samples: FloatArray, sample_rate: int, *, is_typing: bool = False) -> None:
        if self._stream is None or self._stream.sample_rate != sample_rate:
            self._stream = SoundStream(sample_rate, silence_dbfs=self._brain.settings.silence_dbfs)
        stream = self._stream
        stream.add(samples)
        if is_typing:  # keys are loud, and are no name
            stream.clear()
        while utterance := stream.next_utterance(
            pause_seconds=REPLY_PAUSE_SECONDS if self.is_listening else PAUSE_SECONDS,
            longest_seconds=LONGEST_REPLY_SECONDS if self.is_listening else SEARCH_SECONDS,
        ):
            sound = load_sound((sample_rate, utterance.samples), self._brain.settings)
            try:
                if not self.is_listening:
                    self._search(sound, utterance, stream)
                elif utterance.talk_seconds >= SHORTEST_REPLY_SECONDS:
                    self._take_spoken_reply(sound)
            except NoSpeechError:
                continue

    # What it thinks

    @property
    def heard(self) -> Heard | None:
        """The latest utterance, while it is on show."""
        is_fresh = self._heard and self._clock() - self._heard.time < WORD_SECONDS
        return self._heard if is_fresh else None

    @property
    def label(self) -> str | None:
        """The concept on show: the one just heard, else the one in view."""
        return (self.heard and self.heard.label) or self.belief.label

    @property
    def sentence(self) -> str:
        seen, word = self.belief.label, self.heard and self.heard.label
        if word and seen:
            both = f"I see and hear “{word}”."
            return both if word == seen else f"I heard “{word}”, but I see “{seen}”."
        if word or seen:
            return f"I heard “{word}”." if word else f"That is “{seen}”."
        return "I am listening." if self._frame is None else "I see nothing that I know."

    @property
    def awaits_reply(self) -> bool:
        """Whether it has just asked, and the thing has not been put away."""
        is_recent = self._clock() - self._asked_at < LISTENING_SECONDS
        return bool(self.question and is_recent and self._asker.is_in_view(self.question))

    @property
    def is_listening(self) -> bool:
        """Whether what is said now is taken as the reply to its question, and so is learnt."""
        return self._stream is not None and self.awaits_reply

    def take_speech(self) -> str | None:
        """The name that it wants to say aloud, once."""
        label, self._to_say = self._to_say, None
        return label

    # What the teacher says

    def confirm(self, label: str) -> None:
        self.learnt(Taught(self._brain, self._brain.confirm(label, *self._evidence(label))))

    def deny(self, label: str) -> None:
        """It is not that; so it asks what it is."""
        frames, word = self._evidence(label)
        self._brain.reject(label, frames[-1:], word)
        self._asker.habituate()
        self._think_again()
        self._ask(Question(None, frames, self._asker.thing if frames else None), invited=True)
        self._question_word = word

    def answer_yes(self) -> None:
        question = self._open_question()
        self.reply(question.guess or "")

    def answer_no(self) -> None:
        question = self._open_question()
        if question.guess:
            self._brain.reject(question.guess, question.frames[-1])
            self._think_again()
            self._ask(replace(question, guess=None), invited=self._was_invited)

    def reply(self, name: str, voice: Sound | None = None, *, note: str = "") -> None:
        """Name the thing that it asked about."""
        question, brain = self._open_question(), self._brain
        agrees = question.guess and labels.key(name) == labels.key(question.guess)
        teach = brain.confirm if agrees else brain.enrol
        cue = question.thing and question.thing.region
        lesson = teach(name, question.frames, voice or self._question_word, cue=cue)
        self.learnt(Taught(brain, lesson, note=note))

    def dismiss(self) -> None:
        self.question: Question | None = None
        self._question_word: Sound | None = None  # that it had taken for another
        self._was_invited = False  # by a correction, so it stands even if asking is off
        self.reply_was_unclear = False

    def learnt(self, taught: Taught) -> None:
        """A lesson ends the question, and it says the name back."""
        self.taught, self._to_say = taught, taught.label
        self._named_at[taught.label or ""] = self._clock()
        self._asker.habituate()
        self._heard = None
        self.dismiss()
        if self._stream:
            self._stream.clear()

    def forget_stale_names(self) -> None:
        """After a concept has been renamed or forgotten, here or elsewhere."""
        named = {*self.belief.scores, self._heard and self._heard.label} - {None}
        if not named <= self._brain.memory.labels.keys():
            self._think_again()

    def _think_again(self) -> None:
        self.belief = Belief()
        self.region: Region | None = None  # of the concept that it believes most
        self._heard: Heard | None = None
        self._frames.clear()

    def _search(self, sound: Sound, utterance: Utterance, stream: SoundStream) -> None:
        answer = self._brain.recognise(self._frame, sound)
        label = answer.by_sense[HEARING].label
        if VISION in answer.by_sense and _is_borne_out(answer):
            label = answer.label
            if self.belief.best != label:
                self._frames.clear()
            self.belief = self.belief.after(answer, answer.threshold, rate=1.0)
            self.region = answer.region
            self._frames.extend([] if self._frame is None else [self._frame])
        elif answer.label != label:  # what is in view must not hide the word, or its span
            answer = self._brain.recognise(voice=sound)
        if label is None and self.heard and self.heard.label:
            return
        if label and answer.span:
            stream.drop_until(utterance.start + answer.span[1])
            sound = _cut(sound, *answer.span)
        self._heard = Heard(label, answer, sound, self._clock())
        if label:
            self._to_say, self._named_at[label] = label, self._clock()

    def _take_spoken_reply(self, sound: Sound) -> None:
        naming = name_lesson("", sound, self._brain.recogniser())
        if naming.voice is None:
            return
        word = labels.key(naming.label)
        if self._open_question().guess is None:
            self.reply(naming.label, sound, note=naming.note)
        elif word in ("yes", "no"):  # if it has been taught these words
            self.answer_yes() if word == "yes" else self.answer_no()
        elif self._brain.memory.find(naming.label):
            self.reply(naming.label, note=naming.note)
        else:  # an unknown word may be a yes, a no or a name
            self.reply_was_unclear = True

    def _ask(self, question: Question, *, invited: bool) -> None:
        self.dismiss()
        self.question, self._asked_at, self._was_invited = question, self._clock(), invited
        self._to_say = question.guess
        if self._stream:
            self._stream.clear()

    def _open_question(self) -> Question:
        if self.question is None:
            raise InputError("That question has passed. Hold the button to teach it.")
        return self.question

    def _evidence(self, label: str) -> tuple[list[Picture], Sound | None]:
        """The frames and the word that it took for this concept."""
        frames = list(self._frames) if self.belief.label == label else []
        word = self.heard.word if self.heard and self.heard.label == label else None
        if not frames and word is None:
            raise InputError(f"It no longer sees or hears “{label}”. Show it again.")
        return frames, word

    def _say_once(self, label: str) -> None:
        now = self._clock()
        if not self.question and now - self._named_at.get(label, -REPEAT_SECONDS) >= REPEAT_SECONDS:
            self._to_say, self._named_at[label] = label, now


def _is_borne_out(answer: Answer) -> bool:
    """Whether each sense leans to the joint answer. One sure sense could carry it alone."""
    leanings = answer.by_sense.values()
    return all(each.best == answer.label and each.confidence >= SUPPORT for each in leanings)


def _cut(sound: Sound, start: float, end: float) -> Sound:
    first = max(0, round((start - WORD_MARGIN_SECONDS) * sound.sample_rate))
    last = round((end + WORD_MARGIN_SECONDS) * sound.sample_rate)
    return replace(sound, samples=sound.samples[first:last])
