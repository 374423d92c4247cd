"""Spelling out the symbols that a console or a spreadsheet cannot show."""

import codecs
import io
import re
import unicodedata

_SPELLED = {
    **dict.fromkeys("−–—─━‐‑", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”″", '"'),
    **dict.fromkeys("│┃", "|"),
    **dict.fromkeys("·•", "*"),
    "°": " deg",
    "²": "^2",
    "³": "^3",
    "×": "x",
    "±": "+/-",
    "∓": "-/+",
    "√": "sqrt",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "≠": "!=",
    "∞": "infinity",
    "→": "->",
    "←": "<-",
    "↑": "up",
    "↓": "down",
    "λ": "lambda",
    "ß": "ss",
    "∫": "integral",
    "Σ": "sum",
}


def spelled(text: str, encoding: str = "ascii") -> str:
    """``text`` with each character that ``encoding`` lacks written out.

    >>> spelled("K = P/(γH²/2), φ ≥ 30°")
    'K = P/(gamma*H^2/2), phi >= 30 deg'
    """

    def written(found: re.Match[str]) -> str:
        character, before, after = found[0], text[: found.start()][-1:], text[found.end() :][:1]
        if character.encode(encoding, "ignore"):
            return character
        if character in _SPELLED and not character.isalpha():
            return _SPELLED[character]
        name = unicodedata.name(character, "")
        if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
            letter = greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
            opening = "*" * before.isascii() * before.isalnum()
            closing = "*" * after.isascii() * after.isupper()
            return opening + _SPELLED.get(character, letter) + closing
        bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
        return (
            _SPELLED.get(character)
            or bare
            or "+" * name.startswith("BOX DRAWINGS")
            or character.encode("ascii", "backslashreplace").decode()
        )

    return re.sub(r"[^\x00-\x7f]", written, text)


def spell_out_on(stream: object) -> None:
    """Make a text stream write out what its encoding lacks, as on a Windows pipe."""
    if not isinstance(stream, io.TextIOWrapper):
        return
    encoding = stream.encoding

    def fallback(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        # Takes the rest of the cell, and gives back from its padding what the spelling adds.
        rest = re.compile(r"(.*?)( {2,}|$)", re.MULTILINE).match(error.object, error.start)
        assert rest
        before = error.object[max(error.start - 1, 0) : error.start].encode("ascii", "ignore")
        cell = spelled(before.decode() + rest[1], encoding)[len(before) :]
        return (cell + "  ").ljust(len(rest[0])) if rest[2] else cell, rest.end()

    codecs.register_error(f"limitkit-{encoding}", fallback)
    stream.reconfigure(errors=f"limitkit-{encoding}")
