"""Training CochleaNet on the CPU. A resumed run ends exactly where an unbroken one would."""

import hashlib
import pickle
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import torch

from arrays import FloatArray, Progress, no_progress
from config import Settings
from errors import SettingsError, StoreError
from labs.surprise.cochleanet import CochleaNet
from labs.surprise.parameters import PAPER_HIDDEN_SIZES, SurpriseParameters
from labs.surprise.stimuli import stretches

BATCH, BATCH_FRAMES = 4, 34
GRADIENT_LIMIT = 1.0
HALVING_STEPS = 200  # the rate falls as 1 / (1 + step / this), whatever the number of steps
CHECKPOINT_STEPS = 25


@dataclass
class _Training:
    network: CochleaNet
    optimiser: torch.optim.Optimizer
    losses: list[float] = field(default_factory=list)

    def step(self, batch: FloatArray, rate: float) -> None:
        loss = self.network.loss(torch.tensor(batch, dtype=torch.float32))
        if not loss.isfinite():
            raise SettingsError("CochleaNet's training diverged. Lower learning_rate.")
        self.optimiser.param_groups[0]["lr"] = rate
        self.optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), GRADIENT_LIMIT)
        self.optimiser.step()
        self.losses.append(loss.item())

    def save(self, folder: Path) -> Path:
        path = folder / f"step-{len(self.losses)}.pt"
        state = {"network": self.network.state_dict(), "optimiser": self.optimiser.state_dict()}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with path.with_suffix(".part").open("wb") as file:
                torch.save(state | {"losses": self.losses}, file)
            return path.with_suffix(".part").replace(path)
        except OSError as error:
            raise StoreError(
                f"A checkpoint cannot be written to {folder}: {error.strerror}. "
                "Set checkpoints to another folder."
            ) from None

    def load(self, path: Path) -> None:
        try:
            state = torch.load(path, weights_only=True)
            self.network.load_state_dict(state["network"])
            self.optimiser.load_state_dict(state["optimiser"])
            self.losses = state["losses"]
        except (OSError, EOFError, LookupError, RuntimeError, ValueError, pickle.UnpicklingError):
            raise StoreError(f"{path} is not a usable checkpoint. Delete it to retrain.") from None


def train(
    sheet: FloatArray,
    scale_ms: int,
    parameters: SurpriseParameters,
    progress: Progress = no_progress,
) -> tuple[CochleaNet, list[float]]:
    """The network after `training_steps` on a cochleagram, and its loss at each step."""
    hidden, steps = parameters.hidden or PAPER_HIDDEN_SIZES[scale_ms], parameters.training_steps
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(parameters.seed)
        network = CochleaNet(channels=sheet.shape[1], hidden=hidden, layers=parameters.layers)
    training = _Training(network, torch.optim.Adam(network.parameters()))
    folder = _folder(sheet, f"{scale_ms}ms-{parameters.layers}x{hidden}", parameters)
    saved = _latest(folder, steps)
    if saved is not None:
        training.load(saved)
    for step in range(len(training.losses), steps):
        batch = stretches(
            sheet, BATCH, BATCH_FRAMES, np.random.default_rng([parameters.seed, step])
        )
        training.step(batch, parameters.learning_rate / (1 + step / HALVING_STEPS))
        done = step + 1
        if done % CHECKPOINT_STEPS == 0 or done == steps:
            superseded, saved = saved, training.save(folder)
            if superseded is not None:
                superseded.unlink(missing_ok=True)
        progress(done / steps, f"step {done} of {steps}, loss {training.losses[-1]:.3f}")
    return network, training.losses


def _folder(sheet: FloatArray, shape: str, parameters: SurpriseParameters) -> Path:
    """Named after all that decides the weights, so that no other run's are ever resumed."""
    root = parameters.checkpoints or Settings().brain_json.parent / "mem" / "cochleanet"
    recipe = (parameters.seed, parameters.learning_rate, BATCH, BATCH_FRAMES, HALVING_STEPS)
    digest = hashlib.sha256(repr(recipe).encode() + sheet.tobytes()).hexdigest()
    return root / f"{shape}-{digest[:12]}"


def _latest(folder: Path, most_steps: int) -> Path | None:
    numbered = {path.stem.removeprefix("step-"): path for path in folder.glob("step-*.pt")}
    usable = [step for step in numbered if step.isdecimal() and int(step) <= most_steps]
    return numbered[max(usable, key=int)] if usable else None
