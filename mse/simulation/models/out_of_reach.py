"""Changes that do not reach what an assessment brought, and so would do less than they seem to."""

from collections.abc import Collection

from mse.component import setting
from mse.observation.observation_model import ObservationModel
from mse.operating_model.default_scale import notify
from mse.population import Stock


def note_own_processes(stock: Stock, paths: Collection[str]) -> None:
    """`paths` are those that change in an assessed stock, whose groups the user did not write."""
    groups = setting(stock, "groups") or {}
    for role in dict.fromkeys(path.partition(".")[0] for path in paths):
        own = [f"groups.{name}.{role}" for name in groups if role in groups[name]._processes()]
        if missed := [each for each in own if not any(path.startswith(each) for path in paths)]:
            notify(
                f"A change to {role} does not reach the groups that have their own. "
                f"For the whole stock, also change {', '.join(missed)}."
            )


def note_own_errors(observation: ObservationModel) -> None:
    """For one whose `index_cv` has been set."""
    indices = observation.indices
    if indices and all(each.cv is not None or setting(each, "noise") for each in indices.values()):
        notify(
            "observation.index_cv has no effect, as each index has its own error. Change that, "
            f"as in observation.indices.{next(iter(indices))}.cv."
        )
