"""A workbook's row never vanishes."""

import datetime as dt
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text
from odf.namespaces import TABLENS
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from safebid.markets import read_history, read_valuation
from tests.safebid.markets.spreadsheets import save
from uniform_price import InputError, Round, Valuation

HEADER, FIRST, LAST = ["round", "price", "quantity", "supply"], ["a", 90, 1, 1], ["c", 70, 1, 1]


def xlsx(*rows):
    return save(Path("t.xlsx"), [HEADER, FIRST, *rows])


def with_result(path, cell_type, result):
    """Store a result with every formula, as a program other than openpyxl would."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            for empty in ("<v></v>", "<v/>", "<v />"):
                content = content.replace(f"</f>{empty}", f"</f><v>{result}</v>")
            content = content.replace("><f>", f' t="{cell_type}"><f>')
            archive.writestr(
                name, content.replace(' fullCalcOnLoad="1"', "") if cell_type == "str" else content
            )
    return path


@pytest.mark.parametrize("below", [[LAST], []])
@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["#N/A"] * 4, "round: found '#N/A', expected a value in place of the spreadsheet's error"),
        (["#REF!"], "round: found '#REF!'"),
        (["#NAME?", 80, 1, 1], r"round: found '#NAME\?'"),
        (["a", 80, 1, "#DIV/0!"], "supply: found '#DIV/0!'"),
        (["=A2", "=B2-1", "=C2", "=D2"], "round: found the formula '=A2', which was never calculated"),
    ],
)
def test_an_error_or_a_formula_without_a_value_is_refused_by_name(row, below, message):
    with pytest.raises(InputError, match=f"t.xlsx, row 3, column {message}"):
        read_history(xlsx(row, *below))


def test_an_error_saved_as_text_is_no_name_of_a_round():
    with pytest.raises(InputError, match="row 3, column round: found '#N/A'"):
        read_history(save(Path("t.csv"), [HEADER, FIRST, ["#N/A", 80, 1, 1]]))


def test_the_zero_that_stands_for_an_uncalculated_formula_is_no_price():
    with pytest.raises(InputError, match="row 3, column price: found the formula '=B2-1', which was never"):
        read_history(with_result(xlsx(["b", "=B2-1", 1, 1]), "n", 0))


def test_a_stored_result_is_read_and_doubted_if_the_workbook_awaits_calculation():
    history = read_history(with_result(xlsx(["b", "=B2-1", 1, 1]), "n", 89))
    assert history.clearing_prices == (90, 89)
    assert "saved without calculating its formulas" in history.notes[0]


def test_faults_outside_the_bids_do_no_harm():
    assert len(read_history(with_result(xlsx(['=""'] * 4, LAST), "str", ""))) == 2
    assert len(read_history(xlsx([*LAST, "#N/A", "=B3"], ["Total", "=SUM(B2:B3)"]))) == 2
    assert read_valuation(save(Path("v.xlsx"), [["value"], [5]], hidden=[["#N/A"]])) == Valuation([5])


def xls(fill, dates_1904=False, header=HEADER):
    book = xlwt.Workbook()
    book.dates_1904 = dates_1904
    sheet = book.add_sheet("first")
    for across, heading in enumerate(header):
        sheet.write(0, across, heading)
        fill(sheet.row(1), across)
    book.save("t.xls")
    return "t.xls"


def ods(*cells, null_date=None, header=("price", "supply")):
    book = opendocument.OpenDocumentSpreadsheet()
    if null_date:
        book.spreadsheet.addElement(settings := table.CalculationSettings())
        settings.addElement(table.NullDate(qattributes={(TABLENS, "date-value"): null_date}))
    book.spreadsheet.addElement(sheet := table.Table(name="first"))
    for row in ([ods_cell(heading, valuetype="string") for heading in header], cells):
        sheet.addElement(line := table.TableRow())
        for cell in row:
            line.addElement(cell)
    book.save("t.ods")
    return "t.ods"


def ods_cell(shown, **attributes):
    cell = table.TableCell(**attributes)
    cell.addElement(text.P(text=shown))
    return cell


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda: xls(lambda row, at: row.set_cell_error(at, "#DIV/0!")), "found '#DIV/0!'"),
        (lambda: xls(lambda row, at: row.write(at, xlwt.Formula("1+1"))), "never calculated"),
        (lambda: ods(ods_cell("#N/A", formula="of:=NA()", valuetype="string", stringvalue="")), "'#N/A'"),
        (lambda: ods(table.TableCell(formula="of:=1+1", numbercolumnsrepeated=2)), "never calculated"),
    ],
)
def test_the_older_and_the_open_format_have_the_same_faults_named(write, message):
    with pytest.raises(InputError, match=f"row 2, column .*{message}"):
        read_history(write())


@pytest.mark.parametrize("day", [43890, dt.date(2024, 3, 1)])
def test_days_are_counted_from_1904_where_the_workbook_says_so(day):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in (["date", "price"], [day, 5]):
        book.active.append(row)
    book.save("t.xlsx")
    style = xlwt.easyxf(num_format_str="General" if day == 43890 else "DD.MM.YYYY")
    older = xls(lambda row, at: row.write(at, *[(43890, style), (5,)][at]), True, ["date", "price"])
    for path in ("t.xlsx", older):
        assert read_history(path, supply=1).rounds == (Round("5", 1, label="2024-03-01"),)


def test_an_open_document_may_count_its_days_from_any_date():
    cells = (table.TableCell(valuetype="float", value=number) for number in (43890, 5))
    path = ods(*cells, null_date="1904-01-01", header=("date", "price"))
    assert read_history(path, supply=1).labels == ("2024-03-01",)
