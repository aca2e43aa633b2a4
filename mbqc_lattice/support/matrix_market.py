"""Matrix Market files, which hold graphs and codes alike."""

from __future__ import annotations

import io
import re
from typing import Any

from . import limits
from .files import TextFile


def parse_matrix_market(file: TextFile, most_side: int) -> Any:
    """A scipy `coo_array`."""
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    data = (file.text.strip() + "\n").encode()
    try:
        rows, columns, entries, *_ = mminfo(io.BytesIO(data))
        limits.check_limit(max(rows, columns), most_side, "rows or columns")
        if entries > 2 * len(data):
            raise ValueError("it announces more entries than it holds")
        return coo_array(mmread(io.BytesIO(data)))
    except (ValueError, OverflowError, RuntimeError) as error:
        line = re.match(r"Line (\d+): ", str(error))
        cause = str(error)[line.end() if line else 0 :]
        raise file.error(f"not a usable Matrix Market file: {cause}", int(line.group(1)) if line else 1) from None
