"""The plaice and sole of ../shared/reference/mixed_fishery."""

import pandas as pd

import mse


def table(shared, name, **where):
    rows = pd.read_csv(shared / "reference" / "mixed_fishery" / f"{name}.csv")
    for column, value in where.items():
        rows = rows[rows[column] == value]
    return rows


def by_fleet(rows, column):
    return {fleet: own[column].to_numpy() for fleet, own in rows.groupby("fleet")}


def stock_and_numbers(shared, name):
    """A fleet's F is its effort."""
    biology = table(shared, "biology", stock=name)
    curve = table(shared, "recruitment", stock=name).iloc[0]
    fleets = {
        fleet: mse.Fleet(
            selectivity=mse.SelectivityAtAge(values=(gear.catchability * gear.selectivity).values),
            retention=mse.SelectivityAtAge(values=gear.retention.values),
            landings_weight=gear.landings_weight.values,
            discard_weight=gear.discards_weight.values,
        )
        for fleet, gear in table(shared, "fleets", stock=name).groupby("fleet")
    }
    stock = mse.Stock(
        growth=mse.GrowthAtAge(stock_weight=biology.stock_weight.values),
        maturity=mse.MaturityAtAge(values=biology.maturity.values),
        mortality=mse.MortalityAtAge(values=biology.m.values),
        recruitment=mse.ClassicRicker(a=curve.a, b=curve.b),
        fleets=fleets,
        min_age=1,
    )
    return stock, biology.start_numbers.values
