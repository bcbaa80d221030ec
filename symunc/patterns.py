"""Regular expressions that are compiled at their first use. Most models read no data file, and need none of those."""

import re
from functools import cached_property
from typing import Any, cast


class _Deferred:
    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern = pattern
        self._flags = flags

    @cached_property
    def _compiled(self) -> re.Pattern[str]:
        return re.compile(self.pattern, self._flags)

    def __getattr__(self, name: str) -> Any:
        method = getattr(self._compiled, name)
        setattr(self, name, method)  # so that later calls cost nothing extra
        return method


def deferred(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """Like `re.compile`, for the pattern's own methods. The functions of `re` do not take it."""
    return cast(re.Pattern[str], _Deferred(pattern, flags))
