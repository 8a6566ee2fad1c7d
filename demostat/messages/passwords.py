"""A database's URL, typed where something else belongs, is quoted without its password."""

import re

# A path has one slash where the URL had two. A password may hold an @, and our own advice has the word itself.
_IN_URL = re.compile(r"(\b[a-z][\w+]+:[/\\]{1,2}[^\s:/\\@]*:)(?!password@)\S*@", re.IGNORECASE)
_AS_SETTING = re.compile(r"(\b(?:password|passwd|pwd)\s*=\s*)(?:'[^']*'|[^\s&;'\"]+)", re.IGNORECASE)


def without_passwords(text: str) -> str:
    return _AS_SETTING.sub(r"\1***", _IN_URL.sub(r"\1***@", text))
