"""The names that a bill's dates give to every formula, with their types and docs. The engine gives their values."""

from leafwise.compiler.value_types import Type
from leafwise.values.units import DAYS, HOURS, MONTHS

BILL_FACTS = {
    "bill_days": (Type(dimension=DAYS, additive=True), "The days in the bill."),
    "bill_hours": (Type(dimension=HOURS, additive=True), "The hours in the bill, allowing for clock changes."),
    "bill_months": (Type(dimension=MONTHS), "One month, unless the book's `billing_month` says otherwise."),
    "bill_first_day": (Type("date"), "The date of the bill's first day."),
    "bill_last_day": (Type("date"), "The date of its last day."),
    "bill_read_date": (Type("date"), "The date of the closing meter read, which is the day after the last."),
}
