"""What the engine raises. Each message is one line that a user can act on."""


class InputError(ValueError):
    """Frames or settings that cannot be used. The message names the file and the cause."""


class SeveralSweeps(InputError):
    """The frames are those of two or more sweeps, one after another."""

    def __init__(self, message: str, starts: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.starts = starts  # the names of the frames that begin a later sweep


class Cancelled(Exception):
    """The caller's cancel hook asked for the work to stop."""
