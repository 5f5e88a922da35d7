"""Series from CSV files, as spreadsheets and dashboards write them. The data is made up."""

import datetime

import h5py
import numpy as np
import pytest

DAYS = [datetime.date(2020, 2, 25) + datetime.timedelta(k) for k in range(20)]
VALUES = [round(1.5 + np.sin(k), 2) for k in range(20)]
STUDY = """
states.x = 0
series.mobility = { file = "m.csv", time = "date", column = "transit", interpolate = "step" }
equations.x = "mobility(t)"
time = { start = 2020-03-01, end = 2020-03-15 }
outputs.total = "final(x)"
"""


def rows(pattern="%Y-%m-%d", separator=",", mark="."):
    cells = zip(DAYS, VALUES, strict=True)
    return [f"{day:{pattern}}{separator}{str(value).replace('.', mark)}" for day, value in cells]


def lines(*parts):
    return "\n".join(parts) + "\n"


CLEAN = lines("date,transit", *rows())
SPELLINGS = {
    "title": lines("Mobility report", "Source: made up, 2020", "", "date,transit", *rows()),
    "german": lines("Date;Transit", *rows("%d.%m.%Y", ";", ",")),
    "american": lines("DATE,TRANSIT", *rows("%-m/%-d/%Y")),
    "british": lines("date,transit", *rows("%d/%m/%y")),
    "month names": lines("date\ttransit", *rows("%-d %b %Y", "\t")),
    "in words": lines("date,transit", *rows('"%A, %B %-d, %Y"')),
    "timestamps": lines("date,transit", *rows("%Y-%m-%dT00:00:00Z")),
    "compact": lines("date,transit", *rows("%Y%m%d")),
    "newest first": lines("date,transit", *reversed(rows())),
    "extra columns": lines("région,date,transit,parks", *(f"Île,{row}," for row in rows())),
    "repeated": lines("date,transit", *rows(), rows()[3]),
    "footer": lines("date,transit", *rows(), "Total,30", "Retrieved in April"),
}


@pytest.fixture
def load(episweep, tmp_path):
    """Simulates the study with this file."""

    def simulate(text, *settings, status=0, encoding="utf-8"):
        (tmp_path / "m.csv").write_text(text, encoding)
        (tmp_path / "study.toml").write_text(STUDY)
        return episweep("simulate", "study.toml", *(f"--set={s}" for s in settings), status=status)

    return simulate


def total_of(done):
    return float(done.stdout.splitlines()[-1].split(",")[-1])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [(name, "utf-8") for name in SPELLINGS]
    + [("extra columns", code) for code in ("utf-16", "cp1252", "utf-8-sig")],
)
def test_each_spelling_gives_the_sum_of_the_days(load, name, encoding):
    done = load(SPELLINGS[name], encoding=encoding)
    assert (total_of(done), done.stderr) == (pytest.approx(sum(VALUES[5:19])), "")


def test_a_column_that_does_not_show_its_order_needs_a_date_format(load):
    text = lines("date,transit", "01/03/2020,1", "02/03/2020,2", "01/04/2020,4")
    assert "date_format" in load(text, status=2).stderr
    assert total_of(load(text, "series.mobility.date_format=%d/%m/%Y")) == pytest.approx(27)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2020-03-04,", "a gap"),
        ("2020-03-04,NA", "a gap"),
        ("2020-03-03,7", "repeated with another value: row 9"),
        ("2020-02-30,1", "not a day of the calendar"),
        ("soon,1", "is not a date"),
        ("2020-03-04,high", "not a finite number"),
    ],
)
def test_a_bad_row_is_named_by_its_file_and_line(load, row, message):
    said = load(CLEAN.replace(rows()[8], row), status=2).stderr
    assert "m.csv:10:" in said
    assert message in said


def test_a_gap_is_bridged_only_with_a_word(load):
    bridged = pytest.approx(sum(VALUES[5:19]) - VALUES[8] + VALUES[7])
    done = load(CLEAN.replace(rows()[8] + "\n", ""))
    assert total_of(done) == bridged
    assert "m.csv:10:" in done.stderr
    done = load(CLEAN.replace(rows()[8], "2020-03-04,"), "series.mobility.gaps=skip")
    assert (total_of(done), done.stderr) == (bridged, "")


def test_reading_past_the_end_names_the_last_row(load):
    said = load(CLEAN, "time.end=2020-03-20", status=2).stderr
    assert "m.csv:21:" in said
    assert "reads it at 2020-03-20" in said
    held = load(CLEAN, "time.end=2020-03-20", "series.mobility.outside=hold")
    assert total_of(held) == pytest.approx(sum(VALUES[5:19]) + 5 * VALUES[19])


def test_the_study_in_a_result_needs_no_file(sweep, tmp_path):
    (tmp_path / "m.csv").write_text(CLEAN)
    study = STUDY + 'scenarios = { a = {}, b = { mobility = { interpolate = "linear" } } }'
    first = sweep(study)
    (tmp_path / "m.csv").unlink()
    with h5py.File(first.path) as file:
        text = file.attrs["study"]
    totals = sweep(text, name="again.h5").data["outputs/total"].ravel()
    assert totals == pytest.approx([sum(VALUES[5:19]), np.trapezoid(VALUES[5:])])


@pytest.mark.parametrize(
    "text",
    [
        lines("day,Old,young,all", "0,10,1,11", "2,30,3,33"),
        lines("age,day,rate", "old,2,30", "young,0,1", "young,2,3", "old,0,10"),
    ],
)
def test_strata_are_columns_or_rows_and_are_matched_by_label(sweep, tmp_path, text):
    (tmp_path / "m.csv").write_text(text)
    run = sweep("""
        dimensions.age = ["young", "old"]
        series."s[age]" = { file = "m.csv", interpolate = "linear" }
        outputs."y[age]" = "s[age](0.5)"
    """)
    assert run.data["outputs/y"].ravel().tolist() == [1.5, 15]


def test_serial_numbers_of_dates_are_not_taken_for_times(episweep, tmp_path):
    (tmp_path / "m.csv").write_text(lines("Date,transit", "43891,1", "43892,2"))
    (tmp_path / "study.toml").write_text(STUDY)
    done = episweep("simulate", "study.toml", "--set=series.mobility.outside=hold", status=2)
    assert "m.csv:2:" in done.stderr and "serial numbers" in done.stderr
