"""One stock with every kind of part, a number at a time. It shares no code with the package."""

from itertools import product
from math import exp, log

AGES, AREAS, SEXES = range(1, 11), ("north", "south"), ("female", "male")
CELLS = list(product(AGES, AREAS, SEXES))
SEASONS = [(0, 0.25), (0.25, 0.25), (0.5, 0.5)]  # start and length
SPAWNING, LEAVE, STEEPNESS, VIRGIN = 0.4, 0.4, 0.7, 10_000
RECRUITS = {"north": 0.7, "south": 0.3, "female": 0.55, "male": 0.45}
M = {"female": 0.25, "male": 0.3}


def logistic(x, x50, to95):
    return 1 / (1 + exp(-log(19) * (x - x50) / to95))


def length(sex, age):
    linf, k = (60, 0.3) if sex == "female" else (48, 0.4)
    return linf * (1 - exp(-k * (age + 0.5)))


def weight(sex, age):
    return 0.01 * length(sex, age) ** 3 / 1000


def rates(cell, season, f):
    """For each fleet, the season's F of fish that are landed and of those that die as discards."""
    (age, area, sex), (start, duration) = cell, SEASONS[season]
    middle = age + start + duration / 2
    trawl = f["trawl"] * duration * logistic(age, 2, 1)
    kept = logistic(length(sex, middle), 30, 6)
    gillnet = f["gillnet"] * (1 / 3, 0, 2 / 3)[season] * (area == "south") * logistic(age, 4, 1)
    return {"trawl": (trawl * kept, trawl * (1 - kept) * 0.8), "gillnet": (gillnet, 0)}


def moved(numbers, duration):
    leave, other = 1 - (1 - LEAVE) ** duration, {"north": "south", "south": "north"}
    return {
        (age, area, sex): (1 - leave) * n + leave * numbers[age, other[area], sex]
        for (age, area, sex), n in numbers.items()
    }


def year(numbers, f):
    """Next year's fish without recruits, and this year's totals."""
    out = dict.fromkeys(["ssb", "north_ssb", "landings", "trawl", "gillnet"], 0.0)
    for season, (start, duration) in enumerate(SEASONS):
        left = {}
        for cell, n in numbers.items():
            (age, area, sex), fleets = cell, rates(cell, season, f)
            z = M[sex] * duration + sum(map(sum, fleets.values()))
            if sex == "female" and start <= SPAWNING < start + duration:
                alive = n * exp(-z * (SPAWNING - start) / duration)
                ssb = alive * logistic(age + SPAWNING, 3, 1) * weight(sex, age + SPAWNING)
                out["ssb"] += ssb
                out["north_ssb"] += ssb * (area == "north")
            exposed = n * (1 - exp(-z)) / z * weight(sex, age + start + duration / 2)
            for fleet, (landed, discarded) in fleets.items():
                out[fleet] += exposed * (landed + discarded)
                out["landings"] += exposed * landed
            left[cell] = n * exp(-z)
        numbers = moved(left if season < 2 else older(left), duration)
    return numbers, out


def older(numbers):
    aged = dict.fromkeys(CELLS, 0.0)
    for (age, area, sex), n in numbers.items():
        aged[min(age + 1, 10), area, sex] += n
    return aged


def recruited(numbers, recruits):
    young = product(AREAS, SEXES)
    return numbers | {
        (1, area, sex): recruits * RECRUITS[area] * RECRUITS[sex] for area, sex in young
    }


def per_recruit(f):
    numbers = dict.fromkeys(CELLS, 0.0)
    for _ in range(130):
        numbers, out = year(recruited(numbers, 1), f)
    return recruited(numbers, 1), out


UNFISHED, _virgin = per_recruit({"trawl": 0, "gillnet": 0})
R0 = VIRGIN / _virgin["ssb"]
ALPHA = 4 * STEEPNESS * R0 / (5 * STEEPNESS - 1)
BETA = VIRGIN * (1 - STEEPNESS) / (5 * STEEPNESS - 1)


def project(fs):
    numbers = {cell: R0 * n for cell, n in UNFISHED.items()}
    for f in fs:
        numbers, out = year(numbers, f)
        numbers = recruited(numbers, ALPHA * out["ssb"] / (BETA + out["ssb"]))
        yield out


def equilibrium(f):
    out = per_recruit({"trawl": 0.7 * f, "gillnet": 0.3 * f})[1]
    return {name: value * (ALPHA - BETA / out["ssb"]) for name, value in out.items()}
