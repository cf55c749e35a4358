"""Does ICES' evaluation of North Sea cod (WKNSMSE 2019, doi:10.17895/ices.pub.5090) reproduce?

The state-space model is fitted to the 2018 assessment's data. Each replicate draws its truth from
that fit, and refits the model every year to set the quota. FOLDER holds stock.csv, surveys.csv,
selectivity.csv and published_results.csv. The comparison is written to comparison.csv.
"""

import argparse
import warnings
from pathlib import Path

import pandas as pd

import mse

SETTINGS = ["F0", "A,0.31,150000", "A,0.38,170000", "A,0.50,110000"]
SETTINGS += ["A,0.40,190000,bank", "B,0.36,130000,bank"]
KEYS = ["rule", "f_target", "b_trigger", "bank_borrow"]
BLIM = 107_000
BELOW_BLIM = {
    "A": {},
    "B": {"blim": BLIM, "floor": 0.25, "ceiling": 0.25},
    "C": {"blim": BLIM, "floor": 0.25},
}
STATISTICS = {  # the published names, and ours
    "catch": "median_catch",
    "ssb": "median_ssb",
    "fbar": "median_f",
    "risk1": "prob1",
    "risk3": "prob3",
    # The published changes are means, not medians, in the medium term: see docs/validation.md.
    "iav": "median_catch_change",
    "iav_tac": "median_quota_change",
    "on_slope": "below_trigger",
}
Q1, Q3 = "IBTS_Q1_gam", "IBTS_Q3_gam"
SAM = mse.StateSpace(
    shared_f=[],
    shared_f_sd=[[2, 3, 4, 5, 6]],
    shared_catch_sd=[[3, 4, 5, 6]],
    shared_catchability={Q1: [], Q3: []},
    shared_survey_sd={Q1: [[2, 3, 4, 5]], Q3: [[2, 3, 4]]},
    intermediate_year="last_f",
    biology_years=4,
    recruits_since=1998,
    forecast_draws=1000,
)


def by_year_and_age(table, column):
    return table.pivot(index="year", columns="age", values=column)


def read_data(folder):
    """The assessment's data, with the catches of 1993-2005 corrected by their multipliers."""
    stock, indices = pd.read_csv(folder / "stock.csv"), {}
    stock["catch_numbers"] *= stock["catch_multiplier"]
    for (name, time), survey in pd.read_csv(folder / "surveys.csv").groupby(["survey", "time"]):
        index = by_year_and_age(survey, "index")
        effort = pd.Series(1.0, index.index)
        indices[name] = mse.SurveyData(numbers=index, effort=effort, timing=(time, time))
    names = ["catch_numbers", "catch_weight", "stock_weight", "m", "maturity"]
    tables = {name: by_year_and_age(stock, name) for name in names}
    spawning = dict.fromkeys(["f_before_spawning", "m_before_spawning"], 0 * tables["m"])
    return mse.Assessment(**tables, **spawning, fbar_ages=(2, 4), indices=indices)


def baseline(folder, replicates):
    """The operating model. As in the evaluation, all replicates share five selectivities."""
    f = by_year_and_age(pd.read_csv(folder / "selectivity.csv"), "f")
    model = mse.condition(
        mse.assess(read_data(folder), config=SAM),
        draws=replicates,
        from_survivors=True,
        recruitment={"type": "segmented", "rho": 0},
        recruitment_years=(1998, 2018),
        resample_residuals="smoothed",
        biology_years=(2013, 2017),
        resample=True,
        selectivity=mse.SelectivityAtAge(values=f.mean()),
    )
    return model.scenario(
        variation={"selectivity.values": mse.Resampled(values=f)},
        quotas={2018: 53_058},
        years=21,
        max_f=2,
        blim=BLIM,
        periods={"short": (2019, 2023), "medium": (2024, 2028), "long": (2029, 2038)},
        statistics=list(STATISTICS.values()),
    )


def management(rule, f_target, b_trigger, bank_borrow, *, shortcut):
    """The changes to the baseline. The published quota limits acted in 2019 alone: left out."""
    if rule == "F0":
        return {"procedures": {rule: mse.ConstantF(f=0)}}
    procedure = mse.AssessedProcedure(
        estimator=mse.Shortcut() if shortcut else SAM,
        lag=1 if shortcut else 2,
        rule=mse.HockeyStick(
            f_target=f_target,
            trigger=b_trigger,
            f_reference="absolute",
            ssb_reference="absolute",
            **BELOW_BLIM[rule],
        ),
    )
    banking = mse.BankAndBorrow(lapse_below=1 if rule == "A" else None) if bank_borrow else None
    error = {"observation.assessment_cv": 0.1} if shortcut else {}
    return {"procedures": {rule: procedure}, "implementation.banking": banking, **error}


def compared(setting, results, published):
    """A row for each statistic and period. Banking was published only with the quota limit."""
    same = (published[KEYS] == list(setting)).all(axis=1) & (published.tac_limit == setting[3])
    if not same.any():
        print(f"{label(setting)} was not published, so there is nothing to compare it with.")
    ours = results.performance().set_index(["statistic", "period"])
    for theirs, name in STATISTICS.items():
        for period in ("short", "medium", "long"):
            statistic = f"{theirs}_{period}"
            value, se = ours.loc[(name, period), ["value", "se"]]
            yield *setting, statistic, published.loc[same, statistic].mean(), value, se


def setting(text):
    """Such as F0, A,0.38,170000 or B,0.36,130000,bank."""
    if text in ("F0", "F0,0,0"):
        return "F0", 0.0, 0, False
    rule, f_target, b_trigger, *bank = text.split(",")
    if rule not in BELOW_BLIM or bank not in ([], ["bank"]):
        raise ValueError(text)
    return rule, float(f_target), int(b_trigger), bool(bank)


def label(setting):
    return "{},{:g},{}".format(*setting) + ",bank" * setting[3]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("settings", type=setting, nargs="*", help=setting.__doc__)
    parser.add_argument("--replicates", type=int, default=1000)
    parser.add_argument("--workers", type=int, default=-1, help="by default, every core")
    parser.add_argument("--shortcut", action="store_true", help="true numbers with a 10%% error")
    given = parser.parse_intermixed_args()
    for name in ("stock", "surveys", "selectivity", "published_results"):
        if not (given.folder / f"{name}.csv").is_file():
            parser.error(f"{given.folder} has no {name}.csv")
    published, rows = pd.read_csv(given.folder / "published_results.csv"), []
    warnings.filterwarnings("once", category=mse.Notice)
    scenario = baseline(given.folder, given.replicates)
    for each in given.settings or map(setting, SETTINGS):
        changes = management(*each, shortcut=given.shortcut)
        results = scenario.replace(changes).run(workers=given.workers, keep="statistics")
        rows += compared(each, results, published)
        table = pd.DataFrame(rows, columns=[*KEYS, "statistic", "published", "ours", "se"])
        table.to_csv("comparison.csv", index=False)
        failed = results.performance().query("statistic == 'failed' and period == 'all'").value
        print(f"{label(each)}: {failed.item():.2%} of the advice failed", flush=True)
    long_term = table[table.statistic.isin(["catch_long", "ssb_long", "risk3_long"])]
    print(long_term.to_string(index=False, float_format="{:.6g}".format))


if __name__ == "__main__":
    main()
