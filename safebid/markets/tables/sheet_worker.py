"""The script that unpacks a workbook, from standard input to standard output.

It runs in a process of its own: calamine aborts, rather than raises, when a damaged or sparse sheet makes it
ask for too much memory. It imports nothing from safebid, so that it starts in a few milliseconds.
"""

import io
import marshal
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def cap_memory(most: int) -> None:
    """Make a larger allocation fail, without a core file, where the system supports that."""
    try:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        present = resource.getrlimit(resource.RLIMIT_AS)[0]
        if present == resource.RLIM_INFINITY or present > most:
            resource.setrlimit(resource.RLIMIT_AS, (most, most))
    except (ImportError, OSError, ValueError):
        pass


def plain(cell: object) -> str | float:
    """A cell as text or a number. Spreadsheets keep 15 digits; the rest is noise from their arithmetic."""
    if type(cell) is float:
        return cell if cell.is_integer() else float(f"{cell:.15g}")
    return cell if type(cell) is int else str(cell)


def unpack(data: bytes, most_cells: int) -> "tuple[str, Any]":
    """("sheets", [(position, name, [(row number, cells)])]), or what went wrong."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

    sheets: list[tuple[int, str, Any]] = []
    cells = 0
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for position, about in enumerate(workbook.sheets_metadata):
            if about.visible != SheetVisibleEnum.Visible:
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            if sheet.end is None:
                sheets.append((position, about.name, []))
                continue
            cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
            if cells > most_cells:
                return "cells", cells
            rows = enumerate(sheet.to_python(skip_empty_area=False), 1)
            filled = [(number, list(map(plain, row))) for number, row in rows if row.count("") < len(row)]
            sheets.append((position, about.name, filled))
    except PasswordError:
        return "password", None
    except CalamineError as error:
        return "damaged", str(error)
    return "sheets", sheets


if __name__ == "__main__":
    cap_memory(int(sys.argv[1]))
    sys.path += sys.argv[3:]
    sys.stdout.buffer.write(marshal.dumps(unpack(sys.stdin.buffer.read(), int(sys.argv[2]))))
