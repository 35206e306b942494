"""What may pass for a species and is none: effort, the environment, or a summary of the others."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import product

import numpy as np

from ecostab.tables.names import heading_key, words
from ecostab.tables.roles import headings as usual

_BRACKETED_UNIT = re.compile(r"[(\[]([^()\[\]]*[/%°µμ‰][^()\[\]]*|[cm]?m|C|h)[)\]]$")
_RUN_TOGETHER = re.compile(r"(temp|temperature|depth|precip|rainfall|simpson|richness|effort)\b")


def is_covariate(heading: str) -> bool:
    """Whether a heading names effort, weather or a place, as `water vole` does not."""
    own = {"ph"} if heading_key(heading) == "ph" else words(re.sub(r"\bpH", "ph", heading))
    own |= {word[1:] for word in own if word[0] == "n"} & usual.ALWAYS_COVARIATE  # As in ntraps.
    own |= set(_RUN_TOGETHER.findall(" ".join(own)))
    if own & {"species", "taxa"} and not re.match(r"(?i)n|.*(count|number)$", heading):
        return bool(own & usual.ALWAYS_COVARIATE)  # `species N` is one, and `n_species` is not.
    measured = own & usual.COVARIATE and own <= usual.COVARIATE | usual.QUALIFIER
    return bool(measured or own & usual.ALWAYS_COVARIATE or "°" in heading)


def doubtful_columns(headings: Sequence[str], values: np.ndarray) -> list[int]:
    """The columns that may be no species, by their headings or by their first rows of values."""
    found = {index for index, heading in enumerate(headings) if is_covariate(heading)}
    found |= _symbols(headings) | _acronyms(headings) | _other_units(headings)
    found |= _spreads(headings) | _coordinates(headings, values)
    rest = np.array([index for index in range(len(headings)) if index not in found], int)
    is_symbol = np.array([heading_key(headings[index]) in usual.SYMBOL for index in rest], bool)
    odd = _are_measured(values[:, rest]) | _are_summaries(values[:, rest], is_symbol)
    return sorted({*found, *rest[odd].tolist()})


def doubtful_rows(names: Sequence[str]) -> list[int]:
    """The names in a column of species that may be none. Short words may be codes, so they pass."""
    known = usual.ALWAYS_COVARIATE | usual.COVARIATE | usual.QUALIFIER
    telling = {word for word in usual.ALWAYS_COVARIATE if len(word) > 4}
    found = {i for i, name in enumerate(names) if words(name) & telling and words(name) <= known}
    return sorted(found | _symbols(names) | {i for i, name in enumerate(names) if name == "pH"})


def _symbols(names: Sequence[str]) -> set[int]:
    """Symbols such as DO or S, unless other names have their form, as DM and PP have that of DO."""
    symbols = {index for index, name in enumerate(names) if heading_key(name) in usual.SYMBOL}
    for index, name in enumerate(names):  # As in DO_bottom.
        symbols |= {index for word in re.findall("[A-Z]{2,}", name) if word.lower() in usual.SYMBOL}
    forms = [(len(name), name.isupper(), name.islower(), name.isalpha()) for name in names]
    others = Counter(form for index, form in enumerate(forms) if index not in symbols)
    return {index for index in symbols if 3 * others[forms[index]] < min(others.total(), 9)}


def _acronyms(headings: Sequence[str]) -> set[int]:
    """A few capitals, where most species are spelled out."""
    spelled = sum(bool(re.search("[A-Za-z][a-z]{2}", heading)) for heading in headings)
    found = {i for i, heading in enumerate(headings) if re.fullmatch("[A-Z]{2,4}", heading)}
    found = {index for index in found if headings[index] not in ("UNK", "UNID", "SPP", "OTH")}
    return found if 2 * spelled > len(headings) else set()


def _spreads(headings: Sequence[str]) -> set[int]:
    """Headings such as `Poa_sd`, which stand beside those of means."""
    return {i for i, own in enumerate(map(words, headings)) if len(own) > 1 and own & usual.SPREAD}


def _coordinates(headings: Sequence[str], values: np.ndarray) -> set[int]:
    """Columns `x` and `y` whose values recur, unlike those of a model's two species."""
    found = [index for index, heading in enumerate(headings) if heading.lower() in ("x", "y")]
    recur = len(found) == 2 < len(headings) and 3 * len(np.unique(values[:, found], axis=0)) <= len(
        values
    )
    return set(found) if recur else set()


def _other_units(headings: Sequence[str]) -> set[int]:
    """The headings that do not have the usual unit, or the usual lack of one."""
    units = [found[1] if (found := _BRACKETED_UNIT.search(heading)) else "" for heading in headings]
    for index, heading in enumerate(headings):
        if not units[index] and len(own := words(heading)) > 1:
            units[index] = min(own & usual.UNIT, default="")
    tally = Counter(units)
    commonest = max(tally, key=lambda unit: (tally[unit], not unit), default="")
    return {index for index, unit in enumerate(units) if unit != commonest}


def _are_measured(values: np.ndarray) -> np.ndarray:
    """Which columns have varied fractions and no zeros, where most columns are counts."""
    fractions = values % 1
    are_counts = ~fractions.any(axis=0)
    if len(values) < 4 or 2 * are_counts.sum() <= values.shape[1]:
        return np.zeros(values.shape[1], bool)
    # Halves are usual in estimates of cover.
    return (2 * (fractions % 0.5 > 0).sum(axis=0) > len(values)) & values.all(axis=0)


def _are_summaries(values: np.ndarray, is_symbol: np.ndarray) -> np.ndarray:
    """Which columns are the total, richness or diversity of the columns between or beside them."""
    count = values.shape[1]
    found, columns = np.zeros(count, bool), np.arange(count)
    runs = [(columns >= a) & (columns < count - b) for a, b in product(range(4), range(5))]
    for species in [*runs, *(columns != column for column in range(min(count, 30)))]:
        own, others = values[:, species], values[:, ~species]
        if species.sum() < 2 or (own < 0).any():
            continue
        total, richness = own.sum(axis=1, keepdims=True), (own > 0).sum(axis=1, keepdims=True)
        shares = own / np.where(total > 0, total, 1)
        shannon = -(shares * np.log(shares + (shares == 0))).sum(axis=1, keepdims=True)
        simpson = 1 - (shares**2).sum(axis=1, keepdims=True)
        # Small counts match by chance, unless there are enough of them.
        varies = np.count_nonzero(richness) > 7 and np.ptp(richness) > 0
        matches = (others == richness).all(axis=0) & (varies | is_symbol[~species])
        for summary, rounding in ((total, 1e-3 * total), (shannon, 0.006), (simpson, 0.006)):
            varies = len(np.unique(summary)) > np.where(is_symbol[~species], 2, 3)
            matches |= (np.abs(others - summary) <= rounding).all(axis=0) & varies
        found[~species] |= matches
    return found
