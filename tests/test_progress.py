import time

import pytest

from mse import progress
from mse.parallel import run_tasks
from mse.progress import tracked


def test_nested_steps_give_the_share_of_the_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(progress, "PAUSE", -1)
    note = tmp_path / "note"
    note.write_text("0")

    def work():
        return [float(note.read_text()) for _ in tracked("ab") for _ in tracked(range(2))]

    assert progress.reporting(work, note) == [0, 0.25, 0.5, 0.75]


def until_seen(flag):
    """A task that stays half done until the bar has shown it so."""
    for step in tracked(range(2)):
        time.sleep(0 if step else 1.1 * progress.PAUSE)
        for _ in range(600 * step):
            time.sleep(0 if flag.exists() else 0.1)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_bar_moves_before_any_task_ends(tmp_path, workers):
    shares, flag = [], tmp_path / "seen"

    def show(share):
        shares.append(share)
        if share:
            flag.touch()

    list(run_tasks(until_seen, [(flag,)] * 2, workers=workers, progress=show))
    assert next(filter(None, shares)) in (0.25, 0.25 * workers)
    assert shares == sorted(shares)
    assert shares[-1] == 1
