import csv
import gzip
import io
import zipfile

import numpy as np
import pytest

from ttc.errors import InputError, LimitError
from ttc.files.profiles import read_profiles
from ttc.files.tables import parse_table, read_table
from ttc.files.text import read_text

PLAIN = "site,ribosome,pause\n1,1.5,0.25\n2,1200.5,2\n3,0.125,1\n"
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")


@pytest.fixture
def write(tmp_path):
    def write(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_text_is_the_same_however_saved(write, encoding, line_end, pack):
    text = "# Trösemeier, 5 µs\n" + PLAIN
    assert read_text(write(pack(text.replace("\n", line_end).encode(encoding)))) == text


def test_files_that_are_not_text_are_named(write, tmp_path):
    workbook = io.BytesIO()
    with zipfile.ZipFile(workbook, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    for content, message in [
        (workbook.getvalue(), "spreadsheet workbook"),
        (bytes(range(256)), "binary file"),
        (gzip.compress(PLAIN.encode())[:-12], "incomplete gzip"),
        (b"%PDF-1.4", "PDF"),
    ]:
        with pytest.raises(InputError, match=message):
            read_text(write(content))
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)
    with pytest.raises(TypeError):
        read_text(3)


def test_the_limit_holds_after_unpacking(write):
    with pytest.raises(LimitError, match=r"once unpacked.*1 MB"):
        read_text(write(gzip.compress(b"1" * 1_000_001)), limit=1_000_000)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        SEMICOLONS,
        SEMICOLONS.replace("1200", "1.200"),
        SEMICOLONS.replace("1200", "1\u00a0200"),
        SEMICOLONS.replace(";", "\t"),
        SEMICOLONS.replace(";", "   "),
        PLAIN.replace(",", " "),
        PLAIN.replace(",", ", "),
        PLAIN.replace(",", ",\t"),
        PLAIN.replace("1200.5", '"1,200.5"'),
        PLAIN.replace("\n", ",,\n") + ",,,\n",
        PLAIN.replace("\n2", "\n\n# a remark, with a comma\n2"),
        "sep=|\n" + PLAIN.replace(",", "|"),
        "Profiles of lacZ, run 3\n\n" + PLAIN,
        "Profiles,,\nExported,2024-01-02,\nRows,3,\n,,\n" + PLAIN,
        "where,speeds,speeds\n" + PLAIN,
        PLAIN.replace("site,ribosome,pause", " Site , RIBOSOME (x),Pause_profile"),
        PLAIN.replace("pause\n", "pause\n(codon),(x),(x)\n"),
        "# " + PLAIN.replace(",", " "),
        "```csv\n" + PLAIN + "```\n",
        '"ribosome" "pause"\n"1" 1.5 0.25\n"2" 1200.5 2\n"3" 0.125 1\n',
        "ribosome,pause,\n1.5,0.25,0\n1200.5,2,1\n0.125,1,2\n",
        "pause,note,ribosome,site\n1,c,0.125,3\n0.25,a,1.5,1\n2,,1200.5,2\n",
    ],
)
def test_profiles_are_the_same_however_written(write, text):
    profiles = read_profiles(write(text))
    assert {name: values.tolist() for name, values in profiles.items()} == {
        "ribosome_profile": [1.5, 1200.5, 0.125],
        "pause_profile": [0.25, 2, 1],
    }


@pytest.mark.parametrize(
    ("text", "header", "values"),
    [
        ("1.5\n2\n-3e-1\n", None, [1.5, 2, -0.3]),
        ("7", None, [7]),
        ("delay (s)\n1.5\n2\n", ("delay (s)",), [1.5, 2]),
        ("Experiment 3\n\nlag time\n1.5\n2\n", ("lag time",), [1.5, 2]),
        ("delay\n1,5\n2,25\n", ("delay",), [1.5, 2.25]),
        ("delay, s\n1,5\n2,25\n", ("delay, s",), [1.5, 2.25]),
        ("delay\ns\n1.5\n", ("delay (s)",), [1.5]),
        ('"1,5"\n"2,25"\n', None, [1.5, 2.25]),
        ("1,5\n2\n3,25\n", None, [1.5, 2, 3.25]),
        ("1,5\n2,05\n", None, [1.5, 2.05]),
        ("# delay\n1,5\n2\n3,125\n", ("delay",), [1.5, 2, 3.125]),
        ("1.5,\n2,\n", None, [1.5, 2]),
        ("−1.5\n１２\n", None, [-1.5, 12]),
    ],
)
def test_one_column(text, header, values):
    table = parse_table(text, "t", names=["delay"])
    assert (table.header, table.width, table.numbers(0).tolist()) == (header, 1, values)


def test_no_row_of_data_is_taken_for_a_header():
    for text in ["a,NA\nb,2\n", "a,true\nb,2\n", "a,1\nb,high\nc,2\n", "#DIV/0!\n1\n", "NA\n1\n"]:
        table = parse_table(text, "t")
        assert (table.header, len(table.rows)) == (None, text.count("\n"))


def test_missing_values_are_nan_only_on_request():
    table = parse_table("gene,te\na,NA\nb,\nc,#DIV/0!\nd,2\n", "t")
    np.testing.assert_array_equal(table.numbers(1, allow_missing=True), [np.nan] * 3 + [2])
    assert table.numeric_columns() == [1]
    with pytest.raises(InputError, match="t, line 2, column 'te': 'NA' is not a number"):
        table.numbers(1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("ribosome\n", "no rows of data"),
        ("1\n2\n", "no header row"),
        ("1,5\n2,7\n", "decimal comma or two columns"),
        ("ribosome\n1,234\n2\n", "line 2.*could be 1.234 or 1234"),
        ("ribosome;pause\n1.234;0,5\n", "could be 1.234 or 1234"),
        ('ribosome,pause\n"1,234",0.5\n', "could be 1.234 or 1234"),
        ("ribosome,pause\n1,5,2\n1,2\n", "line 2: 3 cells in a table of 2"),
        ("site ribosome pause\n1 2 3\n2 3\n3 1 1\n", "line 3: 2 cells"),
        ("\nribosome\nabout 2\n1\n1\n", "line 3, column 'ribosome': 'about 2' is not a number"),
        ("ribosome\n10²\n1\n", "not a number"),
        ("ribosome\n1_0\n1\n", "not a number"),
        ("ribosome\n1\n-1\n", "line 3.*0 or more"),
        ("ribosome\n1\ninf\n", "line 3.*finite"),
        ("ribosome,pause\n1,\n1,1\n", "line 2, column 'pause': the cell is empty"),
        ("ribsome,pause\n1,1\n", "name it 'ribosome'"),
        ("ribosome_rate,pause\n1,1\n", "name it 'ribosome'"),
        ("pause,Pause\n1,1\n", "2 columns named 'pause'"),
        ("site,pause\n0,1\n1,1\n", "line 2.*sites 1 to 2"),
        ("site,pause\n1,1\n1,1\n", "line 3.*repeated"),
        ('pause,note\n1,"a\n2,b\n3,c\n', "line 2: a quotation mark is never closed"),
    ],
)
def test_bad_tables_are_explained(write, text, message):
    with pytest.raises(InputError, match=message):
        read_profiles(write(text))


def test_random_tables_come_back_exactly(write):
    random = np.random.default_rng(1)
    for _ in range(300):
        shape = random.integers(1, 6, size=2)
        values = random.normal(size=shape) * 10.0 ** random.integers(-8, 8, size=shape)
        mark, separator = random.choice([".", ","]), random.choice([",", ";", "\t", " "])
        text = io.StringIO()
        writer = csv.writer(text, delimiter=separator)
        writer.writerow("abcde"[: shape[1]])
        writer.writerows([[repr(x).replace(".", mark) for x in row] for row in values.tolist()])
        table = read_table(write(text.getvalue()))
        read = np.column_stack([table.numbers(column) for column in range(table.width)])
        np.testing.assert_array_equal(read, values, err_msg=text.getvalue())
