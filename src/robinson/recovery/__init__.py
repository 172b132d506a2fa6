"""Private. `recover`, and the calls that go with its result."""

from robinson.recovery._agreement import agreement
from robinson.recovery._input import table_kind
from robinson.recovery._knowledge import listed_pairs
from robinson.recovery._recover import DataKind, check_recovery, recover
from robinson.recovery._reorder import in_order, reorder
from robinson.recovery._result import Recovery

__all__ = [
    "DataKind",
    "Recovery",
    "agreement",
    "check_recovery",
    "in_order",
    "listed_pairs",
    "recover",
    "reorder",
    "table_kind",
]
