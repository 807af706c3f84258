"""The English, French and German words that the readers know."""

import re
import unicodedata
from functools import cache


def plain(text: str) -> str:
    """Reduce text to lower-case words without accents or signs: "Durée_Vie" is "duree vie"."""
    text = unicodedata.normalize("NFKD", text[:200].casefold())
    text = "".join(c for c in text if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", text))


@cache
def phrases(text: str) -> frozenset[str]:
    return frozenset(" ".join(phrase.split()) for phrase in text.split(","))


def _synonyms(*groups: str) -> dict[str, str]:
    return {word: group.split()[0] for group in groups for word in group.split()}


CURRENCIES = {
    word.casefold(): sign
    for word, sign in _synonyms(
        *("€ EUR euro euros", "$ USD US$ $US", "£ GBP", "CHF Fr SFr", "DZD DA", "CAD C$ CA$ $CA"),
        *("¥ JPY", "₹ INR Rs", "MAD DH", "TND DT", "AUD A$", "BRL R$", "PLN zł", "CZK Kč", "kr"),
        *("SEK", "NOK", "DKK", "CNY", "NZD", "ZAR", "MXN", "FCFA CFA XOF", "XAF", "₽", "₩", "₺"),
        *("k€ kEUR T€ TEUR", "M€ MEUR", "k$ kUSD", "kCHF TCHF"),
    ).items()
}
TIME_UNITS = _synonyms(
    "seconds second sec seconde secondes sekunden",
    "minutes minute min minuten",
    "hours hour h hr hrs heure heures stunde stunden std betriebsstunden",
    "days day d j jour jours tag tage tagen",
    "weeks week semaine semaines woche wochen",
    "months month mois monat monate monaten",
    "quarters quarter trimestre trimestres quartale",
    "years year yr yrs an ans annee annees jahr jahre jahren",
)
DAYS = {
    "seconds": 1 / 86400,
    "minutes": 1 / 1440,
    "hours": 1 / 24,
    "days": 1.0,
    "weeks": 7.0,
    "months": 365.25 / 12,
    "quarters": 365.25 / 4,
    "years": 365.25,
}
MONTHS = {
    name: number
    for number, names in enumerate(
        [
            "january jan janvier janv januar janner",
            "february feb fevrier fevr fev februar",
            "march mar mars marz maerz mrz",
            "april apr avril avr",
            "may mai",
            "june jun juin juni",
            "july jul juillet juil juli",
            "august aug aout",
            "september sep sept septembre",
            "october oct octobre oktober okt",
            "november nov novembre",
            "december dec decembre dezember dez",
        ],
        1,
    )
    for name in names.split()
}
NUMERALS = _synonyms(
    "0 zero",
    "1 one un ein einem",
    "2 two deux zwei",
    "3 three trois drei",
    "4 four quatre vier",
    "5 five cinq funf",
)
WEEKDAYS = phrases(
    """monday, tuesday, wednesday, thursday, friday, saturday, sunday, mon, tue, wed, thu, fri,
    sat, sun, lundi, mardi, mercredi, jeudi, vendredi, samedi, dimanche, lun, mar, mer, jeu, ven,
    sam, dim, montag, dienstag, mittwoch, donnerstag, freitag, samstag, sonntag, mo, di, mi, do,
    fr, sa, so"""
)

TOTAL = re.compile(
    r"((grand|sub|sous|montant) ?)?(totals?|totaux|sum|somme|(gesamt|zwischen)?summe|(ins)?gesamt"
    r"(betrag|ergebnis)?)\b.*|(\w+ ){1,2}(totals?|ergebnis|summe)"
    r"|ergebnis|average|mean|moyenne|mittelwert|durchschnitt"
)
TOTAL_HINTS: tuple[str, ...] = ("tota", "sum", "somme", "gesamt", "ergebnis")
TOTAL_HINTS += ("average", "mean", "moyenne", "mittelw", "durchs")

WORKING = phrases(
    """0, censored, right censored, censor, cens, suspended, suspension, still working, working,
    still running, running, operating, survived, survivor, surviving, alive, in service, still in
    service, ok, none, no failure, unfailed, non defaillant, sans panne, nicht ausgefallen, not
    failed, censure, censuree, censures, en service, en marche, en fonctionnement, fonctionne,
    aucune, aucun, pas de panne, survivant, zensiert, in betrieb, kein ausfall, keine, keiner,
    intakt, active, actif, aktiv, operational, operationnel, in use, in operation, functioning,
    lauft, lauft noch, noch in betrieb, funktionsfahig, in ordnung, ohne ausfall, kein defekt,
    encore en service, toujours en service, aucune panne, neant, ras, not failed yet, not yet
    failed, no event, 00, 000"""
)
MISSING = phrases("na, n/a, n.a., nan, null, <na>, nat, (null), \\n, -, --, –, —, .")
YES = phrases("1, yes, y, true, oui, vrai, ja, wahr")
NO = phrases("0, no, n, false, non, faux, nein, falsch")
# Initials that are yes and no only as a pair, in a column of flags. Access writes -1 for yes.
FLAGS = [("t", "f"), ("o", "n"), ("j", "n"), ("x", ""), ("-1", "0")]
FAILED = phrases(
    """f, failed, failure, fail, dead, broken, defective, panne, en panne, defaillant, hs, hors
    service, ausfall, ausgefallen, defekt"""
)

# Headers that are taken for a role only when the parameter `columns` says so.
NOT_GUESSED = re.compile(
    r"\b(id|no|nr|num|ref|reference|serial|serie|seriennummer|numero|nummer|index|unit|policy|police"
    r"|(claim|row|line) number|cens\w*|zens\w*|susp\w*|surviv\w*|alive|working|running|ok"
    r"|deductible|franchise|insured|reserves?|cumul\w*|kumul\w*|comments?|notes?|remarks?)\b"
)
