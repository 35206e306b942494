"""The grammar of typed equations: from text to trees of terms. Nothing is ever run as Python.

statement   name = expression  |  dX/dt = expression  |  X' = expression
expression  sum, or two sums compared by < <= > >= == !=
sum         products joined by + -
product     signed terms joined by * / @
signed      -signed  |  +signed  |  atom  |  atom ^ signed
atom        number  |  name  |  name(a, b)  |  (expression)  |  [a, b]  |  atom.T
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ecostab.base.errors import InputError
from ecostab.base.text import printable, quoted

MOST_CHARACTERS = 100_000
MOST_NESTING = 50
MOST_LETTERS = 60

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

TermKind = Literal["number", "name", "call", "list", "operator"]

_LOOKALIKES = str.maketrans("−–×·′’", "--**''")
_TOKEN = re.compile(
    r"(?P<space>[^\S\n]+|#[^\n]*)"
    r"|(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)"
    r"|(?P<symbol>\*\*|[<>=!]=|\.T\b|[-+*/^@<>=()\[\],'\n])"
    r"|(?P<other>.)"
)
_STATEMENT = re.compile(r"[ \t]*\w+[ \t]*(/[ \t]*dt[ \t]*|'[ \t]*)?=(?!=)")
_CLOSING = {"(": ")", "[": "]"}
_STATEMENT_FORMS = "a statement is name = …, dX/dt = … or X' = …"
_SEVERAL_LINES = "an expression runs over several lines only inside brackets"
_ADVICE = {
    ";": "write one statement on each line",
    "%": "a matrix product is A @ N, and a comment starts with #",
    "\\": _SEVERAL_LINES,
}


class TextError(InputError):
    """A fault at a line and a column, counted from 1, of one of a typed model's texts."""

    def __init__(self, cause: str, text: "Text", offset: int, field: str | None = None) -> None:
        self.cause, self.text, self.offset = cause, text, offset
        self.line = text.content.count("\n", 0, offset) + 1
        self.column = offset - text.content.rfind("\n", 0, offset)
        super().__init__(self.described(), field or text.part)

    def __reduce__(self) -> tuple[object, ...]:
        return TextError, (self.cause, self.text, self.offset, self.field)

    def described(self, in_file: int | None = None) -> str:
        """The message, with the line of the file that holds the text if that is known."""
        part, name, content = self.text
        where = [f"[{part}] {printable(name)}"] if name else [part] if part else []
        if not name or "\n" in content:
            where.append(f"line {self.line}")
        where.append(f"column {self.column}")
        note = f" (line {in_file} of the file)" if in_file else ""
        written = content.split("\n")[self.line - 1].strip()
        excerpt = f" In {quoted(written)}" if written else ""
        stop = "." if excerpt and not self.cause.endswith("?") else ""
        return f"{', '.join(where)}{note}: {self.cause}{stop}{excerpt}"


class Text(NamedTuple):
    """A text to parse: the equations, or the entry `name` of a table (`part`) such as `start`."""

    part: str
    name: str
    content: str


@dataclass(frozen=True, eq=False, repr=False)
class Term:
    """A node of an expression's tree, with its place in the text for error messages."""

    kind: TermKind
    word: str
    """The number, the name, the function's name or the operator."""
    operands: tuple["Term", ...]
    text: Text
    offset: int

    def error(self, cause: str) -> TextError:
        """An error that points at this term."""
        return TextError(cause, self.text, self.offset)

    def walk(self, enter: Callable[["Term"], bool] = lambda term: True) -> Iterator["Term"]:
        """All terms of the tree, each after its operands, from left to right.

        The operands of a term that `enter` refuses are left out. A long sum is too deep to recurse.
        """
        stack = [(self, False)]
        while stack:
            term, entered = stack.pop()
            if entered or not term.operands or not enter(term):
                yield term
            else:
                stack += [(term, True), *((operand, False) for operand in term.operands[::-1])]


class Statement(NamedTuple):
    """A definition, or a variable's rule in continuous or discrete time."""

    kind: Literal["definition", "continuous", "discrete"]
    name: Term
    value: Term


def parse_statements(text: Text) -> list[Statement]:
    """The statements of a text, or a `TextError`."""
    return list(_Parser(text).statements())


def parse_expression(text: Text) -> Term:
    """The one expression of a text, or a `TextError`."""
    parser = _Parser(text)
    parser.skip_blank_lines()
    term = parser.expression()
    parser.end_of_line()
    if parser.next.kind != "end":
        raise parser.error("give one expression; it may run over several lines inside brackets")
    return term


class _Token(NamedTuple):
    kind: str
    word: str
    offset: int


def _tokens(text: Text) -> Iterator[_Token]:
    """The tokens, without line breaks inside brackets. Every bracket is closed by its own kind."""
    if len(text.content) > MOST_CHARACTERS:
        cause = f"the text is longer than the limit of {MOST_CHARACTERS:,} characters"
        raise TextError(cause, text, MOST_CHARACTERS)
    opened: list[_Token] = []
    for match in _TOKEN.finditer(text.content.translate(_LOOKALIKES)):
        token = _Token(str(match.lastgroup), match[0], match.start())
        if opened and token.word == "\n" and _STATEMENT.match(match.string, match.end()):
            break
        if token.kind == "space" or (opened and token.word == "\n"):
            continue
        if token.word in _CLOSING:
            opened.append(token)
        elif token.word in _CLOSING.values():
            if not opened or _CLOSING[opened.pop().word] != token.word:
                raise TextError(f"this {token.word} closes no bracket", text, token.offset)
        elif fault := _fault(token):
            raise TextError(fault, text, token.offset)
        yield token
    if opened:
        raise TextError(f"this {opened[-1].word} is never closed", text, opened[-1].offset)
    yield _Token("end", "", len(text.content.rstrip()))


def _fault(token: _Token) -> str | None:
    """Why a token is allowed nowhere in the text, or None if it may be."""
    word = token.word
    if token.kind == "number" and math.isinf(float(word)):
        return f"{quoted(word)} is too large for a number"
    if token.kind == "name" and len(word) > MOST_LETTERS:
        return f"a name is longer than the limit of {MOST_LETTERS} characters"
    if token.kind == "name" and not word.isidentifier():
        return f"{quoted(word)} is not a name; a power is written as N^2"
    if token.kind == "name" and word.startswith("__"):
        return f"{quoted(word)} is not allowed: equations are not Python"
    if token.kind != "other":
        return None
    if word == ".":
        return "only .T may follow a value: equations are not Python, so np.exp(x) is exp(x)"
    if word in _ADVICE:
        return f"{quoted(word)} is not allowed: {_ADVICE[word]}"
    name = "" if word.isascii() else unicodedata.name(word, "").lower()
    return f"{quoted(word)}{f' ({name})' if name else ''} is not allowed in equations"


class _Parser:
    """Recursive descent, with a method for each line of the grammar."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self._tokens = _tokens(text)
        self._depth = 0
        self.next = next(self._tokens)

    def error(self, cause: str) -> TextError:
        return TextError(cause, self._text, self.next.offset)

    def statements(self) -> Iterator[Statement]:
        self.skip_blank_lines()
        while self.next.kind != "end":
            yield self._statement()
            self.end_of_line()

    def skip_blank_lines(self) -> None:
        while self._take("\n"):
            pass

    def end_of_line(self) -> None:
        if self.next.word not in ("\n", ""):
            raise self._unexpected()
        self.skip_blank_lines()

    def expression(self) -> Term:
        term = self._sum()
        if comparison := self._take(*COMPARISONS):
            term = self._term("operator", comparison, term, self._sum())
            if self.next.word in COMPARISONS:
                raise self.error("comparisons do not chain: write (a < x)*(x < b)")
        return term

    def _statement(self) -> Statement:
        if self.next.word in ("+", "-", "*", "/"):
            raise self.error(_SEVERAL_LINES)
        if self.next.kind != "name":
            raise self.error(_STATEMENT_FORMS)
        name = self._advance()
        kind: Literal["definition", "continuous", "discrete"] = "definition"
        if self._take("'"):
            kind = "discrete"
        elif name.word[0] == "d" and name.word[1:].isidentifier() and self._take("/"):
            if not self._take("dt"):
                raise self.error(_STATEMENT_FORMS)
            kind, name = "continuous", _Token("name", name.word[1:], name.offset + 1)
        if not self._take("="):
            raise self.error(_STATEMENT_FORMS)
        return Statement(kind, self._term("name", name), self.expression())

    def _sum(self) -> Term:
        term = self._product()
        while operator := self._take("+", "-"):
            term = self._term("operator", operator, term, self._product())
        return term

    def _product(self) -> Term:
        term = self._signed()
        while operator := self._take("*", "/", "@"):
            term = self._term("operator", operator, term, self._signed())
        return term

    def _signed(self) -> Term:
        self._depth += 1
        if self._depth > MOST_NESTING + 1:
            raise self.error(f"the nesting is deeper than the limit of {MOST_NESTING} levels")
        if sign := self._take("+", "-"):
            term = self._signed()
            if sign.word == "-" and term.kind == "number":
                term = self._term("number", sign._replace(word=repr(-float(term.word))))
            elif sign.word == "-":
                term = self._term("operator", sign._replace(word="negative"), term)
        else:
            term = self._atom()
            while transpose := self._take(".T"):
                term = self._term("operator", transpose, term)
            if power := self._take("^", "**"):
                term = self._term("operator", power._replace(word="^"), term, self._signed())
        self._depth -= 1
        return term

    def _atom(self) -> Term:
        if self.next.kind == "number":
            return self._term("number", self._advance())
        if self.next.kind == "name":
            name = self._advance()
            if self._take("("):
                return self._term("call", name, *self._listed(")"))
            return self._term("name", name)
        if bracket := self._take("["):
            return self._term("list", bracket, *self._listed("]"))
        if self._take("("):
            term = self.expression()
            if not self._take(")"):
                raise self._unexpected()
            return term
        if self.next.word in ("\n", ""):
            raise self.error(f"a value is missing; {_SEVERAL_LINES}")
        raise self.error(f"a value is missing before {quoted(self.next.word)}")

    def _listed(self, closing: str) -> list[Term]:
        terms = []
        while not self._take(closing):
            terms.append(self.expression())
            if self.next.word != closing and not self._take(","):
                raise self._unexpected()
        return terms

    def _unexpected(self) -> TextError:
        """The error for a token that cannot follow a complete expression."""
        kind, word, _ = self.next
        if word == "[":
            return self.error("there is no indexing: the second of three entries is N @ [0, 1, 0]")
        if word == "'":
            return self.error("a transpose is A.T, and a map's next value X' cannot be used")
        if word in ("if", "for", "and", "or", "in", "is"):
            return self.error(f"equations are not Python, and have no '{word}': see where(…)")
        if kind in ("name", "number") or word == "(":
            return self.error(f"an operator such as * is missing before {quoted(word)}")
        return self.error(f"{quoted(word)} is not expected here")

    def _advance(self) -> _Token:
        token, self.next = self.next, next(self._tokens)
        return token

    def _take(self, *words: str) -> _Token | None:
        """Consume and return the next token, if it is one of these."""
        return self._advance() if self.next.word in words else None

    def _term(self, kind: TermKind, token: _Token, *operands: Term) -> Term:
        return Term(kind, token.word, operands, self._text, token.offset)
