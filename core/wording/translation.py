"""Words are English until an application lends its translator."""

from __future__ import annotations

from typing import Callable

_translate: Callable[[str], str] = str


def translate_with(translator: Callable[[str], str]) -> None:
    global _translate
    _translate = translator


def tr(text: str) -> str:
    return _translate(text)
