"""Every error that BabyAI raises on purpose. Each message names the cause and the way out."""


class BabyAIError(ValueError):
    """The root: the request was refused and the brain is as it was."""


class InputError(BabyAIError):
    """A picture, sound, label, reading or folder cannot be used."""


class NoSpeechError(InputError):
    """A recording holds nothing but silence or steady noise."""


class UnknownConceptError(BabyAIError):
    """The brain has no concept of that name."""


class SettingsError(BabyAIError):
    """A setting breaks its rule."""


class MissingExtraError(BabyAIError):
    """An optional package is needed and is not installed."""

    @classmethod
    def of(cls, extra: str) -> "MissingExtraError":
        return cls(
            f"The '{extra}' extra is not installed. In the BabyAI folder, run: python run.py "
            f'install {extra} (or, in an environment of your own: pip install ".[{extra}]").'
        )


class StoreError(BabyAIError):
    """A file cannot be read or written."""


class DamagedBrainError(StoreError):
    """The file is not a valid brain. It is never overwritten."""


class NewerBrainError(StoreError):
    """The file was written by a later BabyAI. It is never overwritten."""
