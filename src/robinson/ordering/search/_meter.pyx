"""The count of a search's work, by which it keeps to its budget and looks at the clock."""


cdef class Meter:
    """A unit of work is about one cell of a `PriceTable`. A meter serves one thread.

    ``expired`` is called now and then; once it returns true, every kernel returns soon.
    """

    def __init__(self, expired):
        self.expired = expired
