"""The protocol's items in their order, and the act."""

from noisecore.settings import Settings
from reports.parts.letter import BLANK, author_signature, letterhead
from reports.protocol.conclusion import conclusion
from reports.protocol.measurements import Measurements
from reports.protocol.results import TYPES_SHOWN, calculation, dates, events, types
from reports.protocol.setting import TO_FILL, conditions, equipment, places, time_and_place
from reports.render.blocks import (
    Block,
    Corners,
    Document,
    Fields,
    Heading,
    Paragraph,
    Title,
)
from reports.wording import Wording


def protocol_title(data: Measurements, t: Wording) -> str:
    return f"{t('Measurement protocol', 'Протокол измерений')}, {_subject(data, t)}"


def protocol(data: Measurements, settings: Settings, t: Wording) -> Document:
    items = {
        t("Time and place", "Время и место измерений"): time_and_place(data, settings, t),
        t("Equipment", "Аппаратура"): equipment(data, t),
        t("Weather and background", "Метеоусловия и шумовой фон"): conditions(data, settings, t),
        t("Aircraft types", "Типы воздушных судов"): [types(data, t)],
        t("Results", "Результаты измерений"): [*dates(data, t), events(data, t)],
        t("Calculation of the equivalent level", "Расчёт эквивалентного уровня звука"): calculation(data, t),
        t("Conclusion", "Заключение"): conclusion(data, t),
    }
    title = t("Protocol of aircraft noise measurements", "Протокол измерений авиационного шума")
    blocks: list[Block] = [Title(f"{title} {t('No.', '№')} ______", _subject(data, t), centred=True)]
    for number, (heading, content) in enumerate(items.items(), start=1):
        blocks += [Heading(f"{number}. {heading}", level=2), *content]
    form = t(
        "The form follows GOST 22283-88, Appendix 2. Its items 1–5 are a reconstruction from §2.6.",
        "Форма составлена по приложению 2 к ГОСТ 22283-88; её пункты 1–5 восстановлены по п. 2.6.",
    )
    blocks += [Paragraph(form, small=True), *_signed(settings, t)]
    return Document(protocol_title(data, t), t.lang, letterhead(settings, t), blocks)


def act(data: Measurements, purpose: str, settings: Settings, t: Wording) -> Document:
    office = settings.documents
    approval = [
        t("APPROVED", "УТВЕРЖДАЮ"),
        office.approver_title(t.lang) or t("Head of the organisation", "Руководитель организации"),
        f"{BLANK} {office.approver(t.lang) or BLANK}",
        t(f"Date: {BLANK}", f"«___» {BLANK} 20___ г."),
    ]
    usual = t(
        "To check the aircraft noise at the point against its limits.",
        "Проверка соответствия уровней авиационного шума в пункте контроля допустимым значениям.",
    )
    kinds = ", ".join(data.types["designator"].dropna().unique()[: 3 * TYPES_SHOWN])
    kinds += "…" * (data.types["designator"].nunique() > 3 * TYPES_SHOWN)
    facts = [
        (t("Purpose", "Цель измерений"), purpose or usual),
        *places(data, t),
        (
            t("The airport's mode of operation", "Режим работы аэропорта"),
            office.operating_mode(t.lang) or TO_FILL,
        ),
        (t("Aircraft types heard", "Зарегистрированные типы ВС"), kinds or t("not known", "не установлены")),
        (
            t(
                "Acoustic passport, and use of its advice",
                "Акустический паспорт и применимость его рекомендаций",
            ),
            office.acoustic_passport(t.lang) or TO_FILL,
        ),
        (t("Enclosure", "Приложение"), protocol_title(data, t)),
    ]
    title = t("Act of aircraft noise measurements", "Акт измерений авиационного шума")
    blocks: list[Block] = [
        Corners([], approval),
        Title(f"{title} {t('No.', '№')} ______", _subject(data, t), centred=True),
        Fields(facts),
        Heading(t("Results and conclusion", "Результаты и заключение"), level=2),
        *conclusion(data, t),
        *_signed(settings, t),
    ]
    return Document(f"{title}, {_subject(data, t)}", t.lang, letterhead(settings, t), blocks)


def _subject(data: Measurements, t: Wording) -> str:
    return f"{t('point', 'пункт')} {data.point.id}, {t.dates(data.first, data.last)}"


def _signed(settings: Settings, t: Wording) -> list[Block]:
    office = settings.documents
    who = ", ".join(filter(None, (office.organisation(t.lang), office.city(t.lang)))) or TO_FILL
    label = t("Organisation that made the measurements", "Организация, выполнявшая измерения")
    return [Paragraph(f"{label}: {who}"), author_signature(settings, t)]
