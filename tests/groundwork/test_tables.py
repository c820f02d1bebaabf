import io
from datetime import UTC, datetime, time, timedelta
from zipfile import ZipFile

import pytest
from openpyxl import Workbook

from groundwork.errors import InputError
from groundwork.tables import archive, delimited, read_tables


@pytest.fixture
def tables(tmp_path):
    def read(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_tables(path, lambda keys: "rated_kw" in keys)

    return read


@pytest.fixture
def column(tables):
    """A table whose column rated_kw has these cells."""
    return lambda *cells, separator="\t": tables(
        "\n".join(f"x{separator}{cell}" for cell in ("rated_kw", *cells))
    )[0]


def workbook(**sheets):
    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "name,rated_kw\nroof,1.5\nshed,2\n",
        "Name ; Rated  KW\nroof;1,5\nshed;2\n",
        "name|Rated (kW)\nroof|1.5\nshed|2",
        "name\trated-kw\nroof\t1,5\nshed\t2\n".encode("utf-16"),
        "sep=;\nname;rated_kw\nroof;1.5\nshed;2\n",
        'Fleet, north, 2025\nFrom A, B, and C\n\n;name;rated_kw;\n;roof;"1,5";\n;;;\n\n;shed;2\n',
        '"rated_kw", "name"\n"1,5", "roof"\n# checked\nrated_kw,name\n2,shed\n3.5,Total\n',
        workbook(
            notes=[["Fleet"]],
            fleet=[[], [None, "Name", "Rated kW"], [None, "roof", 1.5], [None, "shed", 2, "note"]],
        ),
    ],
    ids=["plain", "semicolons", "bars", "unicode text", "hint", "titles", "asides", "workbook"],
)
def test_ways_to_save_a_table_agree(tables, content):
    [table] = tables(content)
    assert (table.texts("name"), table.numbers("rated_kw")) == (["roof", "shed"], [1.5, 2])


def test_a_file_with_no_such_header_has_no_table(tables):
    assert tables("time,price\n") == tables("") == []


def test_every_visible_sheet_is_a_table_and_errors_name_it(tables):
    first, second = tables(
        workbook(a=[["rated_kw"], [1.234], ["2,5"]], hidden=[["rated_kw"]], b=[["Rated kW"], [], ["#REF!"]])
    )
    assert first.numbers("rated_kw") == [1.234, 2.5]
    with pytest.raises(InputError, match="sheet 'b', line 3: Rated kW is '#REF!'"):
        second.numbers("rated_kw")


def test_a_workbooks_times_are_text_to_the_second(tables):
    cells = [datetime(2025, 7, 15, 13, 59, 59, 990_000), time(1), timedelta(hours=24)]
    [table] = tables(workbook(a=[["rated_kw"], *([cell] for cell in cells)]))
    assert table.texts("rated_kw") == ["2025-07-15 14:00:00", "01:00", "24:00"]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,234.5", "1,234", "-.5", ""], [1234.5, 1234, -0.5, None]),
        (["1.234,5", "1.234", "1,234"], [1234.5, 1234, 1.234]),
        (["1\u00a0234,5", "1'234.5", "0,125"], [1234.5, 1234.5, 0.125]),
        (["−2", "(2)", "2-", "-$2", "2E-1"], [-2, -2, -2, -2, 0.2]),
        (["1.234", "5"], [1.234, 5]),
    ],
)
def test_numbers(column, cells, numbers):
    assert column(*cells).numbers("rated_kw") == numbers


@pytest.mark.parametrize("cell", ["ten", "nan", "inf", "1e999", "1_000", "1,23,4", "5 kW", "."])
def test_what_is_not_a_number_is_refused(column, cell):
    with pytest.raises(InputError, match=r"line 3: rated_kw is .*not a number"):
        column("1", cell).numbers("rated_kw")


@pytest.mark.parametrize(("cell", "separator"), [("1,234", "\t"), ("1.234", ";")])
def test_thousands_or_decimals_are_not_guessed_at(column, cell, separator):
    with pytest.raises(InputError, match=f"line 2: rated_kw is '{cell}'.*write {cell}0 or 1234"):
        column(cell, "5", separator=separator).numbers("rated_kw")


def test_another_column_may_show_the_decimal_mark(tables):
    [table] = tables("rated_kw;soc\n1.200;0,5\n")
    assert table.numbers("rated_kw", alongside=["soc"]) == [1200]


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "2025-07-15T14:00:00.000",
            "2025/7/15 14:00",
            "20250715 1400",
            "15/07/2025 14:00",
            "15.07.25 14.00",
        ),
        *(
            "7/15/2025 2:00:00 PM",
            "7-15-25 2pm",
            "15-Jul-25 14:00",
            "Tuesday, July 15, 2025 2 p.m.",
            "45853.583333",
        ),
    ],
)
def test_spellings_of_a_time_agree(column, cell):
    assert column(cell).times("rated_kw") == [datetime(2025, 7, 15, 14)]


@pytest.mark.parametrize(
    "cell",
    [
        "2025-07-14 24:00Z",
        "2025-07-15T05:30+0530",
        "14/07/2025 20:00 EDT",
        "15.07.2025 02:00 (CEST)",
        "1752537600000",
    ],
)
def test_spellings_of_an_instant_agree(column, cell):
    assert column(cell).times("rated_kw") == [datetime(2025, 7, 15, tzinfo=UTC)]


def test_the_column_or_the_caller_gives_the_order_of_day_and_month(column):
    assert column("01/02/2025", "13/02/2025").times("rated_kw")[0] == datetime(2025, 2, 1)
    assert column("01/02/2025", "01/13/2025").times("rated_kw")[0] == datetime(2025, 1, 2)
    assert column("01/02/2025").times("rated_kw", day_first=True) == [datetime(2025, 2, 1)]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/01/2025", "01/02/2025"], "line 3: .*'01/02/2025'.*either way round; write dates as 2025-07-15"),
        (["13/01/2025", "01/13/2025"], "line 3: .*day 1 of month 13"),
        (["2025-07-15 25:00"], "not a date or a time"),
        (["2025-07-15 14:00 IST"], "time zone IST is unknown"),
    ],
)
def test_times_that_could_be_misread_are_refused(column, cells, message):
    with pytest.raises(InputError, match=message):
        column(*cells).times("rated_kw")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,rated_kw\nroof,1,5\n", "line 2: there are 3 cells under 2 headings"),
        ('name,rated_kw\nroof,1\n"shed,2\nbarn,3\n', "line 3: a cell has no end"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls"),
    ],
)
def test_faulty_files_are_refused(tables, content, message):
    with pytest.raises(InputError, match=message):
        tables(content)


def test_a_workbook_with_entities_is_refused(tables):
    with (
        ZipFile(io.BytesIO(workbook(a=[["rated_kw"], [1]]))) as clean,
        ZipFile(content := io.BytesIO(), "w") as changed,
    ):
        for name in clean.namelist():
            entities = b'<!DOCTYPE a [<!ENTITY b "1">]>' * name.endswith("sheet2.xml")
            changed.writestr(name, entities + clean.read(name))
    with pytest.raises(InputError, match="damaged workbook"):
        tables(content.getvalue())


def test_limits(tables, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNZIPPED_BYTES", 1000)
    with pytest.raises(InputError, match="unzips to more than the limit"):
        tables(workbook(a=[["rated_kw"]]))
    with pytest.raises(InputError, match="limit of 5,000,000 lines"):
        tables("rated_kw" + "\n" * (delimited.MAX_LINES + 1))
