import pytest

from appliance.common.errors import InputError
from appliance.common.parsing.decoding import TextFile
from appliance.common.parsing.numbers import decimal_mark, parse_number
from appliance.common.parsing.stamps import StampReader

pytestmark = pytest.mark.quick


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"PK\x03\x04sheet", "spreadsheet"),
        (bytes(range(256)), "not a text file"),
        (b"a\n" + b"1" * 20_000, "line 2: the line is longer than the limit"),
        (b"1\n" * 20_000, "the limit is 30,000"),
    ],
    ids=range(5),
)
def test_what_is_not_usable_text_is_refused(tmp_path, content, cause):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        list(TextFile(tmp_path / "file", max_bytes=30_000).lines())


def test_a_folder_or_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="folder"):
        TextFile(tmp_path, 10**6)
    with pytest.raises(InputError, match="No such file"):
        TextFile(tmp_path / "absent", 10**6)


@pytest.mark.parametrize("cell", ["-1234.5", "-1234,5", "−1 234,5", "-1.234,5", "-1,234.5", "-1,2345E3"])
def test_numbers_in_local_spellings(cell):
    assert parse_number(cell, decimal_mark([cell])) == -1234.5


@pytest.mark.parametrize("cell", ["1,5", "1.2.3", "1_0", "10²", "nan", ""])
def test_what_is_not_a_number_is_refused(cell):
    with pytest.raises(ValueError, match=r"not a number|rest of the file"):
        parse_number(cell)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2024-12-31T23:59:59.5Z", "2025-01-01t01:00:00.5+01:00"),
        ("2024/12/31 23:59:59.5", "2025/01/01 00:00:00.5"),
        ("01.02.2024 23:59:59,5", "02.02.2024 00:00:00,5"),
        ("1/2/24 11:59:59 PM", "1/3/24 12:00:00 AM"),
        ("31 Jan 2024 23:59:59", "1 Feb 2024 00:00:00"),
        ("23:59:59", "00:00:00"),
        ("59:59.5", "00:00.5"),
    ],
)
def test_stamps_a_second_apart(first, second):
    stamps = StampReader()
    start_s = stamps.seconds(first)
    assert stamps.seconds(second) - start_s == 1


def test_a_doubtful_change_of_date_is_refused():
    stamps = StampReader()
    stamps.seconds("01/02/2024 10:00:00")
    with pytest.raises(ValueError, match="day first or month first"):
        stamps.seconds("01/05/2024 10:00:00")


def test_a_replacement_character_in_good_utf_8_is_not_taken_for_damage(tmp_path):
    path = tmp_path / "converted.csv"
    path.write_text("Sj\ufffdbj\ufffdrn\nHeel [°]\n", encoding="utf-8")
    assert [line for _, line in TextFile(path, 100).lines()] == ["Sj\ufffdbj\ufffdrn", "Heel [°]"]
