"""A table gives the same runs however it was saved, or a message that says what is amiss."""

import csv
import gzip
import io
import math
import os
import random
import re
import struct
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from tests.importing.logs import (
    BODY,
    CLEAN,
    HEADER,
    RUNS,
    noted,
    points,
    read,
    refusal,
    values,
    with_column,
)
from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.table.numerals import read_numbers, spelling

GERMAN = CLEAN.replace(",", ";").replace(".", ",")
LINES = CLEAN.splitlines()
SAME = {
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "padded title": "Error by run and time,,,\nSeed,42,,\n,,,\n" + CLEAN + ",,,\n , , ,\n",
    "comments": '# popsize,run,time,loss\n# "open\n' + CLEAN.replace("36,0,1,", '# a,"b\n36,0,1,'),
    "savetxt": "# " + CLEAN.replace(",", " "),
    "markdown": "```\n"
    + "".join(f"| {s.replace(',', ' | ')} |\n" for s in [LINES[0], "-,-,:-:,-", *LINES[1:]]),
    "write.table": HEADER.replace(",", " ")
    + "".join(f'"{k}" {s.replace(",", " ")}\n' for k, s in enumerate(LINES[1:])),
    "pandas twice": ",Unnamed: 0,"
    + HEADER
    + "".join(f"{k},{k % 2},{s}\n" for k, s in enumerate(LINES[1:])),
    "rows end in commas": HEADER + BODY.replace("\n", ",\n"),
    "joined with marks": "\ufeffTitle\n"
    + CLEAN.replace("36,0,1,", f"\ufeffTitle\n{HEADER}36,0,1,"),
    "units": "Pop size,Run ID,Time [s],BestLoss (m)\n" + BODY,
    "points in thousands": re.sub(r";(\d)(\d{3});", r";\1.\2;", GERMAN),
    "commas in thousands": re.sub(r",(\d)(\d{3}),", r',"\1,\2",', CLEAN),
    "spaces in thousands": re.sub(r";(\d)(\d{3});", ";\\1\xa0\\2;", GERMAN).encode("cp1252"),
    "code page elsewhere": ("Größe\n" + with_column("für", lambda k, _: "é")).encode("cp1252"),
    "lines in a cell": with_column("remark", lambda k, _: '"a\n6,0,2,1\n""b"""'),
    "other spellings": CLEAN.replace("6,0,4,58.25", "6.0,00,4.0,+5825E-2"),
    "no mark": CLEAN.encode("utf-16-be"),
    "DOS": CLEAN + "\x1a",
    "two gzips": gzip.compress(HEADER.encode()) + gzip.compress(BODY.encode()),
}


@pytest.mark.parametrize("name", SAME)
def test_it_reads_as_the_clean_file(name):
    runs, notes = noted(SAME[name])
    assert (points(runs), notes) == (RUNS, noted(CLEAN)[1])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("58.25", "ca. 58", "a.csv, line 3, column 'error': 'ca. 58' is not a number"),
        ("58.25", "5_8\x1b", "'5_8?' is not a number"),
        ("58.25", "58,25", "line 3: '6,0,4,58,25' has 5 cells"),
        (",58.25", "", "line 3: '6,0,4' has 3 cells"),
        (",58.25\n6,", "\n58.25,6,", "line 3: '6,0,4' has 3 cells"),
        ("58.25", "-1e301", "beyond 1e300"),
        ("58.25", '"58', "line 3 opens a quote"),
        ("58.25", '"5"8', "line 3 has a stray quote"),
        ("58.25", "5\0", "line 3 is not text"),
        ("6,0,4,", "6,0,-4,", "column 'evaluations': '-4' is negative"),
        ("6,0,4,", "6,0,,", "line 3, column 'evaluations': an empty cell is no time"),
        ("6,0,4,", "6,0,9007199254740993,", "below 2^53"),
        ("6,0,4,", ",0,4,", "line 3, column 'popsize' is empty"),
        ("6,0,4,", "6,,4,", "line 3, column 'run' is empty"),
        ("6,0,4,", "#6,0,4,", "'#6' could be a value or begin a comment"),
        ("6,0,4,", "run,popsize,evaluations,error\n6,0,4,", "line 3, column 'evaluations'"),
        (CLEAN, BODY + HEADER + BODY, "line 1 looks like a row, but the header is on line 10"),
        (CLEAN, "Some words\nand more\n", "does not begin as a table does"),
        (BODY, "", "has no rows"),
        (CLEAN, "\n", "is empty"),
        (CLEAN, '[{"run": 1}]', "is JSON, but not one flat object on each line"),
        ("58.25\n", "58.25", "line 3: '6,0,4,58.256,0,1200,9.5' has 7 cells"),
        ("error\n", "error", "has 4 cells, but the table has 7 columns"),
        (BODY, BODY + "7,0,x,1,9\n" * 3, "line 11: '7,0,x,1,9' has 5 cells"),
    ],
    ids=range(24),
)
def test_a_fault_is_named_with_its_place(old, new, message):
    assert message in refusal(FileError, CLEAN.replace(old, new, 1))


@pytest.mark.parametrize(
    ("mark", "name", "other"), [(".", "point", "comma"), (",", "comma", "point")]
)
def test_a_thousand_with_two_readings_needs_the_flag(mark, name, other):
    text = "k;run;time;loss\n" + "".join(
        f"{k};{run};1;9\n{k};{run};2{mark}500;7\n" for k in (1, 2) for run in (1, 2)
    )
    message = refusal(SettingsError, text)
    assert f"line 3, column 'time': '2{mark}500' could mean 2.5 or 2500" in message
    assert f"--decimal {name} for the first" in message
    assert (
        read(text, decimal=name).imported.length,
        read(text, decimal=other).imported.length,
    ) == (2.5, 2500)


def test_a_decimal_point_elsewhere_does_not_make_1_200_a_fraction_among_whole_numbers():
    assert "--decimal" in refusal(SettingsError, CLEAN.replace("1200", "1.200"))
    assert "column 'popsize'" in refusal(SettingsError, CLEAN.replace("36,", "1.000,"))
    assert values(read(CLEAN.replace("36,", "1.125,"))) == ["1.125", "6"]
    assert values(read(GERMAN.replace("36;", "1.000;"))) == ["6", "1000"]


def test_a_code_page_is_asked_for_where_it_matters():
    text = CLEAN.replace("36,", "groß,")
    assert re.search("line 7.*--encoding", refusal(SettingsError, text.encode("cp1252")))
    # The flag does not spoil a file that is UTF-8.
    assert values(read(text.encode("cp1252"), text, encoding="cp1252")) == ["6", "groß"]
    assert "--encoding" in refusal(SettingsError, CLEAN.replace("pop", "ö").encode("cp1252"))
    assert "unknown" in refusal(SettingsError, CLEAN, encoding="hex")


@pytest.mark.parametrize("end", ["36,1,16", "36,1,1600,", "36,1,1600,2e-", '36,1,"16'])
def test_a_last_line_that_was_cut_off_is_left_out(end):
    runs, notes = noted(CLEAN + end)
    assert points(runs) == RUNS and re.search("line 11, .* was cut off", notes)


def test_a_last_line_that_may_be_whole_is_kept_with_a_warning_if_it_is_short():
    runs, notes = noted(CLEAN[:-1])
    assert points(runs) == RUNS and "line 10, '36,1,1500,3.5', has no line end" in notes
    assert "line end" not in noted(CLEAN + "36,1,1600,3.25")[1]


def test_a_pipe_is_read():
    out, into = os.pipe()
    os.write(into, gzip.compress(CLEAN.encode()))
    os.close(into)
    assert points(read(Path(f"/dev/fd/{out}"))) == RUNS
    os.close(out)


def test_what_is_no_table_is_told_so():
    assert "damaged or cut off" in refusal(FileError, gzip.compress(CLEAN.encode())[:-12])
    assert "save its sheet as CSV" in refusal(FileError, b"\xd0\xcf\x11\xe0\0\0")
    assert "absent cannot be read" in refusal(FileError, Path("absent"))


@pytest.mark.parametrize(
    ("limit", "size"),
    [
        ("ROWS", 9),
        ("BYTES", len(CLEAN)),
        ("LINE_BYTES", 29),
        ("COLUMNS", 4),
        ("RUNS", 4),
        ("VALUES", 2),
    ],
)
def test_limits_hold_after_unpacking(monkeypatch, limit, size):
    packed = gzip.compress(CLEAN.encode())
    monkeypatch.setattr(limits, f"MAX_{limit}", size)
    assert points(read(packed)) == RUNS
    monkeypatch.setattr(limits, f"MAX_{limit}", size - 1)
    assert f" {size - 1} " in refusal(SettingsError if limit == "VALUES" else FileError, packed)


def test_a_column_is_converted_to_the_last_bit_as_its_cells_are_one_by_one():
    rng = random.Random(1)
    texts = ["", "NA", "-inf", ".5", "5.", "-0", "1,234", "0,234", "1 234,5", "x", "1e", "9" * 70]
    for _ in range(1500):
        x = rng.uniform(-1, 1) * 10 ** rng.randint(-30, 30)
        half_way = (Decimal(x) + Decimal(math.nextafter(x, 0))) / 2
        texts += [repr(x), f"{half_way:.18e}", f"{x:.3f}", f"{x:.6g}".replace(".", ",")]
        texts += [
            f"{x:.25f}",
            str(rng.getrandbits(64)),
            repr(struct.unpack("d", rng.randbytes(8))[0]),
        ]
    numbers, kinds = read_numbers(texts)
    spelt = [spelling(text) for text in texts]
    assert kinds.tolist() == [kind for _, kind in spelt]
    expected = [float(s) if kind.name not in ("MISSING", "TEXT") else np.nan for s, kind in spelt]
    np.testing.assert_array_equal(numbers, expected)


def random_log(rng):
    """Rows in any order, and the improvements that they hold."""
    names = ["a b", "é,;|", 'say "x"', "x" * 70 + "1", "x" * 70 + "2"]
    chosen = rng.sample(rng.choice([["0.5", "2", "10", "-3", "1e-05"], names]), rng.randint(2, 4))
    base, unit = rng.choice([0, 2**64]), rng.choice([1, 0.25])
    rows, runs = [], {}
    for value in chosen:
        for label in range(base, base + rng.randint(2, 4)):
            kept = runs[value, str(label)] = []
            for time in sorted(rng.sample(range(1, 5000), rng.randint(1, 6))):
                loss = rng.choice([rng.uniform(-5000, 5000), rng.random() * 1e-7])
                if kept and rng.random() < 0.1:
                    loss = rng.choice(["", "NA", "nan", "inf"])
                elif not kept or loss < kept[-1][1]:
                    kept.append((time * unit, loss))
                rows += [[value, str(label), time * unit, loss]] * rng.choice([1, 1, 1, 2])
    if rng.random() < 0.5:
        rng.shuffle(rows)
    return rows, runs


def random_file(rng, rows):
    separator, comma = rng.choice(",;\t| "), rng.random() < 0.4
    group = rng.choice(["", "", "." if comma else ",", "\u202f"])

    def spelt(cell):
        if not isinstance(cell, str):
            cell = f"{cell:_}"
        elif not re.fullmatch(r"[-\d.e]+", cell):
            return cell
        return cell.replace(".", "," if comma else ".").replace("_", group)

    order = rng.sample(range(4), 4)
    case = rng.choice([str.upper, str.lower, str.title])
    table = [[case(("rate", "seed", "time (s)", "loss")[k]) for k in order]]
    table += [[spelt(row[k]) for k in order] for row in rows]
    if rng.random() < 0.3:
        table = [[str(k or ""), *row] for k, row in enumerate(table)]
    if separator == " ":
        table = [[cell or ("NA" if k else "index") for cell in row] for k, row in enumerate(table)]
    elif rng.random() < 0.3:
        table = [[*row, "", ""] for row in table]
    for filler in rng.sample([[], table[0], ["# so far"], []], rng.randint(0, 2)):
        table.insert(rng.randint(1, len(table)), filler)
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(table)
    text = rng.choice(["", "", "Loss by seed\n\n", "# 2024, run 3\n"]) + text.getvalue()
    text = text.replace("\n", rng.choice(["\n", "\r\n", "\r", "\r\r\n"]))
    data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-32", "utf-16-le"]))
    return gzip.compress(data) if rng.random() < 0.2 else data


@pytest.mark.parametrize("seed", range(8))
def test_random_runs_in_random_dialects_read_back(monkeypatch, seed):
    rng = random.Random(seed)
    for _ in range(15):
        size = rng.choice([301, 1000, 10**6])
        monkeypatch.setattr("tuitune.importing.readers.text.BLOCK_BYTES", size)
        monkeypatch.setattr(
            "tuitune.importing.table.columns._BLOCK_BYTES", rng.choice([10, 50, 10**4])
        )
        rows, expected = random_log(rng)
        parts = [rows]
        if rng.random() < 0.3:
            parts = [[row for row in rows if int(row[1]) % 2 == k] for k in (0, 1)]
        runs = read(*(random_file(rng, part) for part in parts), minimise=True)
        assert points(runs) == expected
        appearing = list(dict.fromkeys(row[0] for part in parts for row in part))
        assert values(runs) == (
            sorted(appearing, key=float) if runs.imported.is_numeric else appearing
        )
