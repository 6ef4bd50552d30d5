import datetime

import pypdf

from orsa_lib.report.book.digests import listing
from orsa_lib.report.book.pages import Page, Report
from orsa_lib.report.book.pdf import write_pdf
from orsa_lib.report.formats import Money


def test_a_long_file_name_breaks_within_its_column(tmp_path):
    name = "EIOPA_RFR_20221231_Term_Structures_WITH_VOLATILITY_ADJUSTMENT.xlsx"
    page = Page("data", "Data", "", [listing("files", "Files", ["File", "Doubt"], [[name, "word " * 60]])])
    page.set_number("1")
    report = Report("Mutual", datetime.date(2022, 12, 31), Money("EUR"), 1, pages=[page])
    write_pdf(report, tmp_path / "report.pdf", tmp_path)
    text = pypdf.PdfReader(tmp_path / "report.pdf").pages[2].extract_text().replace("\u200b", "")
    assert name not in text and name in "".join(text.split())
