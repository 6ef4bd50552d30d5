"""Cells of an xlsx sheet with an error or an uncalculated formula, which calamine shows as empty."""

import io
import re
import zipfile
from html import unescape

__all__ = ["failed_cells"]

_UNCALCULATED = "formula with no saved value"
_SUSPECT = re.compile(rb'<(?:\w+:)?f[ >/]|t="e"')
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?>([^<]+)<")


def failed_cells(content: bytes, sheet: str) -> dict[tuple[str, int], str]:
    """What to show in each such cell, by column letters and row. Other formats than xlsx give none."""
    if not content.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(content))
    part = _part(archive, sheet)
    if part not in archive.namelist() or not _SUSPECT.search(xml := archive.read(part)):
        return {}
    failed, results = {}, {}
    for cell in _CELL.finditer(xml):
        if _SUSPECT.search(cell[0]) and (address := re.search(rb'\br="([A-Z]+)(\d+)"', cell[1])):
            place, value = (address[1].decode(), int(address[2])), _VALUE.search(cell[2])
            if b't="e"' in cell[1]:
                failed[place] = value[1].decode(errors="replace") if value else "#VALUE!"
            elif value:
                results[place] = value[1]
            elif b't="str"' not in cell[1]:
                failed[place] = _UNCALCULATED
    # Programs that cannot calculate save 0 for every formula, and leave the work to the spreadsheet.
    if set(results.values()) == {b"0"} and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml"):
        failed |= dict.fromkeys(results, _UNCALCULATED)
    return failed


def _part(archive: zipfile.ZipFile, sheet: str) -> str:
    """The member of the archive that holds the sheet, or ""."""
    links = {
        link.get("Id"): link.get("Target", "")
        for link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    for each in _elements(archive, "xl/workbook.xml", "sheet"):
        if each.get("name") == sheet and (target := links.get(each.get("id"))):
            return target[1:] if target.startswith("/") else f"xl/{target}"
    return ""


def _elements(archive: zipfile.ZipFile, member: str, tag: str) -> list[dict[str, str]]:
    text = archive.read(member).decode(errors="replace") if member in archive.namelist() else ""
    return [
        {name: unescape(value) for name, value in re.findall(r'(\w+)="([^"]*)"', attributes)}
        for attributes in re.findall(rf"<(?:\w+:)?{tag} ([^<]*)", text)
    ]
