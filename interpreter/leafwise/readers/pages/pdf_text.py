"""The text of a PDF."""

import io
import logging

from leafwise import limits
from leafwise.diagnostics import LeafwiseError, Span, error
from leafwise.readers.files import DataFile, damaged

ONE_LEAF = "save the one leaf as a file of its own"
SCAN_HINT = "run it through text recognition (OCR), or type the page into a text file"


def is_pdf(data: bytes) -> bool:
    return b"%PDF-" in data[:1024]


def past_limit(file: str, what: str) -> LeafwiseError:
    return LeafwiseError(error("limit", f"{file} is too large for a filed page: it has {what}", Span(file), ONE_LEAF))


def pdf_text(file: DataFile) -> str:
    """The text in the order in which it was drawn. A stamp is drawn apart, so it stays whole where it overprints."""
    import pypdf  # Slow to import, and needed for nothing else.

    # pypdf logs each flaw that it mends, and Python would print those among the findings.
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    steps = 0

    def count_step(*_: object) -> None:
        nonlocal steps
        steps += 1
        if steps > limits.PDF_STEPS:
            raise past_limit(file.name, f"more than {limits.PDF_STEPS:,} drawing steps")

    try:
        sheets = pypdf.PdfReader(io.BytesIO(file.data)).pages
        if len(sheets) > limits.PDF_SHEETS:
            raise past_limit(file.name, f"{len(sheets):,} sheets, and the limit is {limits.PDF_SHEETS}")
        drawings = (sheet.get_contents() for sheet in sheets)
        if sum(len(drawing.get_data()) for drawing in drawings if drawing is not None) > limits.PDF_DRAWING_BYTES:
            raise past_limit(file.name, f"more than {limits.PDF_DRAWING_BYTES:,} bytes of drawing")
        text = "\n".join(sheet.extract_text(visitor_operand_before=count_step) for sheet in sheets)
    except LeafwiseError:
        raise
    except (pypdf.errors.FileNotDecryptedError, pypdf.errors.DependencyError):
        hint = "open it with its password, and save or print a copy that has none"
        raise LeafwiseError(error("unreadable-file", f"{file.name} is encrypted", Span(file.name), hint)) from None
    except pypdf.errors.LimitReachedError:
        raise past_limit(file.name, "a part that unpacks to more than can be read") from None
    except Exception:  # pypdf raises errors of every kind on a damaged file.
        raise damaged(file.name, "a PDF") from None
    if not text.strip():
        message = f"{file.name} has no text: it is a scan, or is blank"
        raise LeafwiseError(error("not-a-page", message, Span(file.name), SCAN_HINT))
    return text
