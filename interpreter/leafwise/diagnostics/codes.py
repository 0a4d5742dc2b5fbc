"""Every code that a finding can have, with its meaning. A code that is not here is a type error.

A released code keeps its name. `python tools/reference.py` copies the meanings into docs/diagnostics.md.
"""

from typing import Annotated, Literal, TypeAlias, get_args

_TariffFiles: TypeAlias = (
    Annotated[
        Literal["yaml-syntax"], "The file is not YAML. Look for a tab, a stray colon, or a quote or bracket left open."
    ]
    | Annotated[Literal["duplicate-key"], "A key, name, date or charge appears twice."]
    | Annotated[
        Literal["unknown-key"], "A key is misspelt or out of place. Inside `{ }`, a comma may have cut a value in two."
    ]
    | Annotated[Literal["missing-key"], "A required key is absent."]
    | Annotated[Literal["bad-value"], "A value is not of the form that its key takes."]
    | Annotated[Literal["bad-name"], "A name has spaces or signs, or is a word of the language."]
    | Annotated[
        Literal["bad-date"], "A date, month or time is not valid, or falls in a clock change and has no offset."
    ]
    | Annotated[Literal["bad-timezone"], "The time zone is unknown, or two books on one bill keep different time."]
    | Annotated[
        Literal["bad-calendar"], "A window, schedule or holiday cannot be read, or is finer than the leaf works."
    ]
    | Annotated[Literal["schedule-gap"], "A schedule has no label for some time."]
    | Annotated[Literal["schedule-overlap"], "A schedule has two labels for some time."]
    | Annotated[Literal["unknown-format"], "The file is in a newer format. Upgrade Leafwise."]
    | Annotated[Literal["misplaced-file"], "A revision's path is not `LEAF/rev-N.yaml` for its own leaf and number."]
    | Annotated[Literal["no-book"], "There is no such book, or its folder has no `book.yaml`."]
    | Annotated[Literal["no-leaf"], "The book has no such leaf, or none at all."]
    | Annotated[Literal["no-revision"], "No revision covers a date, or has that number."]
    | Annotated[
        Literal["timeline"],
        "The dates or numbers of a leaf's revisions contradict one another. A missing `supersedes` is a warning.",
    ]
    | Annotated[
        Literal["never-applied"],
        "A result rests on a revision that has not taken effect. In `check`, a note that an older one runs on.",
    ]
    | Annotated[Literal["timeline-gap"], "Note: no revision covers some days."]
    | Annotated[Literal["example-failed"], "An example's amount is not what the formulas give."]
    | Annotated[Literal["reading"], "Note: the file records how the page is read."]
)
_Pages: TypeAlias = (
    Annotated[Literal["not-a-page"], "The file is a scan, holds several leaves, or is of another form."]
    | Annotated[Literal["page-unclear"], "The page leaves something unsaid, or a stamp is unreadable or doubtful."]
    | Annotated[Literal["page-absent"], "Note: a revision's `page` is not there, so it is not tied out."]
    | Annotated[Literal["page-mismatch"], "A revision's numbers, dates or status are not those of its page."]
    | Annotated[Literal["not-on-page"], "Warning: a price or percentage in the file is not on its page, in any unit."]
    | Annotated[Literal["unused-amount"], "Note: the page has amounts that the file does not use."]
    | Annotated[Literal["unreviewed"], "A draft still has its `review` key. On a bill, it is a warning."]
)
_Formulas: TypeAlias = (
    Annotated[Literal["formula-syntax"], "A formula cannot be parsed. The hint says what to type."]
    | Annotated[
        Literal["unknown-name"], "A name, function or window is not defined, here or in a used leaf on some dates."
    ]
    | Annotated[Literal["unknown-unit"], "A unit is not one of [those known](language.md#units)."]
    | Annotated[Literal["unknown-choice"], "A text is not one of the choices or labels."]
    | Annotated[Literal["cycle"], "A formula, window or leaf depends on itself."]
    | Annotated[Literal["unit-mismatch"], "Units do not fit, in a formula or between a value and its input."]
    | Annotated[Literal["kind-mismatch"], "A number, text, date, or yes or no stands where another is needed."]
    | Annotated[
        Literal["shape-mismatch"],
        "A series stands where one value is needed, or an amount would be counted more than once.",
    ]
    | Annotated[Literal["bad-call"], "A function has the wrong arguments or clauses."]
    | Annotated[
        Literal["doubtful-formula"],
        "Warning: a formula is valid, but probably not what was meant, such as `round(x, 2)`.",
    ]
    | Annotated[Literal["not-money"], "A charge is not an amount of money, or money per month."]
    | Annotated[Literal["currency-mismatch"], "Amounts in two currencies would be added or compared."]
    | Annotated[Literal["no-charges"], "A bill was asked of a revision that lists no charges."]
)
_Proofs: TypeAlias = (
    Annotated[Literal["proved"], "Note: an assertion holds for all inputs in range."]
    | Annotated[Literal["refuted"], "An assertion is false, at the inputs given."]
    | Annotated[
        Literal["undecided"],
        "A claim was neither proved nor refuted within [the bound on effort](proofs.md#the-bound-on-effort).",
    ]
    | Annotated[Literal["dead-branch"], "Warning: a branch or condition can never be taken."]
    | Annotated[Literal["doubtful-block"], "Warning: a block holds nothing, overlaps another, or leaves a gap."]
    | Annotated[Literal["unbilled-money"], "Warning: an amount of money is neither billed nor read."]
    | Annotated[Literal["unused-input"], "Warning: nothing reads an input."]
    | Annotated[Literal["cancelling-input"], "Warning: an input is read, but changes nothing."]
    | Annotated[Literal["likely-rename"], "Note: a name looks renamed, and has no `was`."]
    | Annotated[
        Literal["history-changed"],
        "A revision that had taken effect now gives other amounts or dates. Refile it, or declare a correction.",
    ]
    | Annotated[Literal["history-deleted"], "A revision that had taken effect is gone."]
    | Annotated[Literal["corrected"], "Note: such an edit has a declared correction."]
    | Annotated[
        Literal["back-dated"], "Warning: a revision has joined a leaf's past, with no `received`, `page` or correction."
    ]
    | Annotated[Literal["no-base"], "The git ref for `--base` cannot be read, or the clone lacks what is compared."]
)
_Billing: TypeAlias = (
    Annotated[Literal["missing-input"], "An input that the result needs is not given."]
    | Annotated[
        Literal["missing-data"], "An input or statement has no value for a date, an interval or an earlier bill."
    ]
    | Annotated[
        Literal["blended-input"],
        "An amount changes inside a bill: a warning that it is averaged, or an error in an earlier bill.",
    ]
    | Annotated[
        Literal["unknown-input"],
        "A name given is not an input. It is a warning if another leaf of the book, or the other side of an "
        "impact, reads it.",
    ]
    | Annotated[Literal["unknown-label"], "A table or series has nothing under the label looked up."]
    | Annotated[Literal["label-mismatch"], "Two values on one axis have different labels."]
    | Annotated[Literal["out-of-range"], "A value is outside its declared range."]
    | Annotated[Literal["empty-window"], "An aggregate has nothing to work on. Add `otherwise` if that is expected."]
    | Annotated[Literal["division-by-zero"], "A divisor is zero. From `check`, a warning that the ranges allow it."]
    | Annotated[
        Literal["undefined"],
        "A root of a negative number, a step that is not positive, or an exponent that is not whole.",
    ]
    | Annotated[Literal["assumed"], "The result rests on an assumption that the book records. A note from `check`."]
    | Annotated[Literal["end-unknown"], "The revision may have ended before the dates billed. A note from `check`."]
    | Annotated[Literal["implausible"], "Warning: a value is outside its plausible range."]
    | Annotated[Literal["fallback-used"], "Warning: data was missing, so a declared fallback was taken."]
    | Annotated[Literal["odd-period"], "Warning: a short or long bill counts as one month."]
    | Annotated[Literal["default-used"], "Note: an input took its default."]
    | Annotated[Literal["renamed-input"], "Note: an input was given under its name in another revision."]
    | Annotated[Literal["pinned"], "Note: a revision is applied outside its own dates."]
    | Annotated[Literal["prorated"], "Note: a value is scaled or weighted by days."]
    | Annotated[Literal["weighted-by-days"], "Note: a line is weighted by days, since the bill straddles a change."]
    | Annotated[Literal["averaged-statement"], "A utility's own figures are averaged over a customer's earlier bill."]
    | Annotated[
        Literal["runs-on"], "A value that may be one bill's reading is taken for the next bill too. Say `standing`."
    ]
    | Annotated[
        Literal["opening-balance"],
        "A balance starts from its opening value: a note, or a warning if the inputs show earlier bills.",
    ]
    | Annotated[Literal["one-day"], "Note: a sum over a bill was worked for a single day."]
    | Annotated[Literal["carried-amount"], "A revenue proof takes an amount from its table, and not from a rate."]
    | Annotated[Literal["no-solution"], "No rate meets the revenue target, or more than one does."]
    | Annotated[Literal["noted"], "Note: something that the book, or an import, wants its reader to know."]
)
_DataFiles: TypeAlias = (
    Annotated[Literal["unknown-layout"], "The file is not recognised as data."]
    | Annotated[Literal["unknown-column"], "The file has no such column."]
    | Annotated[Literal["unknown-location"], "The file has no such zone, bus or meter."]
    | Annotated[Literal["unknown-sheet"], "The workbook has no such sheet."]
    | Annotated[Literal["ambiguous-column"], "Several columns could be meant. Set `column`."]
    | Annotated[
        Literal["ambiguous-location"],
        "Several locations could be meant, or a batch's shared data looks like one customer's. Set `location`.",
    ]
    | Annotated[Literal["ambiguous-sheet"], "Several sheets could be meant. Set `sheet`."]
    | Annotated[Literal["ambiguous-unit"], "No unit is stated. Set `unit`."]
    | Annotated[
        Literal["ambiguous-date"], "The order of day and month, or the year, is open. Set `date_order` or `year`."
    ]
    | Annotated[Literal["ambiguous-decimal"], "The decimal mark is open. Set `decimal`."]
    | Annotated[
        Literal["ambiguous-time"], "The clock, or what a time marks, is open. Set `timezone`, `stamps` or `every`."
    ]
    | Annotated[
        Literal["assumed-column"],
        "A column or locations were chosen for you, or a batch shares a series among all its customers.",
    ]
    | Annotated[Literal["assumed-unit"], "Warning: a unit was taken on trust."]
    | Annotated[Literal["assumed-time"], "A time zone, or what a time marks, was taken on trust."]
    | Annotated[Literal["assumed-decimal"], "Note: the decimal mark was inferred."]
    | Annotated[Literal["bad-cell"], "A cell or a row cannot be read."]
    | Annotated[Literal["conflicting-data"], "Different readings cover the same time."]
    | Annotated[Literal["duplicate-data"], "A reading is repeated. A warning for one bill, and an error in a batch."]
    | Annotated[Literal["too-coarse"], "Readings are longer than the input's step."]
    | Annotated[Literal["estimated-data"], "Warning: the file marks readings as estimated."]
    | Annotated[Literal["filled-data"], "Warning: `fill` estimated so many intervals."]
    | Annotated[Literal["skipped-data"], "Warning: some rows, files or buses were passed over."]
)
_Batches: TypeAlias = (
    Annotated[Literal["customers-failed"], "Some customers were not billed, and no total includes them."]
    | Annotated[Literal["duplicate-customer"], "A customer is listed twice."]
    | Annotated[Literal["duplicate-bill"], "A table of bills has the same bill twice."]
    | Annotated[Literal["bill-gap"], "A bill starts after the customer's bill before it has ended."]
    | Annotated[Literal["bill-overlap"], "A bill starts before the customer's bill before it has ended."]
    | Annotated[Literal["billed-differs"], "In an audit, a bill or a line differs by more than `--within`."]
    | Annotated[Literal["missing-customer"], "A customer has no readings."]
    | Annotated[Literal["unknown-customer"], "Warning: there are readings for someone who is not in the table."]
    | Annotated[Literal["cluster-failed"], "The scheduler cannot be reached, has no workers, or gave up."]
)
_Urdb: TypeAlias = (
    Annotated[Literal["bad-record"], "A field is malformed or contradicts another, or the file holds no rate."]
    | Annotated[Literal["not-modelled"], "Warning: a field that may affect money is left out."]
    | Annotated[Literal["extra-input"], "Warning: a charge needs more than `kWh_h`."]
    | Annotated[Literal["unused-period"], "Note: a period that no hour uses is dropped."]
    | Annotated[Literal["in-force"], "Note: the record's own dates."]
)
_Server: TypeAlias = (
    Annotated[Literal["no-route"], "There is no such path or method."]
    | Annotated[Literal["forbidden"], "The request names another host, or comes from another site's page."]
    | Annotated[Literal["bad-token"], "The token is missing or wrong."]
    | Annotated[Literal["busy"], "Too many requests are under way."]
    | Annotated[Literal["stale-book"], "Warning: a book is broken, so its last good version is being served."]
    | Annotated[Literal["cannot-listen"], "The address or port is not available."]
)
_Anywhere: TypeAlias = (
    Annotated[Literal["usage"], "The call is wrong. The exit status is 2."]
    | Annotated[Literal["limit"], "Something is past one of the [limits](limits.md)."]
    | Annotated[Literal["json-syntax"], "A record or a request is not JSON."]
    | Annotated[Literal["bad-encoding"], "A file is not text."]
    | Annotated[Literal["unreadable-file"], "A file is missing, damaged or not to be read."]
    | Annotated[Literal["unwritable-file"], "An output cannot be written."]
    | Annotated[Literal["already-exists"], "A file would be overwritten."]
    | Annotated[Literal["missing-extra"], "The `web` or `cluster` extra is not installed."]
    | Annotated[Literal["internal"], "A bug in Leafwise. Set `LEAFWISE_TRACEBACK=1` to see where, and report it."]
)

Code: TypeAlias = (
    _TariffFiles | _Pages | _Formulas | _Proofs | _Billing | _DataFiles | _Batches | _Urdb | _Server | _Anywhere
)

GROUPS = {
    "Tariff files": _TariffFiles,
    "Filed pages": _Pages,
    "Formulas": _Formulas,
    "Proofs and history": _Proofs,
    "Billing": _Billing,
    "Data files": _DataFiles,
    "Many customers": _Batches,
    "Importing from URDB": _Urdb,
    "The server": _Server,
    "Anywhere": _Anywhere,
}


def meanings(group: object = Code) -> dict[Code, str]:
    """What each code of one of the GROUPS means; by default, every code."""
    return {get_args(literal)[0]: meaning for literal, meaning in map(get_args, get_args(group))}
