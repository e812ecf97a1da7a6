"""Ordinary wordings of a finding, read as a set of ideas in any order. Model-labelled.

A wording is understood only if one rule accounts for every word in it, so that `Inverter fan
fault` is no dead inverter. Otherwise the rules that come near are suggestions.
"""

import re
from collections.abc import Iterator

_NOTHING_FOUND = re.compile(
    r"(no|without|zero) (\w+ )?(anomal|fault|defect|issue|finding|damage|problem|hot ?spot)\w*"
    r"( found| detected| observed)?|no (further )?action( required| needed| necessary)?"
    r"|(not|nothing|none) (found|detected|to report)|none|nothing|nff|ok|okay|normal|healthy"
    r"|good|clean|pass(ed)?|false (positive|alarm)|non ?defective|ohne befund|kein befund"
)
_CAUSE = re.compile(r"(?i)(?<![a-z])(?:secondary|due|caused)[ _-](?:to|by)(?![a-z])")
_IDEAS = {
    "substring": r"sub ?(string|module)|cell string",
    "box": r"(junction|j) ?box(es)?|jb",
    "diode": r"(by ?pass )?diode",
    "cell": r"cell",
    "spot": r"hot ?spot|spot",
    "group": r"group",
    "module": r"module|panel",
    "string": r"string",
    "combiner": r"combiner( box(es)?)?",
    "inverter": r"inverter",
    "tracker": r"tracker|tracking",
    "connector": r"connector|mc ?4",
    "glass": r"glass",
    "backsheet": r"back ?sheet",
    "pid": r"pid|potential induced degradation",
    "lifting": r"delaminat\w+",
    "burn": r"burn(t|ed)?( mark)?",
    "short": r"short(ed)?( circuit(ed)?)?",
    "open": r"open( circuit(ed)?)?|disconnected",
    "off": r"off ?line|off|out|outage|down|dead|inactive|tripped|no (output|power|current)"
    r"|not (working|producing)",
    "reversed": r"reversed? polarity|polarity reversed",
    "bypassed": r"by ?pass(ed)?|activ(e|ated|ation)",
    "hot": r"hot|warm|(over ?)?heat(ed|ing)?",
    "broken": r"broken|breakage|shattered|crack(ed|ing)?",
    "faulty": r"fault|faulty|fail(ed|ure)|defect(ive)?|anomaly|anomalies|issue",
    "stuck": r"stuck|stalled|misalign(ed|ment)",
    "missing": r"missing",
    "dirt": r"dirty?|soil(ed|ing)|dusty?|(bird )?dropping|(surface )?fouling|debris|snow|shad(e|ed"
    r"|ing|ow|owed|owing)|vegetation|grass|tree|arboreal|obstruction|partial shad\w+",
    "several": r"multi|multiple|several|many|two|double",
    "slight": r"low|minor",
    "medium": r"medium|moderate",
    "high": r"high|severe",
    "": r"a|an|the|in|of|on|at|with|is|one|single|individual|isolated|front|rear|back|whole|entire"
    r"|full|level|pv|solar|thermal|suspected|possible|potential|permanent",
}
_WORD = re.compile(
    "|".join(rf"\b({f'?P<{k}>' if k else '?:'}(?:{v})s?)\b" for k, v in _IDEAS.items())
)

_LASTING = {"broken", "burn", "box", "connector", "lifting", "missing", "pid"}
_LASTING |= {"short", "open", "off", "reversed", "stuck"}
_WHOLE_PARTS = ("inverter_offline", "combiner_offline", "tracker_stuck", "string_offline")
"""A slight fault of these is no outage."""

# The label that is meant; the ideas that it needs, with | between alternatives; those it allows.
_RULES = (
    ("Soiling", "dirt", "glass module cell several medium high"),
    ("junction_box_contact", "box", "hot spot faulty diode module several medium high"),
    ("junction_box_contact", "diode hot", "module several medium high"),
    ("connector_resistance", "connector hot|spot|burn", "module faulty medium high"),
    ("glass_breakage", "glass broken", "module"),
    ("glass_breakage", "module broken", ""),
    ("backsheet_cracking", "backsheet broken", "module"),
    ("backsheet_delamination", "backsheet lifting", "module"),
    ("delamination", "lifting", "module"),
    ("burn_mark", "burn", "module cell backsheet"),
    ("crack_mixed", "cell broken", "module several"),
    ("pid", "pid", "module faulty"),
    ("module_missing", "module missing", ""),
    ("diode_open", "diode open", "module faulty"),
    ("Diode-Multi", "diode|substring short several", "module faulty"),
    ("diode_short", "diode|substring short", "module faulty"),
    ("Double bypassed substring", "substring|bypassed several", "diode open off hot faulty module"),
    ("substring_open", "substring", "bypassed diode open off hot faulty module"),
    ("substring_open", "diode bypassed", "module"),
    ("Diode-Multi", "diode several", "module faulty"),
    ("diode_short", "diode", "module faulty"),
    ("Mp", "module short", "faulty"),
    ("Msp", "string short", "faulty"),
    ("Msp", "reversed", "string faulty"),
    *(
        (f"{label}{level}", f"{needs} {level.lower()}", "hot cell spot faulty module")
        for label, several in (("Cell-Multi", "several"), ("Cell", ""))
        for needs in (f"spot {several}", f"cell hot|faulty {several}")
        for level in (" High", " Medium", "")
    ),
    ("inverter_offline", "inverter off|faulty", ""),
    ("combiner_offline", "combiner off|open|faulty", ""),
    ("tracker_stuck", "tracker stuck|off|faulty", ""),
    ("string_offline", "string off|open|hot|faulty", "module"),
    ("string_offline", "module group hot", ""),
    ("module_offline", "module off|open|hot|bypassed|reversed", "faulty"),
)


def says_nothing_found(text: str) -> bool:
    return bool(_NOTHING_FOUND.fullmatch(_spaced(text)))


def names_a_cause(text: str) -> bool:
    return bool(_CAUSE.search(text))


def names_lasting_harm(text: str) -> bool:
    """Whether it is more than heat, and so stays when the dirt or shade that caused it is gone."""
    return bool(_ideas(_spaced(text)) & _LASTING)


def worded_label(text: str) -> str | None:
    """The built-in label that says the same. Of causes, only dirt and shade explain heat away."""
    if says_nothing_found(text):
        return "No-Anomaly"
    symptom, *causes = _CAUSE.split(text)
    label = next((label for label, is_exact in _fitting(symptom) if is_exact), None)
    if (
        label
        and causes
        and not names_lasting_harm(symptom)
        and ("Soiling", True) in _fitting(causes[0])
    ):
        return "Soiling"
    return label


def near_labels(text: str) -> list[str]:
    return list(dict.fromkeys(label for label, _ in _fitting(text)))


def _fitting(text: str) -> Iterator[tuple[str, bool]]:
    """The labels whose needs the text meets, and whether each leaves no word unexplained."""
    text = _spaced(text)
    ideas = _ideas(text)
    is_read = not _WORD.sub("", text).strip()
    for label, needs, allows in _RULES:
        needed = [set(need.split("|")) for need in needs.split()]
        if all(ideas & need for need in needed):
            allowed = {*allows.split(), *["slight"] * (label not in _WHOLE_PARTS)}
            yield label, is_read and ideas <= allowed.union(*needed)


def _ideas(spaced: str) -> set[str]:
    return {word.lastgroup for word in _WORD.finditer(spaced) if word.lastgroup}


def _spaced(text: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200])
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))
