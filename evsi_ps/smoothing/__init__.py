"""Arrays in, conditional means out.

Arrays here hold one variable a row and one draw a column, so that work across variables runs along memory.
"""
