from io import BytesIO

from pypdf import PdfReader


def pdf_text(content):
    """The text of every page, with each run of white space as one space."""
    return " ".join(
        " ".join(page.extract_text() for page in PdfReader(BytesIO(content)).pages).split()
    )
