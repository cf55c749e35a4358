"""A surplus production model, refitted for every piece of advice."""

from typing import Annotated, Any, Literal

import attrs
import numpy as np

from mse.analysis.equilibria.references import reference_name
from mse.arrays import Array, ratio
from mse.component import Bounds, Parameter
from mse.errors import InputError
from mse.fitting import fit_production
from mse.fitting.production_model import FORMS
from mse.management.assessed import Estimator, Status
from mse.management.data.observations import Observations
from mse.management.data.trends import fishery_series, index_series
from mse.management.estimators.believed_fishery import as_catch


@attrs.frozen(kw_only=True)
class SurplusProduction(Estimator):
    """`fit_production` on the catches and an index, started from the last good fit.

    Its stock is the biomass that the index follows, and its F is catch over that biomass.
    Years without a reported catch take their quota. Where a fit fails, the last good r, k and q
    stand, and biomass is carried on from the latest index. Before any, the last advice stands.

    Attributes:
        initial_depletion: Biomass over k in the first year of data.
        index: The name of the index, if not the first.
    """

    form: Literal["schaefer", "fox"] = "schaefer"
    initial_depletion: Annotated[Parameter, Bounds(above=0, at_most=1)] = 1.0
    index: str | None = None

    def estimate(self, data: Observations) -> Status:
        catch, index, fitted = self._series(data)
        earlier = data.memory.get(self, np.full((3, data.replicates), np.nan))
        fit = fit_production(
            catch[:fitted],
            index[:fitted],
            form=self.form,
            start=(earlier[0], earlier[1]),
            initial_depletion=self.initial_depletion,
        )
        _report_failure(data, fit.failure, has_fallback=~np.isnan(earlier[0]))
        r, k, q = data.memory[self] = np.where(fit.converged, [fit.r, fit.k, fit.q], earlier)
        model = _Model(self.form, r, k)
        # A good fit follows its own path. A fallback is put back on the index wherever it can be.
        anchors = np.where(fit.converged, np.nan, index / q)
        before, biomass = model.path(self.initial_depletion * k, catch, anchors)[-2:]
        msy = model.reference("msy")["catch"]
        return Status(
            ssb=biomass,
            biomass=biomass,
            f=catch[-2] / before,
            catch_at=lambda f: np.minimum(f, 1) * biomass,
            ssb_after=lambda f: model.step(biomass, np.minimum(f, 1) * biomass),
            reference=model.reference,
            failed=~fit.converged,
            details={"r": r, "k": k, "q": q, "msy": msy, "catch_cap": biomass},
        )

    def _series(self, data: Observations) -> tuple[Array, Array, int]:
        """Catch and index up to the year of the advice, and how many years have either."""
        reported = fishery_series(data, "catch").complete().values
        observed = index_series(data, self.index).values
        years = range(data.years[0], data.year + 1)
        catch, index = np.full((2, len(years), data.replicates), np.nan)
        catch[: len(reported)], index[: len(observed)] = reported, observed
        for row in range(len(reported), len(years)):
            quota = data.past_advice.get(years[row], data.last_advice)
            catch[row] = as_catch(data, years[row], quota)
        return catch, index, max(len(reported), len(observed))


def _report_failure(data: Observations, failure: Array, *, has_fallback: Array) -> None:
    def problem() -> str:
        return f"the production model could not be fitted: {max(failure)}"

    data.require((failure == "") | has_fallback, 0, problem)
    if any(failure):
        data._notice(f"For {data.year}, {problem()}. The last good fit stands.")


@attrs.frozen
class _Model:
    form: str
    r: Array
    k: Array

    def step(self, biomass: Array, catch: Array) -> Array:
        production = FORMS[self.form].production(np.maximum(biomass / self.k, 1e-300))
        return np.maximum(biomass + self.r * self.k * production - catch, 0)

    def path(self, biomass: Array, catch: Array, anchors: Array) -> list[Array]:
        """Biomass at the start of each year, set to the anchor in the years that have one."""
        path = []
        for taken, anchor in zip(catch, anchors, strict=True):
            path.append(np.where(np.isnan(anchor), biomass, anchor))
            biomass = self.step(path[-1], taken)
        return path

    def reference(self, name: str) -> dict[str, Any]:
        form = FORMS[self.form]
        depletion = {"msy": form.peak, "virgin": 1.0}.get(reference_name(name))
        if depletion is None:
            raise InputError(
                f"a production model has no '{name}' reference point. Base the rule on \"msy\", "
                '"virgin" or "absolute".'
            )
        catch, biomass = self.r * self.k * form.production(np.array(depletion)), self.k * depletion
        return {"f": ratio(catch, biomass), "ssb": biomass, "catch": catch}
