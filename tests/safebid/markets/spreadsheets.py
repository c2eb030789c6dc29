"""Small files for the readers' tests. Every figure here is invented."""

import csv
import datetime as dt

PRICES = ["Auction Price €/tCO2", "Minimum Bid €/tCO2", "Maximum Bid €/tCO2", "Mean €/tCO2", "Median €/tCO2"]
VOLUMES = ["Auction Volume tCO2", "Total Amount of Bids"]
BID_COUNTS = ["Number of bids submitted", "Number of successful bids"]
BIDDERS = ["Cover Ratio", "Total Number of Bidders"]
NAMES = ["Date", "Time", "Auction Name", "Contract"]

# Newest first: day, contract, price, minimum, maximum, mean, median, volume, demand, bids, successful bids.
AUCTIONS = [
    (dt.date(2031, 3, 14), "T3PA", 50.25, 40, 61.5, 50.1, 50.2, 1_000_000, 2_500_000, 60, 25),
    (dt.date(2031, 3, 5), "EAA3", 48, 41, 55, 47.9, 47.95, 500_000, 900_000, 30, 14),
    (dt.date(2031, 2, 3), "T3PA", 45.5, 30.01, 50, 45.2, 45.6, 1_500_500, 3_001_000, 71, 40),
]

# Rows above the header, empty columns before it, and the headings.
LAYOUTS = {
    2012: (
        2,
        0,
        [*NAMES, PRICES[0], "Minimal Price €/tCO2", "Maximal Price €/tCO2", *PRICES[3:], *VOLUMES, *BIDDERS],
    ),
    2015: (2, 0, [*NAMES, *PRICES, "Auction Volume tCO2", "Total Amount of Bids ", *BIDDERS, "Country"]),
    2016: (
        2,
        0,
        [
            *["Date", "Auction Time", "Auction Name", "Contract", "Certificate", "Auction Price EUR/tCO2"],
            *["Minimum Bid EUR/tCO2", "Maximum Bid EUR/tCO2", "Mean Price EUR/tCO2", "Median Price EUR/tCO2"],
            *["Auction Volume", "Total Amount of Bids", *BIDDERS, "Auction\nDetails"],
        ],
    ),
    2018: (5, 1, [*NAMES, *PRICES, *VOLUMES, *BIDDERS]),
    2019: (5, 1, [*NAMES, *PRICES, *VOLUMES, *BID_COUNTS, "Average bid size", *BIDDERS, "Austria\n(AT)"]),
    2022: (5, 1, [*NAMES, "Status", *PRICES, *VOLUMES, *BID_COUNTS, "Average bid size", *BIDDERS]),
    2026: (5, 1, [*NAMES, "Status", *PRICES, *VOLUMES, *BID_COUNTS, *BIDDERS, "Zone", "Austria\n(AT)"]),
}


def report(layout=2022, auctions=AUCTIONS):
    """The rows of a yearly report. An auction without a price was cancelled."""
    above, indent, headings = LAYOUTS[layout]
    rows = [[""]] * (above - 2) + [["", "Primary Market Auction"], ["", "", "", "Prices", "", "Volumes"]]
    rows.append([""] * indent + headings)
    for day, contract, *figures, bids, successful in auctions:
        starts = ["Auction Price", "Minim", "Maxim", "Mean", "Median", "Auction Volume", "Total Amount"]
        cells = dict(zip(starts, figures, strict=True)) | {
            "Date": dt.datetime.combine(day, dt.time(9)) if layout == 2016 else day,
            "Time": dt.datetime.combine(day, dt.time(11, 0, 20)),
            "Auction Time": dt.datetime.combine(day, dt.time(11)),
            "Auction Name": "Invented",
            "Contract": contract,
            "Status": "successful" if figures[0] else "cancelled",
            "Number of bids": bids,
            "Number of successful": successful,
            "Total Number": 15,
        }
        row = [next((c for start, c in cells.items() if name.startswith(start)), "") for name in headings]
        rows.append([""] * indent + row)
    return rows


def save(path, rows, **more_sheets):
    """Write rows in the format that the suffix names."""
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    else:
        {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, {"first": rows, **more_sheets})
    return path


def german_csv(path, rows):
    """The rows as Excel saves them in Germany."""

    def spelled(cell):
        if isinstance(cell, dt.date):
            return f"{cell:%d.%m.%Y %H:%M}".removesuffix(" 00:00")
        return cell if isinstance(cell, str) else f"{cell:,}".translate(str.maketrans(",.", ".,"))

    with path.open("w", newline="", encoding="cp1252") as file:
        csv.writer(file, delimiter=";").writerows(map(spelled, row) for row in rows)
    return path


def _xlsx(path, sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)


def _xls(path, sheets):
    import xlwt

    book = xlwt.Workbook()
    dated, plain = xlwt.easyxf(num_format_str="DD.MM.YYYY hh:mm"), xlwt.easyxf()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                sheet.write(down, across, cell, dated if isinstance(cell, dt.date) else plain)
    book.save(str(path))


def _ods(path, sheets):
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row:
                if isinstance(cell, dt.date):
                    made = table.TableCell(valuetype="date", datevalue=cell.isoformat())
                elif isinstance(cell, str):
                    made = table.TableCell(valuetype="string")
                    made.addElement(text.P(text=cell))
                else:
                    made = table.TableCell(valuetype="float", value=cell)
                line.addElement(made)
    book.save(str(path))
