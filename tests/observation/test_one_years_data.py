import attrs
import pytest

import mse


@attrs.frozen(kw_only=True)
class ReadsLengths(mse.ManagementProcedure):
    def advise(self, data):
        _ = data.mean_length
        return mse.Advice(catch=10)


@pytest.mark.parametrize("setting", [{"lc": 250}, {"max_length": 900}])
def test_a_length_in_mm_is_questioned(setting):
    scenario = mse.Scenario(
        stock=mse.Stock.from_life_history(linf=60),
        observation=mse.ObservationModel(length_sample=50, **setting),
        procedures={"reads": ReadsLengths()},
        years=2,
        replicates=2,
    )
    with pytest.warns(mse.Notice, match=f"observation.{next(iter(setting))} .* never reach"):
        scenario.run()
