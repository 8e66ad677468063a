import csv

import numpy as np
import pytest
from openpyxl import Workbook

from appliance.common.errors import InputError
from appliance.stability.booklet import read_booklet
from appliance.stability.booklet.box import box_kn_m

pytestmark = pytest.mark.quick

DRAFTS_M = np.linspace(0.8, 1.5, 8)
HEELS_DEG = np.arange(0, 61, 10)
WEIGHTS_T = 41 * DRAFTS_M
KN_M = box_kn_m(4, 2.2, DRAFTS_M, HEELS_DEG)
KM_M = DRAFTS_M / 2 + 16 / (12 * DRAFTS_M)


def table(headings, *columns):
    return [list(headings), *([f"{value:.3f}" for value in row] for row in np.column_stack(columns))]


def kn_rows(key="displacement_t", keys=WEIGHTS_T, heading="kn_{}", scale=1):
    return table([key, *map(heading.format, HEELS_DEG)], keys, KN_M * scale)


def upright_rows(headings=("draft_m", "displacement_t", "kmt_m"), scales=(1, 1, 1)):
    return table(headings, np.column_stack([DRAFTS_M, WEIGHTS_T, KM_M]) * scales)


def as_csv(separator=",", mark=".", encoding="utf-8"):
    def save(stem, rows):
        text = "".join(separator.join(row).replace(".", mark) + "\r\n" for row in rows)
        stem.with_suffix(".csv").write_bytes(text.encode(encoding))
        return stem.with_suffix(".csv")

    return save


def as_xlsx(stem, rows):
    book = Workbook()
    book.active.append(["Cover"])
    sheet = book.create_sheet("Tables")
    for row in rows:
        sheet.append([float(cell) if cell.replace(".", "").isdigit() else cell or None for cell in row])
    book.save(stem.with_suffix(".xlsx"))
    return stem.with_suffix(".xlsx")


@pytest.fixture
def read(tmp_path):
    def read(kn=None, upright=None, save=None):
        save = save or as_csv()
        return read_booklet(
            save(tmp_path / "kn", kn or kn_rows()), save(tmp_path / "up", upright or upright_rows())
        )

    return read


def assert_is_our_boat(booklet):
    assert list(booklet.heel_deg) == list(HEELS_DEG)
    assert booklet.displacements_t() == pytest.approx(WEIGHTS_T, abs=0.01)
    assert booklet.kn_m(WEIGHTS_T[2:4].mean()) == pytest.approx(KN_M[2:4].mean(axis=0), abs=0.001)
    assert booklet.hydrostatics.at(WEIGHTS_T[3]).km_m == pytest.approx(KM_M[3], abs=0.001)
    assert (booklet.notes, booklet.rough) == ((), False)


@pytest.mark.parametrize(
    "save",
    [as_csv(encoding="utf-8-sig"), as_csv(";", ",", "cp1252"), as_csv("\t", encoding="utf-16"), as_xlsx],
)
@pytest.mark.parametrize("heading", ["kn_{}", "{}", "{}°"])
def test_titled_tables_read_the_same_however_they_are_saved(read, save, heading):
    title = [["Cross curves", "2019", "12"], []]
    assert_is_our_boat(read([*title, *kn_rows(heading=heading), [], ["End"]], title + upright_rows(), save))


@pytest.mark.parametrize(
    "kn",
    [
        kn_rows("Volume (m³)", WEIGHTS_T / 1.025),
        kn_rows("Draught", DRAFTS_M),
        kn_rows("Displ [kg]", WEIGHTS_T * 1000, "KN {}° (cm)", 100),
        kn_rows()[:1] + kn_rows()[:0:-1],
        [row[:1] + row[2:] for row in kn_rows()],
        [["Displacement", "Heel"], *kn_rows("", heading="{}")],
        [kn_rows()[0], ["t", *["mm"] * 7], *kn_rows(scale=1000)[1:]],
    ],
    ids=["volume", "draft", "units", "heaviest first", "no 0°", "two-row header", "row of units"],
)
def test_the_layouts_that_booklets_use(read, kn):
    assert_is_our_boat(read(kn))


def test_km_may_be_given_as_kb_and_bm(read):
    booklet = read(
        upright=table(["Δ", "KB", "BMt", "KML"], WEIGHTS_T, DRAFTS_M / 2, KM_M - DRAFTS_M / 2, KM_M * 9)
    )
    assert_is_our_boat(booklet)
    assert booklet.hydrostatics.at(41).draft_m is None
    assert booklet.hydrostatics.at(41).kb_m == pytest.approx(0.5)


@pytest.mark.parametrize("save", [as_csv(), as_xlsx])
@pytest.mark.parametrize(
    ("row", "column", "typed", "message"),
    [
        (4, 4, "10.23", "cell E5: 10.23 .*decimal point"),
        (4, 5, "1.813", "cell F5: 1.813 .*swapped digits"),
        (8, 7, "0.13", "cell H9"),
        (3, 2, "O.31", "cell C4: 'O.31' is not a number"),
        (1, 0, "#N/A", "cell A2: '#N/A' is not a number"),
        (3, 2, "", "cell C4: the cell is empty"),
        (3, 1, "0.3", "cell B4: 0.3 should be 0"),
        (3, 0, "410", "cell A4: 410 and cell A5.* out of order"),
        (8, 0, "615", "cell A9: 615 .*decimal point"),
        (0, 3, "kn_2O", "cell D1"),
        (0, 3, "kn_10", "cell D1: the heading repeats C1"),
        (0, 3, "kn_2", "C1 and D1: the heels are out of order"),
    ],
)
def test_the_wrong_cell_is_named(read, save, row, column, typed, message):
    kn = kn_rows()
    kn[row][column] = typed
    with pytest.raises(InputError, match=message):
        read(kn, save=save)


def test_a_row_out_of_line_is_refused_and_a_small_bump_is_noted(read):
    kn = kn_rows()
    kn[4][1:] = kn[1][1:]
    with pytest.raises(InputError, match=r"cell [C-H]5: .* out of line"):
        read(kn)
    upright = upright_rows()
    upright[5][2] = f"{KM_M[4] + 0.035:.3f}"
    assert "cell C6" in read(upright=upright).notes[0]


def test_a_decimal_comma_that_splits_a_cell_is_refused(read):
    upright = upright_rows()
    upright[2][2] = upright[2][2].replace(".", ",")
    with pytest.raises(InputError, match="cell D3"):
        read(upright=upright)


@pytest.mark.parametrize(
    ("kn", "scales", "message"),
    [
        (kn_rows(scale=100), (1, 1, 1), "KN seems to be in centimetres"),
        (kn_rows(scale=1000), (1, 1, 1), "KN seems to be in millimetres"),
        (kn_rows(scale=3.281), (1, 1, 1), "KN seems to be in feet"),
        (kn_rows(), (1, 1, 3.281), "KM seems to be in feet"),
        (kn_rows(scale=3.281), (3.281, 1, 3.281), "look like feet"),
        (kn_rows(keys=WEIGHTS_T * 1000), (1, 1000, 1), "kilograms"),
        (kn_rows(keys=WEIGHTS_T * 1000), (1, 1, 1), "both are in tonnes"),
        (kn_rows(scale=0.4 * 1.2), (1, 1, 1), "not GZ"),
    ],
)
def test_a_wrong_unit_is_caught(read, kn, scales, message):
    with pytest.raises(InputError, match=message):
        read(kn, upright_rows(scales=scales))


def test_heels_continued_in_a_second_block_join_the_first(read):
    rows = kn_rows(heading="{}")
    first, second = [row[:4] for row in rows], [row[:1] + row[4:] for row in rows]
    assert_is_our_boat(read(first + second))
    with pytest.raises(InputError, match=r"cell A11.* columns differ"):
        read(first + second[:-1])


def test_nothing_is_extrapolated(read):
    booklet = read()
    for weight_t in (32.7, 61.6, float("nan")):
        with pytest.raises(InputError, match=r"32\.8 to 61\.5 t"):
            booklet.kn_m(weight_t)
    with pytest.raises(InputError, match="0 m only"):
        booklet.hydrostatics.at(40, trim_m=0.2)
    short = read(kn_rows("draft", DRAFTS_M), upright_rows()[:-2])
    assert short.range_t() == pytest.approx((32.8, 53.3))
    assert "left out 2" in short.notes[0]


def test_trims_are_interpolated(read):
    def at_two_trims(rows, trimmed):
        return [["trim", *rows[0]], *(["0", *r] for r in rows[1:]), *(["-1", *r] for r in trimmed[1:])]

    booklet = read(at_two_trims(kn_rows(), kn_rows(scale=1.02)), at_two_trims(upright_rows(), upright_rows()))
    assert booklet.kn_m(41, -0.25) == pytest.approx(KN_M[2] * 1.005, abs=0.001)
    with pytest.raises(InputError, match="-1 to 0 m"):
        booklet.kn_m(41, 0.1)


def test_a_damaged_workbook_is_refused(tmp_path):
    path = as_xlsx(tmp_path / "kn", kn_rows())
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read_booklet(path, path)


def test_a_real_ships_tables_give_her_levers(shared):
    folder = shared / "booklets"
    booklet = read_booklet(folder / "sofia-kn.csv", folder / "sofia-hydrostatics.csv")
    assert booklet.notes == ()
    errors_m = []
    for row in csv.DictReader((folder / "sofia-expected-gz.csv").read_text().splitlines()):
        case = {name: float(value) for name, value in row.items()}
        levers_m = booklet.kn_m(case["displacement_t"], case["trim_m"])
        for kn_m in levers_m[booklet.heel_deg == case["heel_deg"]]:
            errors_m.append(
                kn_m - case["kg_corrected_m"] * np.sin(np.radians(case["heel_deg"])) - case["gz_m"]
            )
    assert len(errors_m) >= 10
    assert np.abs(errors_m).max() < 0.003
