"""Whose name the office's documents carry."""

from typing import Literal

from pydantic import Field, model_validator

from noisecore.settings.base import RelativePath, Section

Language = Literal["ru", "en"]


class Phrase(Section):
    """One text for both languages, or `{ ru = "...", en = "..." }`."""

    ru: str | None = Field(default=None, max_length=1000)
    en: str | None = Field(default=None, max_length=1000)

    @model_validator(mode="before")
    @classmethod
    def _one_for_both(cls, value: object) -> object:
        return {"ru": value, "en": value} if isinstance(value, str) else value

    def __call__(self, lang: str) -> str:
        return (self.ru or self.en if lang == "ru" else self.en or self.ru) or ""


class Addressee(Section):
    name: Phrase = Phrase()
    address: Phrase = Phrase()


class Documents(Section):
    languages: tuple[Language, ...] = Field(default=("ru", "en"), min_length=1)
    logo: RelativePath | None = None
    simulated: bool = False
    organisation: Phrase = Phrase()
    city: Phrase = Phrase()
    contact: Phrase = Phrase()
    author: Phrase = Phrase()
    author_title: Phrase = Phrase()
    approver: Phrase = Phrase()
    approver_title: Phrase = Phrase()
    # For the act of GOST 22283-88 §4.1.
    operating_mode: Phrase = Phrase()
    acoustic_passport: Phrase = Phrase()
    # By the code that the movement log gives, or that the flight number starts with.
    airlines: dict[str, Addressee] = Field(default_factory=dict)
