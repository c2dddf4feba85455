"""What the package raises and warns about a file."""

import warnings


class FormatError(ValueError):
    """A file cannot be read as asked. `filename` names it and `cause` says why."""

    def __init__(self, filename: object, cause: str) -> None:
        super().__init__(str(filename), cause)
        self.filename = str(filename)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.filename}: {self.cause}"


class FormatWarning(UserWarning):
    """A file was read, but part of it is missing or in doubt."""


def warn(filename: object, cause: str) -> None:
    warnings.warn(f"{filename}: {cause}", FormatWarning, stacklevel=3)
