"""The error for a record that no symunc wrote."""

from symunc.errors import ModelError

ASK_FOR_THE_ORIGINAL = "Ask for the .json or the .pdf exactly as symunc build wrote it."
_LONGEST_PROBLEM = 400  # characters; a hostile record must not fill the screen
LONGEST_CAUSE = 200  # characters of a parser's own message, which may quote the file


def malformed(problem: str) -> ModelError:
    return ModelError(f"The record is malformed: {problem[:_LONGEST_PROBLEM]}.", ASK_FOR_THE_ORIGINAL)


def require(holds: object, path: str, problem: str) -> None:
    if not holds:
        raise malformed(f"{path} {problem}")


def printable(text: str) -> str:
    """A record's text may hold escape sequences, which must not reach the terminal."""
    signs = list(text)
    for index, sign in enumerate(signs):
        if not sign.isprintable():
            signs[index] = " "
    return "".join(signs)
