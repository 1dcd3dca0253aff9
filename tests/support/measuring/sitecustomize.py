"""On the path of `make coverage` alone. A job process ends by SIGKILL, so it saves its coverage after every job."""

import sys

if sys.orig_argv[-1] == "service.queue.child":
    import coverage

    from service.queue import execution

    def _execute_and_save(*arguments, execute=execution.execute):
        execute(*arguments)
        coverage.Coverage.current().save()

    execution.execute = _execute_and_save
