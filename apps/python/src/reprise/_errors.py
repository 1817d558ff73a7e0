"""The package's exceptions and warnings."""


class Error(Exception):
    """The renderer refused a request. The message is its own, and the scene can still be used."""

    __module__ = "reprise"


class ProcessError(Error):
    """The renderer's process could not be started, has ended, or belongs to another process."""

    __module__ = "reprise"


class ModelWarning(UserWarning):
    """A file loaded, but something in it could not be shown, such as a missing mesh or texture."""

    __module__ = "reprise"
