"""Bad or doubtful input, described so that a user can find and repair it."""

from dataclasses import dataclass

Key = tuple[str | int, ...]


@dataclass(frozen=True)
class Choice:
    """One way to read a doubtful input, which a form can offer."""

    label: str
    option: Key
    """What to set, within the block at the problem's `key`, as `("columns", "power")`."""
    value: str | float | bool


@dataclass(frozen=True)
class Problem:
    """One error or warning. Code that sees no file gives `key`, and the loader adds the line."""

    message: str
    remedy: str = ""
    file: str | None = None
    line: int | None = None
    key: Key = ()
    choices: tuple[Choice, ...] = ()
    """Where the input reads in several ways."""

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.key)
        text = f"{self.message} {self.remedy}".strip()
        return ": ".join(part for part in (place, key.removeprefix("."), text) if part)


class InputError(ValueError):
    """The input cannot be used. `problems` holds everything found wrong with it."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
