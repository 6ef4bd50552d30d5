import re
from pathlib import Path

from orsa_lib.inputs.reference import reference_page
from orsa_lib.inputs.schema.settings import Settings
from orsa_lib.inputs.settings_faults import sections_in

PAGE = Path(__file__).resolve().parents[2] / "docs" / "case-reference.md"


def test_the_page_is_current():
    assert PAGE.read_text("utf-8") == reference_page(), "Run `make docs`."


def test_every_key_is_on_the_page_with_its_meaning():
    page, sections = reference_page(), [Settings]
    for section in sections:
        for name, field in section.model_fields.items():
            assert field.description, f"{section.__name__}.{name} has no description"
            assert re.search(rf"^\| `{name}` .* {re.escape(field.description)} \|$", page, re.MULTILINE), name
            sections += sections_in(field.annotation)
    assert len(set(sections)) == len(Settings.model_json_schema()["$defs"]) + 1


def test_links_within_the_page_lead_to_headings():
    page = reference_page()
    headings = re.findall(r"^#+ (.*)", page, re.MULTILINE)
    anchors = {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
    assert set(re.findall(r"\]\(#(.*?)\)", page)) <= anchors
