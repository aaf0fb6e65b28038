"""A process that times cases for the speed gate, with whichever qnr_kernels is on its path.

It answers each line, a part and its options, with the seconds of one call or with an error.
"""

import faulthandler
import gc
import json
import os
import sys
import time
from functools import lru_cache

LIMIT_SECONDS = 120


@lru_cache(maxsize=1)
def prepared(question):
    from asv_suite.under_test import timed_call

    return timed_call(*json.loads(question))


def answer(question):
    try:
        call = prepared(question)
        gc.collect()
        started = time.perf_counter()
        call()
        return time.perf_counter() - started
    except Exception as error:
        return f"{type(error).__name__}: {error}"


if __name__ == "__main__":
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # What a case prints must not touch the replies.
    import qnr_kernels.cli  # noqa: F401 (it tunes the garbage collector, as for any command)

    for line in sys.stdin:
        faulthandler.dump_traceback_later(LIMIT_SECONDS, exit=True)
        print(json.dumps(answer(line)), file=replies, flush=True)
        faulthandler.cancel_dump_traceback_later()
