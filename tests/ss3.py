"""An invented stock, simulated without mse and printed as Stock Synthesis 3.30 prints a report."""

import numpy as np
from scipy.optimize import brentq, minimize_scalar

R0, SIGMA, LAST = 5000.0, 0.4, 2020
RELATIVE_F_YEARS = 2


class Invented:
    """Up to two sexes, two fleets and a survey."""

    per_kg = 1  # spawning output

    def __init__(self, *, sexes=2, fleets=2, oldest=6, first=2011, steepness=0.7, pope=False):
        self.sexes, self.steepness, self.pope = sexes, steepness, pope
        self.years, self.ages = range(first, LAST + 1), np.arange(oldest + 1)
        sex, age = np.arange(sexes)[:, None], self.ages
        self.m = 0.3 + 0.1 * sex + 0 * age
        self.weight, self.caught = (
            (3 - sex) * (1 - np.exp(-0.4 * (age + t))) ** 3 for t in (0.5, 1)
        )
        self.output = self.per_kg * self.weight[0] * np.clip(age / 2 - 0.5, 0, 1)
        self.selectivity = [1 / (1 + np.exp(a50 - age)) + 0 * sex for a50 in (3, 1.5, 2)]
        self.fleets = ["trawl", "line"][:fleets]
        self.f = {
            year: [0.05 + 0.02 * ((year - 2008) % 15), 0.1 + 0.04 * (year % 3)][:fleets]
            for year in self.years
        }
        self.spr0 = self.per_recruit([0] * fleets)[1]
        numbers, self.numbers, self.catch = R0 * self.per_recruit([0] * fleets)[0], {}, {}
        for year in self.years:
            numbers[:, 0] = (
                self.curve(numbers[0] @ self.output) * np.exp(SIGMA * np.sin(year)) / sexes
            )
            self.numbers[year] = numbers
            survival, self.catch[year] = self.fish(numbers, self.f[year])
            alive = numbers * survival
            numbers = np.c_[0 * sex, alive[:, :-2], alive[:, -2:].sum(axis=1)]
        self.survivors = numbers

    def curve(self, ssb):
        h = self.steepness
        return 4 * h * R0 * ssb / (R0 * self.spr0 * (1 - h) + (5 * h - 1) * ssb)

    def fish(self, numbers, f):
        met = [each * own for each, own in zip(f, self.selectivity, strict=False)]
        z = self.m + sum(met)
        survival, exposed = np.exp(-z), (1 - np.exp(-z)) / z
        if self.pope:
            survival, exposed = np.exp(-self.m) * (1 - sum(met)), np.exp(-self.m / 2)
        return survival, [(numbers * exposed * own * self.caught).sum() for own in met]

    def per_recruit(self, f):
        survival = self.fish(0, f)[0]
        numbers = np.c_[np.ones(self.sexes), survival[:, :-1].cumprod(axis=1)] / self.sexes
        numbers[:, -1] /= 1 - survival[:, -1]
        return numbers, numbers[0] @ self.output, sum(self.fish(numbers, f)[1])

    def equilibrium(self, multiplier):
        """SSB and catch."""
        relative = np.sum([self.f[year] for year in self.years[-RELATIVE_F_YEARS:]], axis=0)
        _, spr, catch = self.per_recruit(multiplier * relative / relative.sum())
        if self.curve(spr) <= 1:
            return 0, -multiplier  # which leads the search back to a living stock
        recruits = brentq(lambda recruits: self.curve(recruits * spr) - recruits, 1, 10 * R0)
        return recruits * spr, recruits * catch

    def fmsy(self):
        bounds = 0, 0.9 if self.pope else 2
        return minimize_scalar(
            lambda f: -self.equilibrium(f)[1], bounds=bounds, options={"xatol": 1e-9}
        ).x

    def surveyed(self, year):
        alive = self.numbers[year] * np.sqrt(self.fish(0, self.f[year])[0])
        return 0.01 * (alive * self.selectivity[2] * self.caught).sum()

    def tables(self):
        """The rows of each table, by title."""
        years, sexes, survey = self.years, range(1, self.sexes + 1), len(self.fleets) + 1
        dated, fmsy = [years[0] - 3, years[0]], self.fmsy()
        rate = "Hrate" if self.pope else "F"
        recruits = [
            ["Settle# settle_timing# G_pattern Area Seas Age Time_w/in_seas Frac/sex"],
            [1, 1, 1, 1, 1, 0, 0, 0.5],
        ]
        gears = {**dict(enumerate(self.selectivity[: survey - 1], 1)), survey: self.selectivity[2]}
        return {
            "DEFINITIONS": [
                *(
                    [x]
                    for x in ("Season_Durations: 1", "Spawn_seas: 1", "Spawn_timing_in_season: 0")
                ),
                *(["N_areas:", 1], ["Start_year:", years[0]], ["End_year:", years[-1]]),
                *(["N_sexes:", self.sexes], ["Max_age:", self.ages[-1]]),
                ["Fleet fleet_type area catch_units survey_units survey_error Fleet_name"],
                *([n, 1, 1, 1, 1, 0, name] for n, name in enumerate(self.fleets, 1)),
                [survey, 3, 1, 1, 1, 0, "acoustic"],
            ],
            "PARAMETERS": [
                ["Num Label Value"],
                [1, "SR_BH_steep", self.steepness],
                [2, "SR_sigmaR", SIGMA],
            ],
            "DERIVED_QUANTITIES": [
                *([label, R0 * self.spr0] for label in ("SSB_Virgin", "SSB_unfished")),
                *([label, R0] for label in ("Recr_Virgin", "Recr_unfished")),
                *zip(("SSB_SPR", "Dead_Catch_SPR"), self.equilibrium(0.2), strict=True),
                *zip(("SSB_MSY", "Dead_Catch_MSY"), self.equilibrium(fmsy), strict=True),
            ],
            "RECRUITMENT_DIST": recruits,
            "RECRUITMENT_DIST_Bmark": recruits,
            "TIME_SERIES": [
                ["Area Yr Era Seas SpawnBio Recruit_0"]
                + [
                    f"{x}:_{n}"
                    for n in range(1, survey)
                    for x in ("sel(B)", "dead(B)", "retain(B)", rate)
                ],
                *(
                    [1, y, "TIME", 1, self.numbers[y][0] @ self.output, self.numbers[y][:, 0].sum()]
                    + [
                        x
                        for c, f in zip(self.catch[y], self.f[y], strict=True)
                        for x in (c, c, c, f)
                    ]
                    for y in years
                ),
            ],
            "SPAWN_RECRUIT": [
                ["Function: 3"],
                ["Yr exp_recr with_regime"],
                [years[-1], *[self.curve(self.numbers[years[-1]][0] @ self.output)] * 2],
            ],
            "INDEX_2": [
                ["Fleet Yr Seas Time Vuln_bio Obs Exp SE SuprPer Use"],
                *(
                    [survey, y, 1, y + 0.5, 0, fit * np.exp(0.3 * (-1) ** y), fit, 0.1, "_", 1]
                    for y in years[2:]
                    for fit in [self.surveyed(y)]
                ),
            ],
            "AGE_SELEX": [
                *(
                    [factor, n, y, 1, sex, sex, "label", *values[sex - 1]]
                    for n, own in gears.items()
                    for factor, values in (("Asel2", own), ("bodywt", self.caught))
                    for y in dated
                    for sex in sexes
                ),
                *(["Fecund", "NA", y, 1, 1, 1, "label", *self.output] for y in dated),
            ],
            "NUMBERS_AT_AGE": [
                ["Area Bio_Pattern Sex Settlement Platoon Morph Yr Seas Beg/Mid", *self.ages],
                *(
                    [1, 1, s, 1, 1, s, y, 1, "B", *self.numbers[y][s - 1]]
                    for y in years
                    for s in sexes
                ),
            ],
            "Natural_Mortality": [
                ["Bio_Pattern Sex Settlement Yr Seas", *self.ages],
                *([1, sex, 1, y, 1, *self.m[sex - 1]] for y in dated for sex in sexes),
            ],
            "MEAN_BODY_WT(Begin)": [
                ["Morph Yr Seas", *self.ages],
                *([sex, y, 1, *self.weight[sex - 1]] for y in dated for sex in sexes),
            ],
            "SPR/YPR_Profile": [
                ["SPRloop Bycatch Fmult"],
                [4, 0, 0.2],
                [6, 0, fmsy],
                ["Finish SPR/YPR profile"],
            ],
        }

    def text(self, off=()):
        tables = self.tables()
        lines = ["#V3.30.22.1; invented", *(f"{'YN'[t in off]} {t} report:1" for t in tables)]
        for title in (title for title in tables if title not in off):
            lines += [
                "",
                f"{title} report:1",
                *(" ".join(map(_word, row)) for row in tables[title]),
            ]
        return "\n".join(lines) + "\n"

    def write(self, folder, text=None):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "Report.sso").write_text(text or self.text(), encoding="utf-8")
        return folder


def _word(value):
    return f"{value:.6g}" if isinstance(value, float) else str(value)
