"""`inspect`: what a filed page's header and stamps say."""

from pathlib import Path

from leafwise.readers.pages.page import open_page
from leafwise.results.inspection import Inspection, PageDetails


def inspect_page(path: Path) -> Inspection:
    page = open_page(path)
    amounts = tuple(str(figure) for figure in page.figures if figure.is_money)
    details = PageDetails(**vars(page.header), amounts=amounts)
    return Inspection(page.file, "a filed page", (), page.findings, details)
