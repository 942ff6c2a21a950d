"""Whose name the office's documents carry."""

from typing import Annotated

from pydantic import ConfigDict, Field, ValidationError, field_validator, model_validator
from pydantic_core import InitErrorDetails

from noisecore.language import languages
from noisecore.settings.base import Language, RelativePath, Section
from noisecore.settings.mail import MailAddress


class Phrase(Section):
    """One text for all languages, or `{ ru = "...", en = "..." }` with any that has a catalogue."""

    # Further languages are not fields, so a new catalogue leaves the digests in issued bulletins true.
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Annotated[str, Field(max_length=1000)]]

    ru: str | None = Field(default=None, max_length=1000)
    en: str | None = Field(default=None, max_length=1000)

    @model_validator(mode="before")
    @classmethod
    def _by_language(cls, value: object) -> object:
        if isinstance(value, dict):
            unknown = [
                InitErrorDetails(type="extra_forbidden", loc=(key,), input=text)
                for key, text in value.items()
                if key not in (*cls.model_fields, *languages())
            ]
            if unknown:
                raise ValidationError.from_exception_data(cls.__name__, unknown)
        return {"ru": value, "en": value} if isinstance(value, str) else value

    def __call__(self, lang: str) -> str:
        texts = dict(self)
        return next(filter(None, (texts.get(lang), self.en, *texts.values())), "")


class Addressee(Section):
    name: Phrase = Phrase()
    address: Phrase = Phrase()
    # Where its notices are mailed: one address, or a list.
    email: tuple[MailAddress, ...] = Field(default=(), max_length=10)

    @field_validator("email", mode="before")
    @classmethod
    def _one_or_more(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value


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
