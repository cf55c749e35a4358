"""Workers, clusters, interruptions and refusals. Every server here is our own, on loopback."""

import importlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

import mse
from mse.io.plugins import load_plugin
from mse.simulation.running.fingerprint import fingerprint
from tests.commands import run_command
from tests.stocks import cod

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these tests use POSIX signals")

# The short last block does what the file `act` says, once.
PLUGIN = """
import signal
from pathlib import Path

import attrs
import mse

GAIN = 0.5


@attrs.frozen(kw_only=True)
class Fragile(mse.ManagementProcedure):
    folder: str

    def advise(self, data):
        act = Path(self.folder, "act")
        if data.year == 1:
            with Path(self.folder, "calls").open("a") as calls:
                calls.write(".")
        if len(data.last_advice) < 1000 and act.exists():
            number = int(act.read_text())
            act.unlink()
            signal.raise_signal(number)
        return mse.Advice(catch=data.last_advice * (data.index[-1] / data.index[-2]) ** GAIN)
"""

SCENARIO = """
years = 3
replicates = 3010
stock = {{ life_history = {{ linf = 50, sigma = 0.5 }} }}
history = {{ f = [0.1, 0.2] }}
uncertainty."mortality.m1" = {{ type = "Normal", mean = 0.55, sd = 0.1 }}
procedures.fragile = {{ type = "Fragile", folder = '{folder}' }}
"""

SCRIPT = """
import signal
from mse.io.plugins import load_plugin
import mse
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
load_plugin("fragile.py")
mse.load_scenario("s.toml").run(file="results.nc")
"""


@pytest.fixture
def scenario(tmp_path, monkeypatch, own_registry):
    (tmp_path / "fragile.py").write_text(PLUGIN)
    (tmp_path / "s.toml").write_text(SCENARIO.format(folder=tmp_path))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(mse.__file__).parents[1]))
    sys.modules.pop("mse_plugin_fragile", None)  # an earlier test's, which would take its name
    load_plugin("fragile.py")
    return mse.load_scenario("s.toml")


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def assert_same(one, other):
    xr.testing.assert_identical(one.series, other.series)
    xr.testing.assert_identical(one.tally, other.tally)


def blocks_run_on_resuming(scenario):
    Path("calls").write_text("")
    scenario.run(file="results.nc", resume=True)
    return len(Path("calls").read_text())


def test_two_workers_give_identical_results_with_a_plugin(scenario):
    assert_same(scenario.run(workers=2), scenario.run())


def test_classes_from_a_script_work_in_the_workers(scenario):
    compare = "print(s.run(workers=2).series.identical(s.run().series))"
    done = python(f"{PLUGIN}\ns = mse.load_scenario('s.toml')\n{compare}")
    assert done.stdout.strip() == "True", done.stderr


def test_a_module_that_is_edited_and_reloaded_reaches_the_workers(scenario, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for gain in ("0.5", "0.75"):
        Path("own_rules.py").write_text(PLUGIN.replace("0.5", gain).replace("Fragile", "Own"))
        monkeypatch.delitem(sys.modules, "own_rules", raising=False)
        own = importlib.import_module("own_rules").Own(folder=str(Path.cwd()))
        edited = scenario.replace({"procedures.fragile": own})
        assert_same(edited.run(workers=2), edited.run())


def test_a_notice_in_a_worker_reaches_the_user(scenario):
    too_much = scenario.replace({"history": mse.History(catch=[1e6, 1e6])})
    with pytest.warns(mse.Notice, match="history.catch"):
        too_much.run(workers=2)


@pytest.mark.parametrize("number", [signal.SIGINT, getattr(signal, "SIGKILL", 9)])
def test_a_killed_run_resumes_with_identical_results(scenario, number):
    Path("results.nc").write_text("an earlier output")
    Path("act").write_text(str(int(number)))
    assert python(SCRIPT).returncode != 0
    assert Path("results.nc").read_text() == "an earlier output"
    assert blocks_run_on_resuming(scenario) == 1
    assert_same(mse.Results.load("results.nc"), scenario.run())


@pytest.mark.filterwarnings("ignore::mse.Notice")
def test_a_lost_worker_and_a_damaged_block_lose_nothing(scenario):
    Path("act").write_text(str(int(signal.SIGKILL)))
    with pytest.raises(mse.InputError, match="worker process was lost"):
        scenario.run(file="results.nc", workers=2)
    for block in Path().glob("results.nc.blocks/*/0.npz"):
        block.write_bytes(block.read_bytes()[:999])
    assert_same(scenario.run(file="results.nc", resume=True), scenario.run())


def test_a_full_disk_keeps_the_blocks_and_earlier_outputs(scenario):
    Path("results.nc").write_text("an earlier output")
    cap = "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (1_200_000, 1_200_000))\n"
    assert "InputError: Cannot write results.nc" in python(cap + SCRIPT).stderr
    assert Path("results.nc").read_text() == "an earlier output"
    assert blocks_run_on_resuming(scenario) == 0
    assert_same(mse.Results.load("results.nc"), scenario.run())


def test_a_changed_scenario_or_plugin_never_resumes(scenario):
    Path("act").write_text(str(int(signal.SIGKILL)))
    python(SCRIPT)
    shutil.copytree("results.nc.blocks", "kept")
    Path("other.toml").write_text(Path("s.toml").read_text().replace("0.55", "0.56"))
    with pytest.warns(mse.Notice, match="another scenario or other code"):
        assert blocks_run_on_resuming(mse.load_scenario("other.toml")) == 4
    Path("kept").rename("results.nc.blocks")
    Path("fragile.py").write_text(PLUGIN.replace("GAIN = 0.5", "GAIN = 0.6"))
    Path("calls").write_text("")
    done = python(SCRIPT.replace('"results.nc"', '"results.nc", resume=True'))
    assert len(Path("calls").read_text()) == 4
    assert "another scenario or other code" in done.stderr


def test_the_fingerprint_follows_a_class_that_has_no_file(own_registry):
    def define(text):
        names = {"__name__": "__main__"}
        exec(text, names)
        return fingerprint(names["Fragile"](folder=""))

    assert define(PLUGIN) == define(PLUGIN)
    assert define(PLUGIN) != define(PLUGIN.replace("0.5", "0.6"))
    assert define(PLUGIN) != define(PLUGIN.replace("[-2]", "[-3]"))


def test_dask_gives_identical_results_though_a_worker_is_killed(scenario, capsys):
    distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
    expected = scenario.run()
    Path("act").write_text(str(int(signal.SIGKILL)))
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        address = cluster.scheduler_address
        done = run_command(capsys, "run", "s.toml", "--scheduler", address, "--out", "o")
    assert done.status == 0, done.err
    assert not Path("act").exists()
    assert_same(mse.Results.load("o/results.nc"), expected)


def test_what_cannot_fit_is_refused_at_once_with_the_cure(monkeypatch, tmp_path):
    monkeypatch.setattr("mse.memory.free_memory", lambda: 10**9)
    large = mse.Scenario(stock=cod(), procedures={"f": mse.ConstantF(f=0.1)}, replicates=10**6)
    with pytest.raises(mse.InputError, match=r'about 3\.\d GB .* keep="statistics"'):
        large.run()
    with pytest.raises(mse.InputError, match="--keep statistics"):
        large.replace({"replicates": 10**8, "years": 500}).run(file=tmp_path / "r.nc")
    with pytest.raises(mse.InputError, match="This projection needs about"):
        cod().project(f=0.1, years=1000, replicates=10**9)
