"""Folders, patterns and zips as one series."""

import io
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from pydantic import ValidationError

from groundwork.errors import InputError
from market.prices import sources


def hours(*prices, first):
    return "time_utc,price\n" + "".join(
        f"2025-07-15 0{n}:00,{price}\n" for n, price in enumerate(prices, first)
    )


def zipped(files):
    with ZipFile(content := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "prices [2025]"
    (folder / "later").mkdir(parents=True)
    (folder / "b.csv").write_text(hours(1, 2, first=0))
    (folder / "a.CSV").write_text(hours(2, 3, "-", first=1))
    (folder / "later" / "c.zip").write_bytes(zipped({"c.csv": hours(4, first=3)}))
    (folder / "readme.txt").write_text("Downloaded in July.")
    (folder / "._b.csv").write_bytes(b"\0\5\26\7")
    return folder


def test_a_folder_is_one_series_though_its_files_overlap(read, folder, caplog):
    assert read(folder) == {0: 1, 1: 2, 2: 3, 3: 4}
    assert "readme.txt" in caplog.text


def test_a_pattern_takes_only_what_it_matches(read, folder):
    assert read(folder / "b*") == {0: 1, 1: 2}
    with pytest.raises(ValidationError, match="there is no file"):
        read(folder / "z*.csv")


def test_files_that_disagree_are_both_named(read, folder):
    (folder / "d.csv").write_text(hours(9, first=0))
    with pytest.raises(InputError, match=r"1 in .*b.csv, line 2 and 9 in .*d.csv, line 2"):
        read(folder)


def test_an_hour_may_be_spread_over_zips_in_a_zip(read):
    quarters = {
        f"{n}.zip": zipped({"q.csv": f"interval_end_utc,lmp\n2025-07-15 0{n // 4}:{n % 4 * 15:02},{n}"})
        for n in (1, 2, 3, 4)
    }
    assert read(zipped(quarters)) == {0: 2.5}


def test_bare_columns_have_no_order(read):
    with pytest.raises(InputError, match="no times to put it in order"):
        read(zipped({"2.csv": "1\n2\n", "10.csv": "3\n4\n"}))


def test_zips_share_one_limit_and_do_not_nest_for_ever(read, monkeypatch):
    content = hours(1, first=0)
    with pytest.raises(InputError, match="3 zips in one another"):
        read(zipped({"a.zip": zipped({"b.zip": zipped({"c.zip": zipped({"d.csv": content})})})}))
    monkeypatch.setattr(sources, "MAX_UNZIPPED_BYTES", 15_000)
    inner = zipped({"a.csv": content + "\n" * 10_000})
    assert read(zipped({"a.zip": inner})) == {0: 1}
    with pytest.raises(InputError, match="past the limit"):
        read(zipped({"a.zip": inner, "b.zip": inner}))


def test_a_download_that_was_cut_short_is_refused(read):
    with pytest.raises(InputError, match="damaged or incomplete"):
        read(zipped({"a.csv": hours(1, first=0)})[:-30])
