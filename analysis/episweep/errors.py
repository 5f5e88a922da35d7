"""The two kinds of failure, as in the program's exit statuses."""

import difflib
import sys
from collections.abc import Callable, Iterable


class Error(Exception):
    """A failure at run time. The message is meant for the user."""


class InputError(Error, ValueError):
    """Bad input or usage. The message names the place and the cause."""


def unknown(kind: str, name: str, known: Iterable[str], place: object) -> InputError:
    """The error for a name that is not among those of its kind."""
    names = list(known)
    if close := difflib.get_close_matches(name, names, n=1, cutoff=0.75):
        hint = f"did you mean '{close[0]}'?"
    elif names:
        hint = "it has " + ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
    else:
        hint = "it has none"
    return InputError(f"'{place}' has no {kind} '{name}'; {hint}")


def exit_status(work: Callable[[], None]) -> int:
    """Does a command's work, and turns a failure into a message and the program's status for it."""
    try:
        work()
    except KeyboardInterrupt:
        return 130
    except (Error, OSError) as error:
        message = str(error)
        if isinstance(error, OSError) and error.filename:
            message = f"'{error.filename}': {error.strerror}"
        print(message if "error: " in message else f"error: {message}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0
