import gzip
import io
import zipfile

import pytest

from service.errors import InputError
from service.formats.files.options import ImportOptions
from service.formats.files.report import Report
from service.formats.files.sources import open_sources
from tests.support.files import openers, workbook


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def rows(files, **options):
    report = Report()
    sources = open_sources(openers(files), ImportOptions(**options), report)
    return {source.name: source.sheets[0].rows for source in sources}, report


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("Științe", encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("Zemědělství a těžba", "cp1250"),
        ("Przemysł spożywczy", "cp1250"),
        ("Agricultură şi construcţii", "cp1250"),
        ("Pêche et équipement à moteur", "cp1252"),
        ("Fischerei und Ernährung", "cp1252"),
        ("Сельское хозяйство и промышленность", "cp1251"),
        ("mil. Kč", "cp1250"),
        ("mln zł", "cp1250"),
        ("Építőipar", "cp1250"),
        ("Výroba strojů a těžba uhlí, služby", "iso8859-2"),
        ("£ million – men’s wear, m²", "cp1252"),
        ("Attività manifatturiere", "cp1252"),
        ("Fødevarer og drikkevarer", "cp1252"),
        ("Construção e serviços", "cp1252"),
        ("Minería, Pêche, Ernährung", "cp1252"),
        ("Tarım, ormancılık ve balıkçılık", "cp1254"),
        ("农林牧渔业", "gbk"),
        ("農林漁牧業、製造業、營造業", "big5"),
        ("農林水産業、サービス", "cp932"),
        ("農林水産業、サービス", "euc_jp"),
        ("농림수산품", "cp949"),
    ],
)
def test_text_is_decoded_and_a_guess_is_reported(text, encoding):
    found, report = rows({"t.csv": f"code;label;first;second\nA;{text};1;2\n".encode(encoding)})
    assert found["t.csv"][1] == ["A", text, "1", "2"]
    assert [warning.code for warning in report.warnings] == ["encoding_guessed"] * (not encoding.startswith("utf"))


def test_a_label_is_decoded_after_many_figures():
    found, _ = rows({"t.csv": ("A,1234.5,678.9\n" * 30_000 + "製造業と建設業,1,2\n").encode("cp932")})
    assert found["t.csv"][-1] == ["製造業と建設業", "1", "2"]


def test_archives_are_unpacked_by_content():
    members = {"a/x": gzip.compress(b"1,2\n"), "y": workbook({"S": [[3, "b"]]}), "__MACOSX/._x": b"\0"}
    found, report = rows({"t": zipped(members)})
    assert found == {"t/a/x": [["1", "2"]], "t/y": [[3, "b"]]}
    assert report.left_out[0].places == ["t/__MACOSX/._x"]


PADDING = b"1,2\n" * 100_000


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "empty_file"),
        (gzip.compress(b"1,2\n" * 1000)[:-9], "corrupt_file"),
        (zipped({"x": "1,2"})[:-9], "corrupt_file"),
        (workbook({"S": [[1]]})[:900], "corrupt_file"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "corrupt_file"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "unrecognised_file"),
        (gzip.compress(PADDING), "limit_exceeded"),
        (zipped({"x": PADDING}), "limit_exceeded"),
        (zipped({name: gzip.compress(PADDING[:60_000]) for name in "ab"}), "limit_exceeded"),
    ],
    ids=range(9),
)
def test_a_damaged_or_swollen_file_is_refused_by_name(content, code):
    with pytest.raises(InputError, match=r"upload\.bin") as refusal:
        rows({"upload.bin": content}, max_unpacked_bytes=100_000)
    assert refusal.value.code == code
