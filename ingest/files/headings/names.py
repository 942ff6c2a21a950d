"""What headers call each field, in Russian and English."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ingest.files.values.units import ANY_UNIT
from noisecore.settings.imports import DateOrder
from noisecore.vocabulary import squashed, type_name

_ID = "(id|no|nr|number|name|code)?"
_WHEN = (
    "(local)?(time|date(and)?time|timestamp|datetimestamp|epoch|unixtime)(local)?"
    "|(местное)?(время|датаи?время)(местное)?"
)
_A = "[aа]"
_MAX = "(max|макс|mx)"
_MEASURED = "(dba?|дба?)?(measured|actual|aircraft|измерен(о|ный|ное)|факт(ический)?|вс|самолета?)"
_LAMAX = f"l{_A}?[sf]?{_MAX}|макс(имальный)?уровень(звука|шума)?"
_FLIGHT = (
    "(flight|flt)(id|no|nr|num|number)?|callsign|ident|arcid|acid|(номер|no?)?рейса?(no?|номер)?|позывной"
)
_START = "(start|begin)(date)?(time)?|timestart|from|(датаи?)?(время)?начал[оа]|с"
_ACTUAL = "act(ual)?|real|ist|tatsächliche?|(по)?факт(у|а|ическ(ое|ого|ая|ой|ий|и)|ич)?|реальное"
_PLANNED = (
    "sched(uled?)?|plan(ned)?|est(imated)?|expected|crs|soll|geplante?"
    "|(по)?план(у|ов(ое|ая|ый)|ируем(ое|ая))?|(по)?расп(исани[еюя])?|расчетн(ое|ая)|ожидаем(ое|ая)"
)
_OF_A_MOVEMENT = (
    "of|local|lt|flight|dep(arture)?|arr(ival)?|takeoff|landing|runway|местное|мест|рейса|операции"
    "|(вылет|прилет|взлет)а?|посадк[аи]|(прибыти|отправлени|выполнени)[ея]"
)
_TIME_WORDS, _DATE_WORDS = "time|zeit|время|вр", "date|datum|дата|and|и"


def _qualified(mark: str, noun: str) -> str:
    """The words of a movement's time or date in any order, one of them `mark`."""
    other = f"({noun}|{_OF_A_MOVEMENT}){{0,4}}"
    return f"{other}({mark}){other}"


def _time_called(mark: str) -> str:
    return f"(?!{_date_called(mark)}$){_qualified(mark, f'{_TIME_WORDS}|{_DATE_WORDS}')}"


def _date_called(mark: str) -> str:
    return f"(?=.*(date|datum|дата)){_qualified(mark, _DATE_WORDS)}"


ACTUAL_TIME = f"{_time_called(_ACTUAL)}|runway(date)?time|atd|ata|atot|aldt|atdata|ataatd|wheels(off|on)"
ACTUAL_DATE = _date_called(_ACTUAL)
PLANNED_TIME = f"{_time_called(_PLANNED)}|[se]t[da]|stdsta|stastd|s[oi]bt"
PLANNED_DATE = _date_called(_PLANNED)
_MOVEMENT_TIME = (
    f"{_WHEN}|(датаи?)?время(операции|взлетапосадки|взлета|посадки|вылета|прилета|прибытия|отправления)"
    "|(dep(arture)?|arr(ival)?|takeoff|landing)time|(uhr)?zeit"
)
# The headers of a departure's time, and of an arrival's.
SIDES = (
    "(?!.*(arr|land|прилет|посадк))(.*(dep|takeoff|вылет|взлет|отправл).*|[ase]td|atot|sobt|wheelsoff|firstseen)",
    "(?!.*(dep|takeoff|вылет|взлет))(.*(arr|land|прилет|посадк|прибыт).*|[ase]ta|aldt|sibt|wheelson|lastseen)",
)
_DATE = "(local|event|flight|fl)?date(local)?|datum|дата(события|полета|рейса|измерения|наблюдения)?"
STATUS_COLUMN = (
    "(flight|flt|movement|op|operational)?(status|state)(code|text)?|(статус|состояние)(рейса|полета)?"
)
REMARK_COLUMN = "remarks?|rmk|notes?|comments?|примечани[ея]|прим|комментари[йи]|отметк[аи]"
DIVERTED_COLUMN = "(is)?diverted"
_NOISE = "(the)?(aircraft)?(noise|event|disturbance|incident|occurrence|overflight)"
_OF_NOISE = "шума|события|пролета|инцидента|происшествия|беспокойства"
_WHEN_HEARD = "когда(был|слышали)шум"
_RECEIPT = "(reported|received|submitted|submission)"
_OF_RECEIPT = "обращения|поступления|жалобы|звонка|подачи"
_OUT = "(out(side|door)?|наружн(ая|ого)?|нар|уличная|наулице|снаружи)"
_TEMPERATURE = "(air)?temp(erature)?|температура(воздуха)?|темп"
_HUMIDITY = "(rel|relative)?hum(idity)?|rh|(отн|относительная)?влажн?(ость)?(воздуха)?"

# Patterns over a header without its case, punctuation and unit. The first tier that any column fits is
# used, and two columns in that tier stop the import. A key is a field, or a kind and a field.
SYNONYMS: dict[str, tuple[str, ...]] = {
    "point": (
        f"(monitoring|measurement|measuring)?(point|nmt|station|site|monitor|location|receptor|messstelle){_ID}|location(short|long)"
        "|(номер|no?|код|название)?(пункта?|поста?|точк[аи]|станци[яи])(контроля|измерени[яй]|мониторинга|no?)?",
    ),
    "weather.point": (f"(monitoring)?(point|nmt){_ID}|(номер)?пункта?(контроля)?",),
    "station": (f"(weather)?station{_ID}|icao|(метео)?станция|аэродром",),
    "date": (_DATE, "day|день"),
    "movements.date": (
        ACTUAL_DATE,
        _DATE,
        "дата(вылета|прилета|взлета|посадки)|dof|dateofflight",
        "day|день",
        PLANNED_DATE,
    ),
    "time": (_WHEN,),
    "events.time": (
        f"(event)?((l{_A}eq)?l{_A}?[sf]?max|max|maximum|peak)(date)?time|timeof(the)?(la?s?max|max|maximum)|timemax|tmax"
        f"|(датаи?)?время(максимума|l{_A}?{_MAX}|макс|пика)",
        f"{_WHEN}|event(date)?time|(датаи?)?время(события|пролета|измерения|регистрации)",
    ),
    "movements.time": (ACTUAL_TIME, _MOVEMENT_TIME, _START, PLANNED_TIME),
    # Not stored: it tells the day of an actual time near midnight.
    "planned": (f"(?!.*(est|expected|расчетн|ожидаем)|et[da])({PLANNED_TIME})", PLANNED_TIME, _MOVEMENT_TIME),
    "weather.time": (f"{_WHEN}|obs(ervation)?time|valid|время(наблюдения)|срок|местноевремя.+",),
    "outages.time": (_START, _WHEN, "period|(период|интервал|время)(простоя|отключения)?"),
    "outages.date": ("(start|begin)date|датаначала", "date|дата"),
    "levels.time": (_WHEN, _START),
    "heartbeats.time": (_WHEN, f"(interval|period)?({_START})", "(interval|period)?end(time)?", "hour|час"),
    # Beside an event, a bare "over" may be its excess over a limit.
    "events.overload": ("(is)?(overload(ed)?|ovld?|overrange|clip(ped|ping))(flag|status)?|перегруз(ка)?",),
    "overload": ("overload(ed)?(th|flag)?|ovld?|over|перегрузка",),
    "invalid": ("invalid", "paused?|пауза"),
    "end": (
        "(end|stop|finish)(date)?(time)?|timeend|to|until|(датаи?)?(время)?(окончани[ея]|конец|конца)|по|до",
    ),
    "end_date": ("(end|stop|finish)date|дата(окончания|конца)",),
    "lamax": (
        f"({_LAMAX}){_MEASURED}|{_MEASURED}({_LAMAX})",
        f"l{_A}?[sf]?{_MAX}({_A}|slow|fast|s)?|l{_A}?eql?max(elementary|1s|1sec)?|max(imum)?(noise|sound)?(level|spl)"
        f"|макс(имальный)?уровень(звука|шума)?(l{_A}{_MAX})?|уровень(звука|шума)?макс(имальный)?",
        "max|maximum|макс|максимум",
    ),
    "sel": (
        f"(l{_A}eq)?(a?sel|l{_A}?[eе]|lax|senel)(a|oaci|icao|10|10db)?|(sound)?exposurelevel|"
        f"уровеньзвуковоговоздействия(l{_A}[eе]|sel)?",
    ),
    "duration": (
        "(oaci|icao|10db(down)?)(duration|time)|duration(oaci|icao|10|10db|10dbdown)|[tτт]10|tau|τ"
        "|(время(звучания|воздействия)?|длительность)(по|на)?(уровн[юе])?10(дба?)?",
        "(event)?(duration|dur)(inseconds)?|(длительность|продолжительность)(события)?|время(звучания|воздействия)",
    ),
    "background": (
        f"background(level|noise)?|ambient|фон|фоновый(уровень|шум)|уровеньфона|l{_A}?(фон|bg)",
        f"({_LAMAX})(dba?|дба?)?(фон|background)",
    ),
    "flight": (_FLIGHT,),
    "operation": (
        "(flight)?operation(type)?|op|optype|oper|movement(type)?|ad|arrdep|deparr|arrivaldeparture"
        "|(вид|тип)?операци[яи]|взлетпосадка|вылетприлет|прилетвылет|(вид|тип)движения",
        "direction|направление|вид|режим|этап(полета)?",
    ),
    "aircraft_type": (
        "(fis|icao)?(aircraft|ac|acft|plane)type(code)?|icaotype|atyp|arctyp|type(code|designator)"
        "|тип(вс|самолета|воздушногосудна)",
        "type|aircraft|тип|вс|самолет",
    ),
    "runway": ("runway(id|name|used)?|rwy|rw|(номер)?впп|полоса|ивпп", "курс(взлетапосадки)?|мк"),
    "route": ("route(name)?|sid|star|sidstar|маршрут|трасса|схема",),
    "airline": ("airline(code|name)?|operator|carrier|авиакомпания|ак|эксплуатант|перевозчик",),
    "registration": (
        "(aircraft)?reg(istration)?|tail(no|number)?|борт|борт(овой)?(номер|no?)|номерборта|рег(истрационный)?номер"
        "|регистрация",
    ),
    "pad": ("(runup)?pad|площадка(опробования|гонки)?|место(опробования|гонки)",),
    # All the columns that fit are read.
    "cancelled": (
        f"(is)?cancell?ed|cnl|отменен|(признак)?отмен[аы](рейса)?|{DIVERTED_COLUMN}|{STATUS_COLUMN}|{REMARK_COLUMN}",
    ),
    "icao24": ("icao24|hex|hexid|hexident|modes|icaoaddress|адресикао", "icao"),
    "lat": ("lat|latitude|широта",),
    "lon": ("lon|lng|long|longitude|долгота",),
    "altitude_m": ("alt|altitude|baroalt(itude)?|altbaro|высота", "geoalt(itude)?|altgeom"),
    "speed_ms": ("(ground)?speed|gs|velocity|(путевая)?скорость",),
    "on_ground": ("(is)?onground|ground|наземле",),
    "wind_ms": ("(mean|avg)?wind(speed|spd)?|wspd|ws|(средняя)?скоростьветра|ветер(скорость)?|ff",),
    "wind_direction": ("winddir(ection)?|wdir|wd|направлениеветра|ветернаправление",),
    "temperature_c": (f"{_OUT}({_TEMPERATURE})|({_TEMPERATURE}|t|т){_OUT}(воздуха)?", _TEMPERATURE, "t|т"),
    "humidity": (f"{_OUT}({_HUMIDITY})|({_HUMIDITY}){_OUT}(воздуха)?", _HUMIDITY, "u"),
    "precipitation": ("precip(itation)?|rain(fall)?|осадки|дождь",),
    "metar": ("(raw)?metar|rawtext|rawob|метар|сводка",),
    "level": (
        f"l{_A}eqdt",
        f"l{_A}?(eq|экв)(1s|t|{_A})?|l{_A}[sf]?|lp{_A}[sf]?|spl|(sound|noise)?level|уровень(звука|шума)?|dba?|дба?",
    ),
    "laeq": (f"l{_A}?(eq|экв){_A}?|эквивалентныйуровень(звука)?",),
    "l90": (f"l{_A}?[sf]?90{_A}?",),
    "seconds": ("seconds|duration|interval|elapsed(time)?|длительность|интервал",),
    "reference": (
        "reference(level)?|ref|nominal|expected|calibrator(level)?|эталон|номинал|уровенькалибратора",
    ),
    "measured": ("measured(level)?|reading|измерено|показани[ея]|измеренныйуровень",),
    "reason": ("reason|cause|причина", "comment|note|примечание|комментарий"),
    "complaints.date": (f"{_NOISE}date|dateof{_NOISE}|дата({_OF_NOISE})|{_WHEN_HEARD}дата", "date|дата"),
    "complaints.time": (
        f"{_NOISE}(date(and)?)?time|(date(and)?)?timeof{_NOISE}|(датаи?)?время({_OF_NOISE})"
        f"|{_WHEN_HEARD}(время)?",
        _WHEN,
    ),
    "complaints.reference": ("reference|ref|id|no|number|(вх(одящий)?|рег)?(номер|no)(обращения|жалобы)?",),
    "reported": (
        f"{_RECEIPT}(at|on|time)?|time(of)?{_RECEIPT}|поступил[оа]|(датаи?)?время({_OF_RECEIPT})",
        "timestamp|отметкавремени",
    ),
    "reported_date": (f"{_RECEIPT}date|date(of)?{_RECEIPT}|дата({_OF_RECEIPT})",),
    "name": (
        "(your)?(full)?name|(complainant|caller|resident)s?(name)?|(ваш[еи])?(фио|имя)(заявителя)?|заявитель"
        "|кто(звонил|обратился)|фамилияимяотчество",
    ),
    "contact": (
        "contacts?|контакты?|(your)?((tele)?phone|mobile)(no|number)?|tel|(ваш|номер|контактный|моб(ильный)?)?тел(ефона?)?"
        "|(your|ваш)?e?mail(address)?|(адрес)?(электронн(ая|ой)|эл)?почт[аы]",
    ),
    "address": (
        "address|адрес",
        "(your|home|street|postal)address|вашадрес|адрес(заявителя|проживания|жителя)",
    ),
    "text": (
        "text|complaint|message|description|текст(жалобы|обращения)?|жалоба|содержание|описание",
        "(краткое)?(содержание|описание|суть)(жалобы|обращения|звонка)?|(please)?describe.*|опишите.*"
        "|(your)?(complaint|message)(text|details)?|details",
        "comment",
    ),
    "addresses.address": ("(full|postal)?address|addrfull|(полный|почтовый)?адрес(дома|объекта|здания)?",),
    "addresses.lat": ("lat|latitude|(гео)?широта|geolat", "y"),
    "addresses.lon": ("lon|lng|long|longitude|(гео)?долгота|geolon", "x"),
    "town": (
        "(addr)?(city|town|village)|(населенный|нас)пункт|нп|город|поселок|деревня|село",
        "locality|settlement|addrplace|municipality",
    ),
    "street": ("(addr)?street(name)?|road|(название|наименование)?улиц[аы]",),
    "house": (
        "(addr)?house(no|number)?|(street|building)(no|number)|дом(no)?|(номер|no)дома|д",
        "number|номер",
    ),
    "block": ("(номер)?корпуса?|корп|к|block|building",),
    "structure": ("строение|стр",),
    "letter": ("литера?|лит|буква",),
    "postcode": ("(addr)?post(al)?code|zip(code)?|(почтовый)?индекс",),
    "subject": ("subject|category|тема|категория",),
    "channel": ("channel|канал|способ(обращения)?",),
}

START_COLUMN = re.compile(f"(event)?({_START})")
END_COLUMN = re.compile(f"(event)?({SYNONYMS['end'][0]})")
# The "in" of "Temp In" would pass for inches, or for the start of a unit.
INDOOR = re.compile(r"(?i)(temp|hum)[a-z]*[. _]+in *([(\[,]|$)")
# Levels that stand beside the readings.
NO_READING = re.compile(
    r"(?i)limit|thresh|norm|allow|permit|grenz|backgr|ambient|exceed|норм|пду|допуст|предел|порог|фон|превыш"
)

_ZONE = re.compile(
    r"(?<![^\W_])(?:по )?(?:(utc|gmt|zulu|всв|сгв|гринвичу)|(мск|msk|москве|московское)|местн\.?|мест\.|lt)"
    r"(?: ?([+−-]) ?(\d\d?(?::?\d\d)?))?(?![^\W_])"
)
# Z is Zulu time, except after a level, where it is a frequency weighting.
_ZULU = re.compile(r"[(\[]z[)\]]")
_OF_TIME = re.compile(r"time|date|время|дата|^(dof|[ase]t[da]|atot|aldt|[ase][oi]bt|start|end|act|sched)")
_OF_LEVEL = re.compile(r"db|дб|max|min|eq|peak|pk|sel|spl|level|макс|экв|пик|уров|^l\w{0,3}\b")
_PATTERN = re.compile(
    r"[(\[ ,]+(?=[^)\]]*[-./:])(?:(?:yy|mm|dd|hh?|ss|гг|мм|дд|чч?|сс)+[-./: t]*){2,}[)\]]?$"
)
_UNIT = re.compile(rf"(?:[ _,/]+(?:in |в )?|[ _,]*[(\[] ?)({ANY_UNIT})\.? ?[)\]]?$| ?([%°]|°[cсf])$")
_FAHRENHEIT = re.compile(
    "(air)?(te?mp|temperature|температура(воздуха)?)(in|в|по)?(deg(rees)?|град(усах|усы)?)?(f|fahrenheit|ф|фаренгейт.?)"
)
_ORDERS: dict[str, DateOrder] = {"dm": "dmy", "md": "mdy", "ym": "ymd"}


@dataclass(frozen=True)
class Header:
    """A column's title, taken apart."""

    text: str
    key: str
    unit: str = ""
    # UTC, Europe/Moscow, МСК+2 or an offset such as +03.
    zone: str = ""
    date_order: DateOrder | None = None


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    rest = re.sub(r"[^\W\d_]+", lambda word: _one_alphabet(word[0]), text[:200]).casefold().replace("№", "no")
    zone, unit, order = "", "", None
    if _ZULU.search(rest):
        if _OF_TIME.search(rest):
            rest = _ZULU.sub("(utc)", rest)
        elif not _OF_LEVEL.search(rest):
            zone = "UTC"
    if found := _ZONE.search(rest):
        offset = (found[3] or "").replace("−", "-") + (found[4] or "")
        if found[2]:
            zone = f"МСК{offset}" if offset else "Europe/Moscow"
        elif found[1]:
            zone = offset or "UTC"
        rest = re.sub(r"[(\[][ ,]*[)\]]", "", rest.replace(found[0], "")).strip(" _,")
    if found := _PATTERN.search(rest):
        letters = re.sub(r"[^dmy]", "", found[0].translate(str.maketrans("дмг", "dmy")))
        order = _ORDERS.get("".join(dict.fromkeys(letters))[:2])
        rest = rest[: found.start()]
    while (found := _UNIT.search(rest)) and found.start():
        unit = unit or found[1] or found[2]
        rest = rest[: found.start()]
    if _FAHRENHEIT.fullmatch(squashed(rest)):
        rest, unit = "temperature", "°F"
    if unit.count("(") < unit.count(")"):
        unit = unit.removesuffix(")")
    return Header(text, squashed(rest), unit, zone, order)


def _one_alphabet(word: str) -> str:
    """Mend a stray look-alike letter. LAМАКС is of two alphabets by design."""
    latin, mended = len(re.findall("[A-Za-z]", word)), type_name(word)
    return word if not latin or (mended.isascii() and len(word) > 2 * latin + 1) else mended


def is_unit(cell: str) -> bool:
    """Whether a cell holds only a unit, a zone or the pattern of a time."""
    header = parse_header(f"x [{cell.strip('[]()')}]")
    return (
        bool(cell)
        and header.key == "x"
        and any(character.isalpha() or character in "%°" for character in cell)
    )
