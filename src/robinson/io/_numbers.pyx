"""A fast path through a line of delimited numbers. It gives the kinds and values of `_cells`."""

from libc.math cimport NAN, isfinite
from libc.stdint cimport uint8_t, uint64_t


cdef extern from "Python.h":
    # Correctly rounded in any locale, unlike strtod. It needs the GIL.
    double PyOS_string_to_double(const char* text, char** end, void* overflow) except? -1


cdef enum:
    PLAIN, POINT, COMMA, MAYBE_POINT, MAYBE_COMMA, BLANK
    UNDECIDED = 255
    LONGEST = 63

cdef const double* TENS = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15
]


cdef inline const char* _digits(const char* at, uint64_t* number) noexcept:
    while c"0" <= at[0] <= c"9":
        number[0] = 10 * number[0] + (at[0] - c"0")
        at += 1
    return at


cdef inline const char* _number(
    const char* start, char delimiter, double* value, uint8_t* kind
) except NULL:
    # Reads as much as looks like a number, and returns where that ends.
    cdef const char* first = start + (start[0] == c"-" or start[0] == c"+")
    cdef uint64_t number = 0, exponent = 0
    cdef const char* mark = _digits(first, &number)
    cdef const char* end = mark
    cdef char text[LONGEST + 1]
    cdef Py_ssize_t decimals = 0, k
    kind[0] = PLAIN
    if mark[0] == c"." or (mark[0] == c"," and delimiter != c","):
        end = _digits(mark + 1, &number)
        kind[0], decimals = POINT if mark[0] == c"." else COMMA, end - mark - 1
    if end == first or (end > mark and decimals == 0):
        kind[0] = BLANK if end == start else UNDECIDED
    elif end[0] != c"e" and end[0] != c"E" and mark - first + decimals <= 15:
        # Both operands are exact, so the quotient is correctly rounded.
        value[0] = <double><long long>number / TENS[decimals] * (1 - 2 * (start[0] == c"-"))
        if decimals == 3 and 1 <= mark - first <= 3 and first[0] != c"0":
            kind[0] += MAYBE_POINT - POINT
    elif end == mark and end[0] != c"e" and end[0] != c"E":
        kind[0] = UNDECIDED  # a whole number that may be too long to be exact
    else:
        if end[0] == c"e" or end[0] == c"E":
            first = end + 1 + (end[1] == c"-" or end[1] == c"+")
            end = _digits(first, &exponent)
        if end > first and end - start <= LONGEST:
            for k in range(end - start):
                text[k] = c"." if start[k] == c"," else start[k]
            text[end - start] = 0
            value[0] = PyOS_string_to_double(text, NULL, NULL)
        if not isfinite(value[0]):
            kind[0] = UNDECIDED
    return end


def parse(bytes line, char delimiter, double[::1] values, uint8_t[::1] kinds):
    """Fill in the cells of a line without quotes, and return their number.

    A cell that is neither blank nor a plain number gets a kind above all of `_cells`. A space as
    the delimiter stands for any run of spaces. There must be room for ``len(line) + 1`` cells.
    """
    cdef const char* at = line
    cdef Py_ssize_t count = 0
    while True:
        while at[0] == c" ":
            at += 1
        if delimiter == c" " and at[0] == 0:
            return count
        values[count] = NAN
        at = _number(at, delimiter, &values[count], &kinds[count])
        while at[0] == c" " and delimiter != c" ":
            at += 1
        while at[0] != delimiter and at[0] != 0:
            kinds[count], at = UNDECIDED, at + 1
        count += 1
        if at[0] == 0:
            return count
        at += 1
