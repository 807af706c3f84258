"""Run jobs side by side, with a progress bar. One job's failure does not stop the others."""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor, as_completed

from tqdm import tqdm

from riskbook._errors import InputError
from riskbook._publishing import PublishingError, execute
from riskbook._publishing.job import Job
from riskbook._publishing.run import run


def run_all(jobs: list[Job], workers: int | None) -> dict[Job, Exception]:
    """Run every job and return the failures, in the jobs' order. Warnings go to standard error.

    Threads are enough: the work is done by kernels, pandoc and Typst.
    """
    failures: dict[Job, Exception] = {}
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool = ThreadPoolExecutor(workers or min(cores or 1, 8))
    futures = {pool.submit(run, job): job for job in jobs}
    try:
        with tqdm(total=len(jobs), unit="report", disable=len(jobs) < 2, ncols=90) as bar:
            for future in as_completed(futures):
                job = futures[future]
                try:
                    for warning in future.result():
                        bar.write(f"{job.out.name}: {warning}", file=sys.stderr)
                except (InputError, PublishingError, OSError) as error:
                    failures[job] = error
                except Exception as error:  # from papermill, Jupyter or Typst, in this job alone
                    cause = f"{type(error).__name__}: {str(error)[:600]}"
                    failures[job] = PublishingError(f"{job.chapter}: {cause}")
                bar.set_postfix_str(job.out.name, refresh=False)
                bar.update()
    except BaseException:
        pool.shutdown(wait=False, cancel_futures=True)
        while any(future.running() for future in futures):  # a kernel may still be starting
            execute.cancel()
            time.sleep(0.05)
        raise
    pool.shutdown()
    return {job: failures[job] for job in jobs if job in failures}
