from pathlib import Path

import pandas as pd
import pytest

import mse
from mse.studies.tuning import candidates
from tests.commands import run_command
from tests.studies.trials import noisy

RULE = mse.AssessedProcedure(estimator=mse.Shortcut(), rule=mse.HockeyStick())
PATH, AIM = "rule.rule.f_target", {"statistic": "f", "target": 0.1}
SAFE = {"safe": {"statistic": "prob3", "at_most": 0.1}}


class Killed(BaseException):
    pass


@pytest.fixture
def batches(monkeypatch, tmp_path):
    """The batches that are simulated. The work dies once there are `most`."""

    class Batches(list):
        most = None

    def counted(plan, model, *more, **how):
        if len(seen) == seen.most:
            seen.most = None
            raise Killed
        seen.append((plan.scenario.seed, model, *plan.procedures))
        return run_block(plan, model, *more, **how)

    seen, run_block = Batches(), candidates.run_block
    monkeypatch.setattr(candidates, "run_block", counted)
    monkeypatch.chdir(tmp_path)
    return seen


def scenario(**changes):
    models = {"base": {}, "poor": {"recruitment.steepness": 0.4}}
    return noisy(
        {"rule": RULE},
        **{"models": models, "years": 3, "replicates": 30} | changes,
        objectives=SAFE,
    )


def interrupt(batches, most):
    batches.clear()
    batches.most = most
    with pytest.raises(Killed):
        mse.tune(scenario(), PATH, **AIM, checkpoint="saved")


@pytest.mark.parametrize("at_once", [1000, 25], ids=["side by side", "in pieces"])
def test_a_killed_tuning_does_only_the_rest_and_ends_the_same(batches, monkeypatch, at_once):
    monkeypatch.setattr(mse.Shortcut, "_replicates_at_once", at_once, raising=False)
    whole, needed = mse.tune(scenario(), PATH, **AIM), list(batches)
    interrupt(batches, len(needed) - 1 if at_once == 25 else 3)  # in the fresh check, or early
    resumed = mse.tune(scenario(), PATH, **AIM, checkpoint="saved", resume=True)
    assert batches == needed
    assert (resumed.settings, resumed.summary) == (whole.settings, whole.summary)
    for table in ("figures", "candidates"):
        one, other = getattr(resumed, table), getattr(whole, table)
        pd.testing.assert_frame_equal(one, other, check_exact=True)
    assert not Path("saved").exists()


def test_a_change_is_refused_and_a_damaged_block_is_run_again(batches):
    interrupt(batches, 2)
    for changed, path in ((scenario(years=5), PATH), (scenario(), "rule.rule.trigger")):
        with pytest.raises(mse.InputError, match=r"cannot resume.* another scenario"):
            mse.tune(changed, path, **AIM, checkpoint="saved", resume=True)
    damaged, _ = Path("saved").glob("*/*.npz")
    damaged.write_bytes(damaged.read_bytes()[:99])
    batches.most = 3
    with pytest.raises(Killed):
        mse.tune(scenario(), PATH, **AIM, checkpoint="saved", resume=True)
    assert batches[2] in batches[:2]


def test_resuming_needs_a_folder_and_says_when_it_is_empty(batches):
    with pytest.raises(mse.InputError, match="resume needs the checkpoint"):
        mse.tune(scenario(), PATH, resume=True)
    Path("notes").write_text("mine")
    with pytest.raises(mse.InputError, match="notes is a file"):
        mse.tune(scenario(), PATH, checkpoint="notes")
    batches.most = 0
    with pytest.warns(mse.Notice, match="No candidates were saved"), pytest.raises(Killed):
        mse.tune(scenario(), PATH, checkpoint="saved", resume=True)


def test_the_command_says_how_to_resume_and_does(batches, capsys):
    mse.save_scenario(scenario(), "s.toml")
    command = ("tune", "s.toml", "--vary", PATH, "--target", "f=0.1", "--out", "o")
    batches.most = 3
    with pytest.raises(Killed):
        run_command(capsys, *command)
    assert "Repeat the command with --resume" in capsys.readouterr().err
    refused = run_command(capsys, *command, "--resume", "--seed", 9)
    assert refused.status and "cannot resume" in refused.err and "Repeat" not in refused.err
    assert run_command(capsys, *command, "--resume").status == 0
    assert len(set(batches)) == len(batches)
    assert Path("o/tuned.toml").exists() and not Path("o/tuning.blocks").exists()
