"""What each kind of file holds, and the headers that usually name it."""

import re
from dataclasses import dataclass
from typing import Literal

from riskbook.readers._words import CURRENCIES, NOT_GUESSED, phrases, plain

USUAL, LOOSE = 1, 3


@dataclass(frozen=True)
class Role:
    """A column's purpose. ``usual`` headers outrank ``vague`` ones, and those a ``keyword``."""

    name: str
    holds: Literal["number", "date", "label"]
    usual: str
    vague: str = ""
    keywords: str = ""

    def rank(self, header: str) -> int | None:
        """Return 0 for the role's own name, up to `LOOSE` for a keyword, or None."""
        if header == plain(self.name):
            return 0
        for rank, names in enumerate([self.usual, self.vague], USUAL):
            if header and header in phrases(names):
                return rank
        keywords = self.keywords and re.search(self.keywords, header)
        return LOOSE if keywords and not NOT_GUESSED.search(header) else None


def header_words(cell: str) -> str:
    """Reduce a header to its words, without unit or currency: "PaidAmount (€)" is "paid amount"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("[Nn] ?[°º]|№|#$", " no ", cell[:200]))
    words = plain(re.sub(r"\(.*?\)|\[.*?\]", " ", text)).split()
    if len(words) > 1 and words[-1] in CURRENCIES:
        del words[-2 if words[-2] in ("in", "en") and len(words) > 2 else -1 :]
    return " ".join(words)


@dataclass(frozen=True)
class Kind:
    """``positional`` is the order without a header; one set of ``needs`` must be found."""

    roles: tuple[Role, ...]
    needs: tuple[tuple[str, ...], ...]
    positional: tuple[str, ...]
    open_ended: bool = False

    def role(self, name: str) -> Role:
        return next((role for role in self.roles if role.name == name), Role(name, "label", ""))


FAILURES = Kind(
    (
        Role(
            "time",
            "number",
            """times, duration, lifetime, life, failure time, time to failure, ttf, time to event,
            survival time, operating time, operating hours, time in service, ftime, duree, temps,
            duree de vie, temps de panne, duree de fonctionnement, zeit, dauer, lebensdauer,
            laufzeit, ausfallzeit, betriebszeit, betriebsdauer, betriebsstunden, age, age at
            failure, alter""",
            """t, hours, days, weeks, months, years, cycles, mileage, miles, km, heures, jours,
            mois, annees, kilometrage, stunden, tage, monate, jahre, laufleistung""",
            r"^(?!.*(repair|down|repar|arret|warranty|garantie|contra[ct])).*\b(time|duration|lifetime"
            r"|age|hours|days|months|years|duree|temps|heures|zeit|dauer|lebensdauer)\b",
        ),
        Role(
            "cause",
            "label",
            """causes, failure mode, failure cause, cause of failure, failure type, mode of
            failure, type of failure, failure code, failure reason, cause code, root cause, event
            type, cause de panne, cause de la panne, cause de defaillance, mode de defaillance,
            mode de panne, type de panne, ursache, ausfallursache, fehlerursache, ausfallart,
            fehlerart, ausfallgrund""",
            "mode, reason, fault, defect, motif, raison, defaut, grund, fehler",
            r"\bcause\b|ursache\b",
        ),
        Role(
            "count",
            "number",
            """no of units, no of failures, number of failures, nombre de pannes,
            counts, quantity, qty, frequency, freq, number of units, number in state, unit
            count, nombre, effectif, effectifs, quantite, nombre d unites, anzahl, menge,
            stuckzahl, haufigkeit""",
            "n, nb, number, units, weights, unites, stuck",
            r"\b(count|qty|quantity|effectif)\b|^(number of|nombre d|nb|anzahl)",
        ),
        Role(
            "in_service",
            "date",
            """in service date, date in service, start, start date, installed, install date,
            installation date, date installed, commissioned, commissioning date, service date,
            mise en service, date de mise en service, date mise en service, date d installation,
            debut, date de debut, inbetriebnahme, inbetriebnahmedatum, einbaudatum, startdatum,
            beginn""",
            """sold, sale date, date sold, purchase date, ship date, shipped, date de vente, date
            d achat, verkaufsdatum, kaufdatum""",
            r"\b(in|en) service\b|\binstall|inbetriebnahme",
        ),
        Role(
            "failure_date",
            "date",
            """date of failure, date failed, failed on, failed at, fail date, failed date, date de
            panne, date de la panne, date panne, date de defaillance, ausfalldatum, datum des
            ausfalls""",
            """failed, failure, failure time, end, end date, return date, removal date, last seen,
            panne, defaillance, fin, date de fin, date de retour, ausfall, ende, enddatum""",
        ),
        Role(
            "extract_date",
            "date",
            """extract, extracted, extraction date, date of extract, date of the extract, as of,
            as of date, cut off date, cutoff date, date d extraction, date extraction, stichtag""",
        ),
        Role(
            "status",
            "label",
            """event, failed, failure, fstatus, statut, evenement, panne, ereignis, ausfall,
            ausgefallen""",
            "state, outcome, delta, etat, defaillance, zustand",
        ),
        Role(
            "censored",
            "label",
            "is censored, right censored, suspended, censuree, censure, zensiert",
        ),
    ),
    needs=(("time",), ("in_service", "failure_date")),
    positional=("time", "cause", "count"),
)

_DATE = Role(
    "date",
    "date",
    """dates, loss date, date of loss, claim date, accident date, occurrence date, date du
    sinistre, date de sinistre, date sinistre, date de survenance, survenance, datum,
    schadendatum, schadentag""",
    "day, jour, jours, tag, timestamp",
    r"\bdate\b|datum\b",
)
_AMOUNTS = """amounts, paid, paid amount, amount paid, claim amount, claim size, claim cost, loss,
    losses, loss amount, incurred, incurred amount, payment, payments, cost, severity, montant,
    montants, cout, montant du sinistre, montant paye, montant regle, reglement, reglements,
    paiement, paiements, indemnite, betrag, schadenbetrag, schadenhohe, schadenhoehe,
    schadensumme, schadenaufwand, zahlung, zahlungen, kosten"""
CLAIM_COUNTS = """claims, count, arrivals, number of claims, no of claims, claim count, sinistres,
    nombre, nombre de sinistres, nb sinistres, nb de sinistres, arrivees, anzahl, schadenanzahl,
    anzahl schaden"""
_AMOUNT_WORDS = r"\b(amount|paid|incurred|cost|montant|cout)\b|betrag\b"
_CURRENCY = Role("currency", "label", "ccy, devise, monnaie, wahrung, waehrung")

CLAIMS = Kind(
    (
        _DATE,
        Role(
            "amount",
            "number",
            _AMOUNTS,
            "value, size, total, valeur, somme, charge, wert, summe, schaden, aufwand",
            _AMOUNT_WORDS,
        ),
        _CURRENCY,
    ),
    needs=(("date", "amount"),),
    positional=("date", "amount"),
)
DAILY = Kind(
    (
        _DATE,
        Role(
            "value",
            "number",
            f"values, valeur, wert, schaden, amount, {_AMOUNTS}, {CLAIM_COUNTS}",
            "n, nb, number, total, somme, summe",
            _AMOUNT_WORDS,
        ),
        _CURRENCY,
    ),
    needs=(("date", "value"),),
    positional=("date", "value"),
)
SCALE = Kind(
    (
        Role(
            "class",
            "label",
            "classes, classe, klasse, stufe, degre, sf klasse, bonusstufe, schadenfreiheitsklasse",
            "level, state, step, grade, niveau, etat, echelon",
            r"^(?!.*(\d|next|after|apres|nach)).*\b(class|classe|klasse)\b",
        ),
        Role(
            "premium",
            "number",
            """premiums, premium level, relativity, prime, primes, niveau de prime, coefficient,
            pramie, praemie, beitrag, beitragssatz, pramiensatz""",
            "rate, percent, percentage, taux, pourcentage, satz, prozent",
            r"\b(premium|prime|pramie)\b",
        ),
    ),
    needs=(("class", "premium"),),
    positional=("class", "premium"),
    open_ended=True,
)
