"""Names the likely cause of a row that has more cells than its header, or fewer."""

from tuitune.errors import FileError
from tuitune.importing.messages import place
from tuitune.importing.readers.header import Layout
from tuitune.importing.table import Rows
from tuitune.text import plural, quoted

# So many rows in a row with another width are no accident.
_ROWS_OF_A_NEW_LAYOUT = 3


def misfit(rows: Rows, position: int, layout: Layout) -> FileError:
    """Return the error for the row at this position, whose width is not the header's."""
    row = rows.cells[position]
    if layout.line:
        header = f"the header on line {layout.line}"
    else:
        header = "--columns" if layout.is_given else "the first row"
    fault = (
        f"{place(rows.file.name, rows.lines[position])}: "
        f"{quoted(layout.separator.join(row).strip())} has {plural(len(row), 'cell')}, "
        f"but {header} has {len(layout.headings)}"
    )
    cause = _cause(rows, position, layout)
    return FileError(f"{fault}; {cause}" if cause else fault)


def _cause(rows: Rows, position: int, layout: Layout) -> str | None:
    width = len(layout.headings)
    found = len(rows.cells[position])
    next_widths = [len(row) for row in rows.cells[position:] if not layout.is_filler(row)]
    stays_so = next_widths[:_ROWS_OF_A_NEW_LAYOUT] == [found] * _ROWS_OF_A_NEW_LAYOUT
    if stays_so and len(layout.first_row) != found:
        return "the columns change from this line on, so these rows need their own file and header"
    # Where two rows run together, the last cell of one and the first of the next become one.
    if found > width > 2 and (found - 1) % (width - 1) == 0 and not stays_so:
        return "it looks like rows that have run together, so a line break is probably lost"
    if found > width and layout.separator == ",":
        return "a number or a name with a comma needs quotes"
    return None
