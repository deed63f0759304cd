"""The designations by which a name tells a pipe's wall."""

import re

_DESIGNATIONS = (
    (re.compile(r"(?<![a-z])SDR[ _-]?(\d{1,2}(?:[.,]\d)?)(?!\d)", re.IGNORECASE), "sdr {}"),
    (re.compile(r"(?<![a-z])sch(?:edule|ed)?\.?[ _-]?(\d{1,3})(?!\d)", re.IGNORECASE), "sch {}"),
    (re.compile(r"(?<![a-z])(?:type|typ|tipo)[ _-]([KLM])(?![a-z])", re.IGNORECASE), "type {}"),
    (re.compile(r"(?:copper ?- ?|B ?88,? )([KLM])(?![a-z])", re.IGNORECASE), "type {}"),
    (re.compile(r"(?<![a-z])(cpvc)", re.IGNORECASE), "{}"),
    (re.compile(r"sold[aá](vel)", re.IGNORECASE), "solda{}"),
    # Of these the catalogue has no wall, so the bore is an estimate.
    (re.compile(r"(?<![a-z])PN[ _-]?(\d\d)(?!\d)", re.IGNORECASE), "pn {}"),
    (re.compile(r"(?<![a-z])(u?pvc|hdpe|pe[ -]?(?:hd|80|100))(?![a-z])(?![ -]coated)", re.IGNORECASE), "{}"),
)


def series_in(text: str) -> str:
    """Return the most exact designation in `text`, or "".

    >>> [series_in(text) for text in ("Copper Type K", "CPVC Schedule 80", "PP-R SDR 7,4", "PVC Soldável", "Pipe")]
    ['type k', 'sch 80', 'sdr 7.4', 'soldavel', '']
    """
    for pattern, form in _DESIGNATIONS:
        if found := pattern.search(text):
            return form.format(found[1].lower().replace(",", "."))
    return ""
