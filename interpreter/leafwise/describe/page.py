"""`inspect`: what a filed page's header and stamps say."""

from pathlib import Path

from leafwise.readers.pages.page import open_page
from leafwise.results.inspection import Inspection, PageDetails
from leafwise.values.currencies import CURRENCIES, SIGNS, USD


def inspect_page(path: Path) -> Inspection:
    page = open_page(path)
    # With no book to say, the page is read in a currency that has its commonest sign.
    sign = max(SIGNS, key=page.wording.count)
    currency = next(currency for currency in (USD, *CURRENCIES.values()) if currency.sign == sign)
    amounts = tuple(str(figure) for figure in page.read_in(currency).figures if figure.is_money)
    details = PageDetails(**vars(page.header), amounts=amounts)
    return Inspection(page.file, "a filed page", (), page.findings, details)
