"""Workers do what one process would. Every cluster here is our own, on loopback."""

import importlib
import os
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pytest

import mse
from mse import dask_cluster, sending
from mse.io.plugins import load_plugin
from mse.parallel import run_tasks
from tests.stocks import cod

PLUGIN = """
import functools, threading
import attrs, mse

{}

@attrs.frozen(kw_only=True)
class Mine(mse.ManagementProcedure):
    def advise(self, data):
        return mse.Advice(f=0.1 if THING is None else 0.2)
"""
CACHED = """
@functools.cache
def steps(n):
    return 0 if n == 0 else 1 + steps(n - 1)

class Lazy:
    @functools.cached_property
    def value(self):
        return steps(3)

def THING(n):
    return steps(n) + Lazy().value
"""
TWO = [(1,), (2,)]


@pytest.fixture
def plugin(tmp_path, monkeypatch, own_registry):
    monkeypatch.chdir(tmp_path)

    def load(text):
        Path("mine.py").write_text(PLUGIN.format(text))
        load_plugin("mine.py")
        return sys.modules[mse.component.registry.lookup("Mine", mse.Component).__module__]

    return load


def spread(function, tasks=TWO, **options):
    return list(run_tasks(function, tasks, workers=2, **options))


def test_cached_functions_and_properties_reach_the_workers(plugin):
    assert spread(plugin(CACHED).THING) == [4, 5]


@pytest.mark.parametrize("thing", ["threading.Lock()", "(n for n in [1])", "[open('log', 'a')]"])
def test_what_cannot_be_sent_is_named(plugin, thing):
    module = plugin(f"THING = {thing}")
    scenario = mse.Scenario(stock=cod(), procedures={"own": module.Mine()}, replicates=1001)
    with pytest.raises(mse.InputError, match=r"THING, in Mine\.advise of procedures\.own, cannot"):
        scenario.run(workers=2)
    if isinstance(module.THING, list):
        module.THING[0].close()


def test_a_helper_module_goes_as_it_is_now_or_with_a_notice(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "own_helper.py").write_text("GAIN = 1\ndef times(n):\n    return n * GAIN\n")
    helper = importlib.import_module("own_helper")
    for helper.GAIN in (3, 4, 3):
        assert spread(helper.times) == [helper.GAIN, 2 * helper.GAIN]
    helper.GAIN = (n for n in [1])
    with pytest.warns(mse.Notice, match="GAIN, in times, cannot be sent"):
        assert spread(helper.times) == [1, 2]


def test_reused_workers_follow_the_folder_the_environment_and_numpy(tmp_path, monkeypatch):
    def look(_):
        return Path.cwd().name, os.environ.get("MSE_TRIAL"), np.geterr()["divide"]

    for name, divide in (("a", "raise"), ("b", "ignore")):
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        monkeypatch.setenv("MSE_TRIAL", name)
        with np.errstate(divide=divide):
            assert spread(look) == [(name, name, divide)] * 2


def test_a_generator_of_the_users_gets_a_notice_only_if_it_is_drawn_from():
    generator = np.random.default_rng(1)
    with pytest.warns(mse.Notice, match="random numbers of its own"):
        spread(lambda _: generator.normal())
    with warnings.catch_warnings(action="error"):
        assert spread(lambda _: generator is None) == [False, False]


def test_errors_come_in_order_with_their_notices():
    class OddError(mse.InputError):
        def __init__(self, a, b):
            super().__init__(f"{a} and {b}")

    def work(n):
        if n == 0:
            time.sleep(0.3)
            warnings.warn("first a notice", mse.Notice, stacklevel=1)
        if n < 2:
            raise OddError(n, "more")

    with pytest.warns(mse.Notice, match="first"), pytest.raises(mse.InputError, match="0 and more"):
        spread(work, [(0,), (1,), (2,)])


def test_a_worker_with_another_version_refuses():
    assert "Install 0.0 on every node" in str(sending.perform("0.0", b"", b"").error)


@pytest.fixture
def local_cluster():
    distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
    import dask

    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster,
    ):
        yield cluster


def test_a_lone_dask_worker_does_the_work_and_its_loss_never_hangs(local_cluster, monkeypatch):
    kept, large = {}, np.arange(200_000)
    with mse.cluster(local_cluster.scheduler_address):
        assert os.getpid() not in spread(lambda _: os.getpid())
        assert spread(lambda n: large[n], [(n,) for n in range(30)]) == list(range(30))
        with pytest.raises(mse.InputError, match="worker process was lost"):
            tasks = [(n,) for n in range(25)]
            spread(lambda n: os._exit(1) if n == 24 else n, tasks, finished=kept.__setitem__)
        assert kept == {n: n for n in range(24)}
        local_cluster.scale(0)
        local_cluster.sync(local_cluster._correct_state)
        monkeypatch.setattr(dask_cluster, "PATIENCE", 0)
        with pytest.raises(mse.InputError, match="has had no worker"):
            spread(abs)
