"""The two kinds of failure, as in the program's exit statuses, and the engine's warnings."""

import difflib
import sys
from collections.abc import Callable, Iterable

EXIT_FAILURE, EXIT_BAD_INPUT, EXIT_INTERRUPTED = 1, 2, 130
#: With difflib's default of 0.6, short names that are unrelated would be suggested.
_MIN_SIMILARITY = 0.75
#: About one line of a terminal.
_MAX_NAMES_LISTED = 12


class Error(Exception):
    """A failure at run time. The message is meant for the user."""


class InputError(Error, ValueError):
    """Bad input or usage. The message names the place and the cause."""


class StudyWarning(UserWarning):
    """Something in a study or its results that is allowed, but may mislead."""


def unknown(kind: str, name: str, known: Iterable[str], place: object) -> InputError:
    """The error for a name that is not among those of its kind."""
    names = list(known)
    if close := difflib.get_close_matches(name, names, n=1, cutoff=_MIN_SIMILARITY):
        hint = f"did you mean '{close[0]}'?"
    elif names:
        more = ", ..." if len(names) > _MAX_NAMES_LISTED else ""
        hint = "it has " + ", ".join(names[:_MAX_NAMES_LISTED]) + more
    else:
        hint = "it has none"
    return InputError(f"'{place}' has no {kind} '{name}'; {hint}")


def exit_status(work: Callable[[], None]) -> int:
    """Runs a command. If it fails, prints the cause and returns the matching exit status."""
    try:
        work()
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except (Error, OSError) as error:
        message = str(error)
        if isinstance(error, OSError) and error.filename:
            message = f"'{error.filename}': {error.strerror}"
        print(message if "error: " in message else f"error: {message}", file=sys.stderr)
        return EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_FAILURE
    return 0
