import pytest

from service.commands.client.assumptions import read_rows
from service.errors import InputError


def read(tmp_path, text, field="macro", decimal=None, encoding="utf-8"):
    (tmp_path / "path").write_text(text, encoding)
    return read_rows(tmp_path / "path", field, decimal)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "year,gva,gfcf\n2017,780000.5,\n\n",
        "Year;GVA;Net taxes;\n2017;780.000,5;NA;\n",
        '[{"year": 2017, "gva": 780000.5}]',
        '{"macro": [{"year": 2017, "gva": 780000.5}]}',
    ],
)
def test_a_path_is_read(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding=encoding) == [{"year": 2017, "gva": 780_000.5}]


def test_codes_stay_text_and_the_decimal_mark_can_be_given(tmp_path):
    rows = read(tmp_path, "year;sector;gva\n2017;01;1,234\n", "known", ",")
    assert rows == [{"year": 2017, "sector": "01", "gva": 1.234}]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('year,gva\n2017,"780,000"\n', "ambiguous_number"),
        ("year;gva\n2017;780.000\n", "ambiguous_number"),
        ("year,gva\n2017,780,000\n", "unknown_column"),
        ("year,gva,gfcf\n2017,5\n", "ragged_row"),
        ("year,gva,gva\n2017,1,2\n", "unknown_column"),
        ("year,gdp\n2017,1\n", "unknown_column"),
        ("year,gva,gfcf\n2017,1,-\n", "not_a_number"),
        ("year,gva\n2017,3%\n", "not_a_number"),
        ("year,gva\n", "no_rows"),
        ('[{"year": 2017, "gva": 1, "gva": 2}]', "invalid_json"),
        ('[{"year": 2017, "gva": 1e999}]', "invalid_json"),
        ('{"macro": [], "known": []}', "no_rows"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, code):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, text)
    assert refusal.value.code == code
