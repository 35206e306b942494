"""Parameters and metrics in words and symbols, for print."""

import itertools
import re
import unicodedata
from collections.abc import Iterable

from ecostab.contract.declaration import Metric, Model, Parameter

_LONGEST_PHRASE = 52
_GREEK = {
    unicodedata.name(chr(code)).split()[-1].lower().replace("lamda", "lambda"): chr(code)
    for code in range(ord("α"), ord("ω") + 1)
}
_HYPHENATED = ("burn_in", "self_regulation", "half_saturation")
_UNTOLD = ("A parameter of the equations", "A size")
"""The help of a typed model's parameter, where its author gave none."""
_METRIC_TITLES = {
    "P(stable)": "Share stable",
    "Feasible and stable": "Share feasible and stable",
    "Feasible": "Share feasible",
    "Feasible but unstable": "Share feasible but unstable",
    "Unstable through −1": "Share unstable through −1",
    "Unstable but persistent": "Share of unstable that persist",
    "Unbounded growth": "Share unbounded",
    "Settled": "Share settled",
    "Cycling": "Share cycling",
    "Chaotic": "Share chaotic",
    "Undecided": "Share undecided",
}


def capitalised(text: str) -> str:
    """With a capital first letter, unless it starts with a symbol."""
    return text[0].upper() + text[1:] if re.match("[a-z]{2}", text) else text


def uncapitalised(text: str) -> str:
    """With a small first letter, unless it starts with a symbol or an abbreviation."""
    return text[0].lower() + text[1:] if re.match("[A-Z][a-z ]", text) else text


def parameter_title(model: Model, name: str) -> str:
    """An axis name, such as `Number of species, $S$`, or a formula for an expression."""
    parameter = _declared(model, name)
    if parameter is None:
        return _formula(model, name)
    symbol, meaning = _symbol(parameter), phrase(parameter)
    is_abbreviation = meaning == name and not _is_plain(name)
    meaning = meaning if is_abbreviation else capitalised(meaning)
    return ", ".join(filter(None, [meaning, symbol and f"${symbol}$"]))


def metric_title(metric: Metric) -> str:
    """A metric's name in print, such as `Share feasible`."""
    spaced = re.sub(r"\bcv\b", "CV", metric.label.replace("_", " "))
    return _METRIC_TITLES.get(metric.label) or capitalised(spaced)


def equation(model: Model, name: str, value: str, named: bool = False) -> str:
    """`$S$ = 9`, or if `named`, `species $S$ = 9` where the name is a plain word."""
    symbol, spaced = _short_symbol(model, name), name.replace("_", " ")
    value = re.sub(r"(?<![\w.])-(?=[\d.])", "−", value)
    if symbol and named and _is_plain(name):
        return f"{spaced} {symbol} = {value}"
    return f"{symbol or spaced} = {value}"


def _is_plain(name: str) -> bool:
    parts = (re.sub("(max|min)$", "", part) for part in name.split("_"))  # As in rmax.
    return all(len(part) > 3 and part.lower() not in _GREEK for part in parts)


def glossary(model: Model, names: Iterable[str]) -> str:
    """What the symbols of these parameters stand for: `$S$: number of species.`"""
    meanings = [
        f"{symbol}:\N{NO-BREAK SPACE}{uncapitalised(meaning)}."
        for name in names
        if (symbol := _short_symbol(model, name)) and (meaning := phrase(model.parameter(name)))
    ]
    return " ".join(meanings)


def _short_symbol(model: Model, name: str) -> str:
    parameter = _declared(model, name)
    symbol = _symbol(parameter) if parameter and parameter.type in (int, float) else ""
    return f"${symbol}$" if symbol else ""


def variable(name: str) -> str:
    """A state variable or a species. One letter is a symbol."""
    return f"${_as_mathematics(name)}$" if re.fullmatch(r"[A-Za-z]\d*", name) else capitalised(name)


def _declared(model: Model, name: str) -> Parameter | None:
    return next((parameter for parameter in model.parameters if parameter.name == name), None)


def phrase(parameter: Parameter) -> str:
    """The name where that is plain words, and otherwise the start of its help if that is short."""
    name = parameter.name
    if name in _HYPHENATED:
        return name.replace("_", "-")
    meaning = _meaning(parameter)
    spells_out = parameter.type in (int, float) and name in meaning.lower().split()
    if meaning and (spells_out or meaning.startswith("Number of") or not _is_plain(name)):
        return meaning
    return "" if _is_symbol(name.partition("_")[0]) else name.replace("_", " ")


def _meaning(parameter: Parameter) -> str:
    """The first clause of its help, without an article, or nothing if that is long or vague."""
    clauses = re.split(r"[;,]|\. ", parameter.help)[0].split(": ")
    meaning = clauses[-1] if len(clauses[0].split()) == 1 else clauses[0]
    if meaning in (parameter.name, *_UNTOLD) or len(meaning) > _LONGEST_PHRASE:
        return ""
    return capitalised(re.sub("^[Tt]he ", "", meaning).rstrip("."))


def _is_symbol(name: str) -> bool:
    return name in _GREEK or bool(re.fullmatch(r"[^\W\d]\d*", name))


def _symbol(parameter: Parameter) -> str:
    """In matplotlib's mathematics. A name such as `K` or `alpha_ij` is its own symbol."""
    if parameter.symbol and parameter.symbol != parameter.name:
        return _as_mathematics(parameter.symbol)
    head, _, tail = parameter.name.partition("_")
    if _is_symbol(head):
        return _as_mathematics(_GREEK.get(head, head) + (f"_{tail}" if tail else ""))
    return ""


def _as_mathematics(symbol: str) -> str:
    """`αᵢⱼ`, `H_N` and `Pc` with true subscripts."""
    head, _, tail = symbol.partition("_")
    if re.fullmatch(r"[A-Z][a-z]|[^\W\d][0-9]+", head):
        head, tail = head[0], head[1:] + tail
    pieces = []
    for form, group in itertools.groupby(head, _script_of):
        letters = "".join(group)
        plain = unicodedata.normalize("NFKC", letters)
        pieces.append({"<sub>": f"_{{{plain}}}", "<super>": f"^{{{plain}}}"}.get(form, letters))
    text = re.sub("(.)\u0304", r"\\bar{\1}", unicodedata.normalize("NFD", "".join(pieces)))
    return text + (f"_{{{tail.replace('_', ',')}}}" if tail else "")


def _script_of(letter: str) -> str:
    return unicodedata.decomposition(letter).partition(" ")[0]


def _formula(model: Model, expression: str) -> str:
    """`sigma*sqrt(species*connectance)` as `$σ\\sqrt{SC}$`."""

    def symbol(match: re.Match[str]) -> str:
        parameter = _declared(model, match[0])
        upright = r"\mathrm{" + match[0].replace("_", r"\ ") + "}"
        return "{" + ((_symbol(parameter) if parameter else "") or upright) + "}"

    text = re.sub(r"(?<![\d.])[^\W\d]\w*", symbol, expression.replace("**", "^"))
    text = re.sub(r"\{\\mathrm\{sqrt\}\}\s*\(([^()]*)\)", r"\\sqrt{\1}", text)
    text = re.sub(r"\^\s*(?:\(([^()]*)\)|(-?[\d.]+))", r"^{\1\2}", text)
    text = re.sub(r"\*\s*(?=[\d.])", r"\\times ", text)
    return "$" + text.replace("*", r"\,") + "$"
