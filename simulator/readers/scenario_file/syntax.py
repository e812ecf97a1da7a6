"""What editors and habits do to YAML text: repaired where harmless, or else explained."""

import re

from ruamel.yaml.error import MarkedYAMLError

from simulator.errors import InputError, Problem

_QUOTED_PATH = re.compile(r'(?<=: )"([^"\n]*\\[^"\n]*\.[A-Za-z]\w{1,4})"')
_DELIBERATE_ESCAPE = re.compile(r"\\(?:[\\/]|x[0-9A-F]{2}|u[0-9A-Fa-f]{4}|U[0-9A-F]{8})")
_CURLY_QUOTES = re.compile(
    r"(?m)^( *(?:- )?[\w ]+: +)[\u201c\u201d\u201e]([^\u201c\u201d\n]*)[\u201c\u201d](?= *$| +#)"
)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]")


def mend(text: str, file: str) -> str:
    """Text that YAML reads as its writer meant it, with every line in its place."""
    text = re.sub(r"(?m)\u200b|^```\w* *$", "", text)
    text = re.sub(r"[\f\x85\xa0\u2007\u2009\u202f\u2028\u2029]", " ", text)
    if control := _CONTROL.search(text):
        raise InputError(
            Problem(
                f"The file holds a control character (code {ord(control[0])}).",
                "Delete it, or save the scenario as plain text in UTF-8.",
                file,
                text.count("\n", 0, control.start()) + 1,
            )
        )
    _refuse_tabs(text, file)
    text = _CURLY_QUOTES.sub(
        lambda found: found[1] + _single_quoted(found[2]), text.replace("\t", " ")
    )
    return _QUOTED_PATH.sub(_literal_backslashes, text)


def code_page_warnings(text: str, file: str) -> list[Problem]:
    """Show the first word, outside comments, that depends on the code page that was assumed."""
    for number, line in enumerate(text.split("\n"), start=1):
        words = re.split(r"(?:^|\s)#", line)[0].split()
        if word := next((word for word in words if not word.isascii()), None):
            message = (
                f"The file is not UTF-8. Read as Western European, it says `{word[:40]}` here."
            )
            return [Problem(message, "If that is garbled, save the file as UTF-8.", file, number)]
    return []


def _refuse_tabs(text: str, file: str) -> None:
    lines = [
        number
        for number, line in enumerate(text.split("\n"), start=1)
        if re.match(r" *\t[ \t]*[^\s#]", line)
    ]
    if lines:
        others = f", as are {len(lines) - 1} more up to line {lines[-1]}" if lines[1:] else ""
        message = f"This line is indented with a tab{others}."
        raise InputError(Problem(message, "Indent with spaces, two for a level.", file, lines[0]))


def _single_quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _literal_backslashes(found: re.Match[str]) -> str:
    r"""Between double quotes, YAML would read `data\new.csv` as holding a line break."""
    if "\\" in _DELIBERATE_ESCAPE.sub("", found[1]):
        return _single_quoted(found[1])
    return found[0]


def explain(error: MarkedYAMLError, text: str, file: str) -> Problem:
    """The parser's complaint in plain words, at the line that most likely caused it."""
    complaint, context = error.problem or "", error.context or ""
    mark = error.problem_mark
    if "escape" in complaint:
        message = "A backslash between double quotes has a special meaning in YAML."
        remedy = "Use single quotes, or forward slashes."
    elif "quoted scalar" in context:
        mark = error.context_mark
        message, remedy = "The quote that opens here is never closed.", "Add the closing quote."
    elif "flow" in context:
        mark = error.context_mark or mark
        message = "The brackets that open here are not closed, or a comma is missing inside them."
        remedy = "Separate the entries with commas, and end with `}` or `]`."
    elif "simple key" in context:
        mark = error.context_mark
        message = "This line is not of the form `key: value`."
        remedy = "Put a colon and a space after the key, or start a comment with `#`."
    elif "mapping values" in complaint:
        message = "This line has a colon where YAML expects none."
        remedy = (
            "Put quotes around text that holds a colon. If there is none, line this key up with "
            "its neighbours, and check that the key above has a colon and a space after it."
        )
    elif "cannot start any token" in complaint:
        message, remedy = "A value here starts with a reserved sign.", "Put quotes around it."
    elif "block" in context or "document start" in complaint:
        message = "This line does not line up with those above it, or has text after a quote."
        remedy = "Indent the keys of one block equally, and start each list entry with `- `."
    else:
        message = f"This is not valid YAML: {complaint}."
        remedy = "Check the line's indentation, and put quotes around text with special signs."
    line = min(mark.line, text.rstrip().count("\n")) + 1 if mark else None
    return Problem(message, remedy, file, line)
