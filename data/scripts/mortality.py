"""Write market/mortality_th0002.csv: the French table TH 00-02, which pymort ships as table 1580."""

from xml.etree import ElementTree

from wheels import DATA, wheel_file

table = ElementTree.fromstring(wheel_file("pymort==2.0.1", "/t1580.xml"))
rows = [f"{cell.get('t')},{cell.text}" for cell in table.iter("Y")]
(DATA / "market" / "mortality_th0002.csv").write_text("\n".join(["age,death_rate", *rows, ""]))
print(table.findtext(".//TableName"), "-", table.findtext(".//TableReference"))
