import pytest

from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.texts import company_texts
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import company


def texts(folder, **parts):
    return company_texts(load_case(folder, overrides={"texts": parts}))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_text_is_read_as_an_editor_saved_it(mutual_folder, encoding):
    (mutual_folder / "use.md").write_bytes("<!-- draft\r\n-->Décidé : 5 €\r\nVoté".encode(encoding))
    assert texts(mutual_folder, use="use.md") == {"use": "Décidé : 5 €\nVoté"}


def test_every_faulty_text_is_named_at_once(mutual_folder):
    (mutual_folder / "policy.docx").write_bytes(b"PK\x03\x04\0")
    (mutual_folder / "long.md").write_text("a" * 1_000_001)
    with pytest.raises(InputError) as refusal:
        texts(mutual_folder, policy="policy.docx", use="absent.md", outlook="long.md")
    assert len(refusal.value.problems) == 3
    assert all(name in str(refusal.value) for name in ("policy.docx", "absent.md", "long.md"))


def test_parts_that_are_absent_or_empty_are_listed_as_to_be_written(mutual_folder):
    (mutual_folder / "empty.md").write_text("<!-- to do -->\n")
    chapter = Chapter("company", load_case(mutual_folder, overrides={"texts.decisions": "empty.md"}))
    company.own_words(chapter)
    listed = [row[-1]["text"] for row in chapter.blocks[-1]["table"]["rows"]]
    assert "texts.decisions" in listed and "texts.governance" not in listed and len(listed) == 7
    assert [block["kind"] for block in chapter.blocks].count("quote") == 1
