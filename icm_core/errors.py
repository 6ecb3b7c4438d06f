"""What the project raises and warns about."""


class InputError(ValueError):
    """A model, file or option that cannot be used. The message names the cause and the place."""


class ModelWarning(UserWarning):
    """A model that was read, but that another solver could read otherwise."""


class SoundnessError(RuntimeError):
    """An exact self-check failed. This is a fault in the project, never in the input."""
