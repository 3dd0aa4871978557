"""What every lab is: checked parameters, an experiment, and a report that records both."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from arrays import Progress, no_progress
from errors import InputError, SettingsError
from figures.reports import Report, Section, Table
from media.provenance import data_hashes


class Parameters(BaseModel):
    """A lab's parameters, from which its page and its `--set` keys are generated.

    Each field is an int, float, bool, Literal or Path | None, with a title, a description and,
    for a number, both bounds.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    seed: int = Field(
        0, ge=0, le=2**31 - 1, title="Seed", description="The same seed gives the same result."
    )

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise SettingsError(_explain(error, type(self))) from None


def bounded(default: float, low: float, high: float, title: str, description: str) -> Any:
    """A numeric field of Parameters."""
    return Field(default, ge=low, le=high, title=title, description=description)


def stage(progress: Progress, index: int, count: int, name: str) -> Progress:
    """The progress of one of `count` equal stages, reported as part of the whole."""
    return lambda done, doing: progress((index + done) / count, f"{name}: {doing}")


P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True)
class Lab(Generic[P]):
    name: str
    title: str
    summary: str
    data_hint: str  # what the data folder should hold
    parameters: type[P]
    experiment: Callable[[P, Path | None, Progress], Report]
    takes_brain: bool = False  # the data may also be a brain file
    takes_data: bool = True  # False where the paper's stimuli are abstract

    def run(
        self, values: Mapping[str, Any], data: Path | None = None, progress: Progress = no_progress
    ) -> Report:
        """Run on `data`, or on generated stimuli. Values may be text, as on a command line."""
        parameters = self.parameters(**values)
        hashes = None if data is None else self._checked_hashes(data)
        report = self.experiment(parameters, data, progress)
        progress(1.0, "Done")
        record = {"lab": self.name, "parameters": parameters.model_dump(mode="json")}
        return replace(
            report,
            sections=(*report.sections, _parameter_section(parameters, data)),
            results=record | report.results | {"data_hashes": hashes},
        )

    def _checked_hashes(self, data: Path) -> dict[str, str]:
        if not self.takes_data:
            raise InputError(f"The {self.name} lab takes no data. {self.data_hint}")
        if not (data.is_dir() or (self.takes_brain and data.is_file())):
            problem = "is not a folder" if data.exists() else "does not exist"
            raise InputError(f"{data} {problem}. {self.data_hint}")
        hashes = data_hashes(data)
        if not hashes:
            raise InputError(f"{data} is empty. {self.data_hint}")
        return hashes


def _parameter_section(parameters: Parameters, data: Path | None) -> Section:
    rows = [
        (key, value, type(parameters).model_fields[key].description)
        for key, value in parameters.model_dump(mode="json").items()
    ]
    source = "generated stimuli" if data is None else f"the data in “{data.resolve().name}”"
    table = Table("Parameters", ("Key", "Value", "Meaning"), rows)
    return Section("This run", f"It used {source} and these parameters.", tables=(table,))


def _explain(error: ValidationError, model: type[Parameters]) -> str:
    problem = error.errors()[0]
    rule = problem["msg"].removeprefix("Value error, ").removesuffix(".")
    if not problem["loc"]:
        return f"{rule}."
    key = problem["loc"][0]
    if problem["type"] == "extra_forbidden":
        return f"There is no parameter {key!r}. Choose from: {', '.join(model.model_fields)}."
    return f"Parameter {key}: {rule}; got {problem['input']!r}."
