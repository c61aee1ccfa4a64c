"""Running the user's model, a workbook or a function, on draws that are chosen here."""
