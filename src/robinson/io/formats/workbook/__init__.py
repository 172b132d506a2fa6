"""Private. Workbooks, through python-calamine.

That library gives a blank for a cell that shows an error, or whose formula has no stored value. So
a module for each format finds those cells.
"""

from robinson.io.formats.workbook._book import read_workbook

__all__ = ["read_workbook"]
