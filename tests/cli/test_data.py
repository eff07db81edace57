import subprocess
import sys
from pathlib import Path

import pytest


def test_only_the_series_goes_to_stdout(identiflow):
    rows = "2019,1,a b,1\n2019,2,a b,2.5\n2019,2,c,7\n2019,3,a b,\n2019,4,a b,1400000000\n"
    Path("d.csv").write_text("year,week,place,n\n" + rows)
    result = identiflow("data d.csv --time year --time week --value 4 --where 'place=a b' --window 201902 -")
    assert (result.status, result.out) == (0, "time,value\n2019-01-06,2.5\n2019-01-20,1400000000\n")
    assert "warning: There is no value at 2019-01-13." in result.err


@pytest.mark.parametrize(
    ("text", "option", "row"),
    [
        ("d,n\n01/02/2024,3\n", "--date-order dmy", "2024-02-01,3"),
        ('d,n\n1,"1,234"\n', "--decimal '.'", "1,1234"),
        ("d,n\n1,<5\n2,7\n", "--missing '<5'", "2,7"),
        ("d,n\n1,2\n1,3\n", "--duplicates sum", "1,5"),
        ("d,n\n2020-01-01,3\nok?,4\n", "--missing 'ok?'", "2020-01-01,3"),
        ("d,n\n1,-\n", "--zero '-'", "1,0"),
        ("d,n\n2005,4\n", "--time-format year", "2005-01-01,4"),
        ("d,n\n1,2\n,\n,3\n", "--fill-down ''", "1,2"),
        ("d,,n\n1,a,2\n1,b,3\n", "--where '2=a'", "1,2"),
    ],
)
def test_a_refusal_names_the_option_that_settles_it(identiflow, text, option, row):
    Path("d.csv").write_text(text)
    refused = identiflow("data d.csv")
    assert (refused.status, refused.out) == (1, "")
    assert refused.err.startswith("error: d.csv:") and option in refused.err
    assert identiflow(f"data d.csv {option}").out == f"time,value\n{row}\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("e.csv", "Did you mean 'd.csv'"), ("d.csv --where a", "has no ="), ("d.csv --period 0", "--period: ")],
)
def test_mistakes(identiflow, arguments, message):
    Path("d.csv").write_text("d,n\n1,2\n")
    assert message in identiflow(f"data {arguments}").err


def test_reading_a_csv_loads_no_numerical_stack(tmp_path):
    (tmp_path / "d.csv").write_text("d,n\n1,2\n")
    code = "import sys, identiflow.cli as c; c.main(['data', 'd.csv']); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert not {"numba", "pandas", "scipy", "snakemake", "sympy"} & set(done.stdout.split())
