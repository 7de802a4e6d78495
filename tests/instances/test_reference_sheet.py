import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from instances import InputError
from instances.file import FileInstance
from instances.reference_sheet import match, read_sheet

PLAIN = {"a": 1.5, "b": 0.0, "c": None}
SAVED = {
    "plain": "instance,optimum\na,1.5\nb,0\nc,\n",
    "title": "Best known values, optimum where starred\n\ninstance,optimum\na,1.5*\nb,0 *\nc,n/a\n* proved\n",
    "comments": "# instance, optimum\n% more\nname,size,Optimum\na,3,1.5\n# x,1,9\nb,4,0\nc,5,-\n",
    "header in a comment": "# instance,optimum\na,1.5\nb,0\nc,NA",
    "sep": "sep=;\r\nTitle;;\r\n;;\r\nInstance;optimum;\r\na;1,5;\r\nb;0,00;\r\nc;–;\r\n;;\r\n",
    "semicolons": "optimum;note, if any;instance\n1,5;x, y;a\n0;;b\n#N/A;;c\n",
    "quoted": '\ufeff"instance","optimum"\n"a","1,5"\n"b","0"\n"c","?"\n',
    "tabs": "Instanz\toptimum\na\t1.5\nb\t-0\nc\tinfeasible\n",
    "spaces": "The optimum of each\ninstance   optimum\na   1.5\n b  0\nc  -\n",
    "an empty first column": ",graph,optimum\n,a,1.5\n,b,0\n,c,\n",
    "an index from pandas": ",graph,optimum\n0,a,1.5\n1,b,0\n2,c,\n",
    "two tables": "instance,optimum\na,1.5\n\nLarge\ninstance,optimum\nb,0\nc,\na,1.5\n",
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("sheet") / "best.csv"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_sheet(path, "optimum")

    return read


@pytest.mark.parametrize("text", SAVED.values(), ids=SAVED)
def test_a_sheet_reads_as_people_save_it(read, text):
    assert read(text) == read(text.lstrip("\ufeff"), "utf-16") == PLAIN


@pytest.mark.parametrize(
    ("delimiter", "cells", "values"),
    [
        (";", ["1,234"], [1.234]),
        (",", ["1.234"], [1.234]),
        (";", ["1.234", "2.5"], [1.234, 2.5]),
        (";", ["1.234", "1.234,5"], [1234, 1234.5]),
        (",", ['"1,234"', '"1,234,567"'], [1234, 1234567]),
        (";", ["1\u00a0234,5", "1'000", "−2", "1,5E+03"], [1234.5, 1000, -2, 1500]),
    ],
)
def test_the_other_cells_tell_decimals_from_thousands(read, delimiter, cells, values):
    rows = [f"x{number}{delimiter}{cell}" for number, cell in enumerate(cells)]
    assert list(read("\n".join([f"instance{delimiter}optimum", *rows])).values()) == values


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("instance;optimum\na;1.234\n", 2, "Write 1234 or 1.2340"),
        ('instance,optimum\na,7\nb,"1,234"\n', 3, "thousands or decimals"),
        ("instance,optimum\na,1,5\n", 2, "more cells than the header"),
        ("instance,optimum,note\na,1,5,\nb,2,\n", 2, "more cells than the header"),
        ("instance,optimum\na,about 7\n", 2, "expected a number"),
        ("instance,optimum\na,1e999\n", 2, "expected a number"),
        ("instance,optimum\na,1\na,2\n", 3, "two values"),
        ("Title\ninstance,optimal\na,1\n", 2, "Did you mean 'optimal'"),
        ("instance,optimum,optimum\na,1,2\n", 1, "several columns"),
        ('instance,optimum\n"a,1\nb,2\n', 4, "never closed"),
        ("", None, "needs a header"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(text)
    assert caught.value.line == line


@given(
    st.dictionaries(st.from_regex(r'\A[a-z][a-z0-9,;" ]{0,6}[a-z]\Z'), st.floats(-1e12, 1e12), min_size=1, max_size=5),
    st.sampled_from([",.", ";,", "\t."]),
)
def test_what_the_csv_module_writes_is_read_back(read, values, marks):
    rows = [(name, repr(value).replace(".", marks[1])) for name, value in values.items()]
    csv.writer(text := io.StringIO(), delimiter=marks[0]).writerows([("instance", "optimum"), *rows])
    assert read(text.getvalue()) == values


@pytest.mark.parametrize(
    ("sources", "sheet", "values", "unmatched"),
    [
        ({"a": "/d/a.txt", "b": "/d/b.gr.gz"}, {"a.txt": 1, "B.stp": 2, "z": 3, "y": None}, {"a": 1, "b": 2}, ["z"]),
        ({"a": "/d/a.txt"}, {"a.dat": 1, "a.txt": 2}, {"a": 2}, ["a.dat"]),
        ({"a": "/d/a.txt"}, {"a.dat": 1, "a.lp": 2}, {}, ["a.dat", "a.lp"]),
        ({"a": "/d/a.txt", "A": "/d/A.txt"}, {"A": 1}, {"A": 1}, []),
        ({"a": "/d/a.txt"}, {"a.1": 1}, {}, ["a.1"]),
        ({"n.a": "/d/n.a.txt"}, {"n.b": 1}, {}, ["n.b"]),
        ({"s/a.txt": "/d/s/a.txt", "l/a.txt": "/d/l/a.txt"}, {"a": 1}, {}, ["a"]),
        ({"s/a.txt": "/d/s/a.txt", "l/a.txt": "/d/l/a.txt"}, {"d\\s\\a": 1, "a": 2}, {"s/a.txt": 1}, ["a"]),
        ({"a": "/d/small/a.txt"}, {"large/a.txt": 1}, {}, ["large/a.txt"]),
        ({"g-2": "/d/g.txt#2"}, {"g": 1, "g.txt": 1}, {}, ["g", "g.txt"]),
    ],
)
def test_a_row_goes_to_the_one_instance_that_it_means(sources, sheet, values, unmatched):
    instances = [FileInstance(name=name, source=source, sha256="", length=0) for name, source in sources.items()]
    assert match(sheet, instances) == (values, unmatched)
