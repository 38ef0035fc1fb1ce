"""Find the form, the layout and the numberings that suit a file's rows."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from streamline.documents.solutions.forms import Along, Form
from streamline.documents.solutions.layouts import Entry, Layout, flattened, layouts, transposed
from streamline.documents.solutions.numberings import Numbering, number_in, numberings
from streamline.errors import InputError
from streamline.rows import Row

_SAMPLE = 200  # entries that show which of several faulty readings was meant


@dataclass(frozen=True, eq=False)
class Reading:
    """One way to understand the rows. If it has a ``fault``, an entry is nothing that the model knows."""

    form: Form
    layout: Layout
    numbering: Numbering

    @property
    def entries(self) -> list[Entry]:
        return self.layout.entries

    @cached_property
    def meanings(self) -> list[Any]:
        """By entry, as ``Form.meaning`` gives them."""
        return [self.form.meaning(index, self._row(entry)) for index, entry in enumerate(self.entries)]

    @cached_property
    def fault(self) -> str | None:
        return next(filter(None, map(self._fault_in, self.entries)), None)

    @cached_property
    def faulty_share(self) -> float:
        sample = self.entries[:_SAMPLE]
        return sum(self._fault_in(entry) is not None for entry in sample) / len(sample)

    @property
    def description(self) -> str:
        noun = self.form.noun if self.entries[1:] else self.form.noun.replace("ses", "siss")[:-1]
        is_plain = len(self.form.alphabet) == 2 and self.numbering.origin == 0 and not self.numbering.shift
        remarks = [*self.layout.remarks, "" if is_plain else self.numbering.remark]
        return ", ".join([f"{len(self.entries):,} {noun}", *filter(None, remarks)])

    def _row(self, entry: Entry) -> list[Any]:
        return [self.numbering.values[symbol] for symbol in entry.symbols]

    @cached_property
    def _outside(self) -> set[str]:
        alphabet = self.form.alphabet if isinstance(self.form.alphabet, range) else set(self.form.alphabet)
        return {symbol for symbol, value in self.numbering.values.items() if value not in alphabet}

    def _fault_in(self, entry: Entry) -> str | None:
        if self._outside.isdisjoint(entry.symbols):
            fault = self.form.fault(self._row(entry))
            return fault and f"{entry} cannot be one of the {self.form.noun}: {fault}"
        symbol, alphabet = next(each for each in entry.symbols if each in self._outside), self.form.alphabet
        first, last = (self.numbering.symbol_of(alphabet[end]) for end in (0, -1))
        return f"{entry} has {symbol}, which is not among the model's {len(alphabet):,} symbols, {first} to {last}"


def readings(
    rows: Sequence[Row], forms: Sequence[Form], size: Collection[int], format: str | None
) -> list[Reading]:
    """The numberings without fault of the first form and layout that has any; or else the least faulty reading.

    Rows whose shape suits no form are refused.
    """
    forms = _oriented(forms, format)
    faulty: list[Reading] = []
    shaped: list[Layout] = []
    for form in forms:
        for layout in _layouts(rows, form, size):
            if _misfit(layout, form):
                continue
            shaped.append(layout)
            symbols = {symbol for entry in layout.entries for symbol in entry.symbols}
            options = [Reading(form, layout, each) for each in _numberings(symbols, form, format)]
            if sound := [reading for reading in options if not reading.fault]:
                return sound
            # Only the plainest reading may be wrong throughout, and still be what was meant.
            is_plainest = form is forms[0] and len(shaped) == 1
            faulty += [reading for reading in options if is_plainest or reading.faulty_share <= 0.5]
    if faulty:
        return [min(faulty, key=lambda reading: reading.faulty_share)]
    for entry in shaped[0].entries if shaped else []:
        for symbol in entry.symbols:
            if number_in(symbol) is None:
                raise InputError(f"{entry.place}: {symbol[:30]!r} is not a whole number")
    raise InputError(_refusal(rows, forms, size))


def _oriented(forms: Sequence[Form], format: str | None) -> Sequence[Form]:
    if format not in ("rows", "columns"):
        return forms
    kept = [replace(form, along=Along(format)) for form in forms if form.along is Along.ROWS]
    if not kept:
        raise InputError(f"--format {format} does not apply, since the model's values make one sequence")
    return kept


def _numberings(symbols: set[str], form: Form, format: str | None) -> list[Numbering]:
    options = list(numberings(symbols, form.alphabet))
    if format in ("from-0", "from-1"):
        return [each for each in options if f"from-{each.origin}" == format]
    return options


def _layouts(rows: Sequence[Row], form: Form, size: Collection[int]) -> Iterator[Layout]:
    for layout in layouts(rows, size, form.stacked):
        if form.along is Along.ROWS:
            yield layout
        elif form.along is Along.COLUMNS:
            yield from filter(None, [transposed(layout)])
        else:
            yield from filter(None, [flattened(layout, form.along is Along.GRID)])


def _misfit(layout: Layout, form: Form) -> str | None:
    """Why the layout has not the form's shape."""
    for entry in layout.entries:
        if form.width not in (None, len(entry.symbols)):
            return f"{entry.place} has {len(entry.symbols):,} symbols, and the model's {form.noun} have {form.width:,}"
    if not layout.entries or form.count not in (None, len(layout.entries)):
        return f"it has {len(layout.entries):,} {form.noun}, and the model has {form.count or 0:,}"
    return None


def _refusal(rows: Sequence[Row], forms: Sequence[Form], size: Collection[int]) -> str:
    """The misfit of the form and layout in which most entries have the right width."""

    def fitting_share(pair: tuple[Layout, Form]) -> float:
        layout, form = pair
        return sum(len(entry.symbols) == form.width for entry in layout.entries) / max(len(layout.entries), 1)

    listed = [form for form in forms if form.along is Along.ROWS] or forms[:1]
    pairs = [(layout, form) for form in listed for layout in _layouts(rows, form, size)]
    if not pairs:
        count = f"{forms[0].count:,} values" if forms[0].count else "members"
        return f"it has {len(rows):,} equal rows, and the model wants one sequence of {count}"
    layout, form = max(pairs, key=fitting_share)
    is_packed = all(len(row.symbols) == 1 for row in rows) and len(rows[0].symbols[0]) > 1
    if is_packed and not fitting_share((layout, form)) and len(pairs) > 1:
        layout, form = pairs[1]
    cause = _misfit(layout, form) or f"its symbols are not those of the model's {form.noun}"
    if len(layout.entries) == form.width and (turned := transposed(layout)) and not _misfit(turned, form):
        return f"{cause}; if each column is one of them, give --format columns"
    return cause
