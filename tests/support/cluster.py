"""A Dask cluster on this machine, as joblib's backend."""

from contextlib import contextmanager

import joblib
import pytest


@contextmanager
def local_cluster(n_workers, threads_per_worker):
    """Give a function that counts the tasks which the cluster has run."""
    distributed = pytest.importorskip("distributed")
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
    }
    with (
        distributed.LocalCluster(
            n_workers=n_workers, threads_per_worker=threads_per_worker, **loopback
        ) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        yield lambda: sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
