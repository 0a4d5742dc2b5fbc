"""Made-up filed pages, in the form of New York's."""

import io

import pypdf
from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject

RATES = "Basic Service Charge $12.00\nPer kWh $0.09500\nMONTHLY MINIMUM CHARGE: $12.00"


def page_text(revision=0, body=RATES, *, leaf="1", supersedes=None, status="EFFECTIVE", stamps=""):
    """Revision N takes effect on January 1 of 2020 + N."""
    supersedes = (revision - 1 if revision else "") if supersedes is None else supersedes
    return f"""\
Received: 12/01/{2019 + revision} Status: {status}
Effective Date: 01/01/{2020 + revision}
PSC NO: 1 ELECTRICITY LEAF: {leaf}
MADE-UP POWER CORPORATION REVISION: {revision}
INITIAL EFFECTIVE DATE: JANUARY 1, {2020 + revision} SUPERSEDING REVISION: {supersedes}
SERVICE CLASSIFICATION NO. 1
{body}
Issued by A. Nobody, President, Nowhere, NY
{stamps}
"""


def pdf(*sheets, overprint="", password=None):
    """A PDF with a sheet for each text. `overprint` is drawn across the last line."""
    writer = pypdf.PdfWriter()
    font = {"/Type": "/Font", "/Subtype": "/Type1", "/BaseFont": "/Helvetica"}
    font = DictionaryObject({NameObject(key): NameObject(value) for key, value in font.items()})
    fonts = DictionaryObject({NameObject("/Font"): DictionaryObject({NameObject("/F"): font})})
    for text in sheets:
        lines = [(760 - 14 * row, line) for row, line in enumerate(text.strip().splitlines())]
        lines += [(lines[-1][0], overprint)] if overprint else []
        drawing = DecodedStreamObject()
        drawing.set_data(
            "".join(f"BT /F 10 Tf 40 {y} Td <{line.encode().hex()}> Tj ET\n" for y, line in lines).encode()
        )
        sheet = writer.add_blank_page(612, 792)
        sheet[NameObject("/Resources")] = fonts
        sheet.replace_contents(drawing)
    if password is not None:
        writer.encrypt(password, "owner", algorithm="RC4-128")
    stream = io.BytesIO()
    writer.write(stream)
    return stream.getvalue()
