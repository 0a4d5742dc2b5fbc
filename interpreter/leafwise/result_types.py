"""The types that results hold, for annotations and `isinstance`. The results themselves are in `leafwise`."""

from leafwise.diagnostics import Span
from leafwise.results.audit import AuditedBill, AuditedLine, Explanation, UnauditedLine
from leafwise.results.batch import BatchLine, ChargeTotal, Failure
from leafwise.results.bills import InformationLine, Part, Section
from leafwise.results.diff import Amounts, Change, PriceChange, Witness
from leafwise.results.evaluation import Element
from leafwise.results.impact import AmountChange, Bin, Percentile
from leafwise.results.inspection import PageDetails, SeriesDetails
from leafwise.results.listing import BookDetails, LeafDetails, TenureDetails
from leafwise.results.page_drafts import CarriedFigure, PageDraft
from leafwise.results.revenue import BaseLine, RevenueLine, RevenueTotal, SolvedRate
from leafwise.results.revision_details import (
    CalendarDetails,
    ChargeDetails,
    FormulaDetails,
    InputDetails,
    TableDetails,
    UseDetails,
)
from leafwise.results.revisions_used import RevisionUsed
from leafwise.results.typical_bills import BreakEven, TypicalBill, TypicalRow
from leafwise.results.working import Working

__all__ = [
    "AmountChange",
    "Amounts",
    "AuditedBill",
    "AuditedLine",
    "BaseLine",
    "BatchLine",
    "Bin",
    "BookDetails",
    "BreakEven",
    "CalendarDetails",
    "CarriedFigure",
    "Change",
    "ChargeDetails",
    "ChargeTotal",
    "Element",
    "Explanation",
    "Failure",
    "FormulaDetails",
    "InformationLine",
    "InputDetails",
    "LeafDetails",
    "PageDetails",
    "PageDraft",
    "Part",
    "Percentile",
    "PriceChange",
    "RevenueLine",
    "RevenueTotal",
    "RevisionUsed",
    "Section",
    "SeriesDetails",
    "SolvedRate",
    "Span",
    "TableDetails",
    "TenureDetails",
    "TypicalBill",
    "TypicalRow",
    "UnauditedLine",
    "UseDetails",
    "Witness",
    "Working",
]
