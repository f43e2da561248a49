"""The package's exceptions."""


class InputError(ValueError):
    """The data, a file or an option cannot be used. The message names the cause."""


class NotApplicableError(InputError):
    """The input is sound, but this family or this test cannot be applied to it."""


class DataWarning(UserWarning):
    """The data were taken in, but something in them needs a look."""


class OptionWarning(UserWarning):
    """An option has no effect in this call. The result is right without it."""
