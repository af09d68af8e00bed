"""The errors a user can cause or meet. Each message names the cause in its first line."""


class TuituneError(Exception):
    """Base of every error that tuitune raises on purpose."""

    trace: str | None = None  # the traceback, if a user's code is the cause

    def lines(self) -> list[str]:
        """Return the message line by line. Only one that offers choices has several."""
        return [str(self)]


class SettingsError(TuituneError, ValueError):
    """A setting is not allowed. `key` names it, where a single one is at fault."""

    def __init__(self, reason: str, key: str | None = None) -> None:
        super().__init__(f"{key}: {reason}" if key else reason)
        self.reason = reason
        self.key = key


class FileError(TuituneError):
    """A session, a sweep or an export cannot be read or written."""


class ProblemError(TuituneError):
    """The user's fitness function misbehaved."""


class TunerError(TuituneError):
    """A tuner misbehaved or failed."""
