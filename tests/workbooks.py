"""Writing workbooks for the tests, and having LibreOffice calculate them."""

import shutil
import subprocess

import xlsxwriter
from support import need


def write(path, sheets, names=None, tables=()):
    """`sheets` has each sheet's cells by address. A formula in braces is an array formula, and may fill a range."""
    with xlsxwriter.Workbook(path, {"use_future_functions": True}) as book:
        for title, cells in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.set_column("A:G", 16)
            for sheet_name, area, options in tables:
                if sheet_name == title:
                    sheet.add_table(area, options)
            for address, value in cells.items():
                if isinstance(value, str) and value.startswith("{="):
                    sheet.write_array_formula(address if ":" in address else f"{address}:{address}", value, None, "")
                elif isinstance(value, str) and value.startswith("="):
                    sheet.write_formula(address, value, None, "")
                elif isinstance(value, tuple):  # a formula, and the value to save with it
                    sheet.write_formula(address, value[0], None, value[1])
                elif value is not None:
                    sheet.write(address, value)
        for name, text in (names or {}).items():
            book.define_name(name, f"={text}")
    return path


def rows(*lines, top=1):
    """Cells by address, from rows that start in column A."""
    return {
        xlsxwriter.utility.xl_rowcol_to_cell(row, column): value
        for row, line in enumerate(lines, top - 1)
        for column, value in enumerate(line)
    }


def calculated(path):
    """A copy with LibreOffice's values saved in it."""
    need(shutil.which("soffice"), "LibreOffice is not installed")
    folder = path.parent / "calculated"
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True)
    return folder / path.name
