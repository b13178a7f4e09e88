"""The words that tables use for time, totals and absent values, in the main European languages."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache


class Grain(IntEnum):
    """The stretch of time that a date names."""

    NONE = 0
    YEAR = 1
    HALF = 2
    QUARTER = 3
    MONTH = 4
    WEEK = 5
    DAY = 6
    HOUR = 7
    MINUTE = 8


PER_YEAR = {Grain.HALF: 2, Grain.QUARTER: 4, Grain.MONTH: 12, Grain.WEEK: 53}


def fold(text: str) -> str:
    """Lower case without accents, so that "Février" is "fevrier"."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def word_set(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


_MONTH_NAMES = """
january february march april may june july august september october november december
januar/jänner februar/feber märz/maerz/mrz april mai juni juli august september oktober
november dezember
janvier février mars avril mai juin juillet août septembre octobre novembre décembre
gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre noviembre diciembre
janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro
gener febrer març abril maig juny juliol agost setembre octubre novembre desembre
januari februari maart/mrt april mei juni juli augustus september oktober november december
januari februari marts april maj juni juli augusti september oktober november desember
tammikuu helmikuu maaliskuu huhtikuu toukokuu kesäkuu heinäkuu elokuu syyskuu lokakuu marraskuu
joulukuu
styczeń/stycznia luty/lutego marzec/marca kwiecień/kwietnia maj/maja czerwiec/czerwca lipiec/lipca
sierpień/sierpnia wrzesień/września październik/października listopad/listopada grudzień/grudnia
leden/ledna únor/února březen/března duben/dubna květen/května červen/června červenec/července
srpen/srpna září říjen/října listopadu prosinec/prosince
január február március április május június július augusztus szeptember október november december
ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie
ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık
ιανουάριος/ιανουαρίου φεβρουάριος/φεβρουαρίου μάρτιος/μαρτίου απρίλιος/απριλίου μάιος/μαΐου
ιούνιος/ιουνίου ιούλιος/ιουλίου αύγουστος/αυγούστου σεπτέμβριος/σεπτεμβρίου οκτώβριος/οκτωβρίου
νοέμβριος/νοεμβρίου δεκέμβριος/δεκεμβρίου
январь/января февраль/февраля март/марта апрель/апреля май/мая июнь/июня июль/июля август/августа
сентябрь/сентября октябрь/октября ноябрь/ноября декабрь/декабря
"""


def _month_numbers() -> dict[str, int]:
    """Every name, and every abbreviation of three letters or more that fits one month only."""
    meanings: dict[str, set[int]] = {}
    whole = {"mar": 3}  # also the start of the Finnish November
    for position, spellings in enumerate(fold(_MONTH_NAMES).split()):
        for name in spellings.split("/"):
            whole[name] = position % 12 + 1
            for length in range(3, len(name)):
                meanings.setdefault(name[:length], set()).add(whole[name])
    return {start: min(months) for start, months in meanings.items() if len(months) == 1} | whole


MONTHS = _month_numbers()
WEEKDAYS = word_set("""
monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun
montag dienstag mittwoch donnerstag freitag samstag sonntag mo di mi do fr sa so lundi mardi
mercredi jeudi vendredi samedi dimanche lunedì martedì mercoledì giovedì venerdì sabato domenica
lunes martes miércoles jueves viernes sábado domingo maandag dinsdag woensdag donderdag vrijdag
zaterdag zondag""")
_UNITS = {
    Grain.YEAR: """year yr yyyy jahr année an anno año ano anio jaar år vuosi rok év год έτος yıl
        fy cy 年""",
    Grain.HALF: "half halfyear semester semestre semestr sem halbjahr hj halfjaar",
    Grain.QUARTER: """quarter qtr qrt quartal trimestre trim kwartaal kwartał kvartal kv
        vierteljahr vj квартал кв""",
    Grain.MONTH: """month mon mo mth mm monat mois mese mes maand månad måned kuukausi miesiąc měsíc
        hónap месяц 月""",
    Grain.WEEK: "week wk woche kw kalenderwoche semaine settimana semana vecka uke uge tydzień",
    Grain.DAY: "day dd dy doy tag jour giorno día dag dzień день 日",
    Grain.HOUR: "hour hr hh he stunde heure ora hora uur godzina",
    Grain.MINUTE: "minute min minuto",
}
UNITS = {word: grain for grain, words in _UNITS.items() for word in word_set(words)}
_TIME = frozenset(UNITS) | word_set("""
date dates datum data fecha dato дата tarih time times zeit tid tijd temps tempo tiempo period
periods periode perioden periodo zeitraum okres timestamp datetime ds dt ts yearmonth yearmon ym
yyyymm yyyymmdd yymm yymmdd yearqtr mdate qdate years months quarters weeks epoch unix weekday 日付
日期""")
_TIME_FILLER = word_set("""
of de di ref reference observation obs fiscal financial calendar ending ended end start beginning
commencing code id no num number iso utc decimal local name and""")
SUMMARY = word_set("""
total totals totale totaal totalt totaux subtotal sum summe somme somma suma soma gesamt insgesamt
zusammen average avg mean median moyenne media promedio mittel mittelwert durchschnitt
jahresdurchschnitt gemiddelde annual annuel annuale anual year jahr ytd min max minimum maximum
count change growth std stdev sd variance razem ogółem celkem итого всего yhteensä all overall""")
VALUE = word_set("value values obsvalue valeur wert valore valor waarde close")
INDEX = word_set("""
index idx id row rows rowid rownames rowname unnamed obs observation n no nr num number t i x unit
step case""")
IDENTIFIER = word_set("""
id code key series serie country geo region area state variable indicator item ticker symbol sku
store product entity location station group""")
ANNOTATION = word_set("""
flag flags status note notes comment comments footnote footnotes remark remarks conf""")
TITLE = word_set("""
title name label description series indicator libellé intitulé titre titel bezeichnung titolo título
descripción descrizione omschrijving""")
PROVENANCE = word_set("""
source sources exported created generated downloaded extracted printed updated retrieved accessed
released published copyright note notes unit units quelle stand erstellt fuente fonte bron""")
ATTRIBUTE = word_set("id code decimals mult multiplier scalar scale base coordinate powercode")


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """The words of a name: "timePeriod_2" has "time" and "period"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    return tuple(re.findall(r"[^\W\d_]+", fold(spaced)))


def names_time(name: str) -> bool:
    """Whether a column's name says only that it holds time: "Week ending", not "Sales a week"."""
    outside_brackets = re.sub(r"[(\[].*", "", name[:200])
    parts = set(words(outside_brackets)) - _TIME_FILLER
    return bool(parts) and parts <= _TIME


def named_unit(name: str) -> Grain:
    """The unit of time that a column's name gives, where it gives one."""
    units = [UNITS[word] for word in words(name) if word in UNITS] if names_time(name) else []
    return max(units, default=Grain.NONE)


def names_summary(text: str) -> bool:
    """Totals, averages and runs of years. M13, Q05, S03 and A01 are codes for a year."""
    coded = re.fullmatch(r"(\d{4}\W?)?(m13|q05|s03|a01)|\d{4} ?[-–] ?\d{4}", text, re.IGNORECASE)
    return bool(coded) or not SUMMARY.isdisjoint(words(text))


def names_values(name: str) -> bool:
    return name in ("y", "Y") or not VALUE.isdisjoint((*words(name)[-1:], "".join(words(name))))
