"""Management procedures: observations in, advice out."""

from mse.management.advice import Advice
from mse.management.assessed import AssessedProcedure, Estimator, HarvestControlRule, Status
from mse.management.data.observations import Observations
from mse.management.estimators.catch_composition import LBSPR, CatchCurve
from mse.management.estimators.shortcut import Shortcut
from mse.management.estimators.state_space import StateSpace
from mse.management.estimators.surplus_production import SurplusProduction
from mse.management.per_replicate import PerReplicate
from mse.management.procedures import ConstantCatch, ConstantEffort, ConstantF, ManagementProcedure
from mse.management.quota_limits import QuotaLimits
from mse.management.rules.empirical import (
    AsymmetricIndexSlope,
    AverageCatch,
    CappedIndexSlope,
    IndexRatio,
    IndexSlope,
    IndexTarget,
    LengthStep,
    LengthTarget,
    RecentCatch,
)
from mse.management.rules.harvest_control import (
    ConstantHarvestRate,
    Escapement,
    FortyTen,
    HockeyStick,
    ICESAdviceRule,
)
from mse.management.rules.ices import Chr, Rb, Rfb, TwoOverThree
from mse.management.rules.technical import Closure, GearChange, SizeLimit

__all__ = [
    "LBSPR",
    "Advice",
    "AssessedProcedure",
    "AsymmetricIndexSlope",
    "AverageCatch",
    "CappedIndexSlope",
    "CatchCurve",
    "Chr",
    "Closure",
    "ConstantCatch",
    "ConstantEffort",
    "ConstantF",
    "ConstantHarvestRate",
    "Escapement",
    "Estimator",
    "FortyTen",
    "GearChange",
    "HarvestControlRule",
    "HockeyStick",
    "ICESAdviceRule",
    "IndexRatio",
    "IndexSlope",
    "IndexTarget",
    "LengthStep",
    "LengthTarget",
    "ManagementProcedure",
    "Observations",
    "PerReplicate",
    "QuotaLimits",
    "Rb",
    "RecentCatch",
    "Rfb",
    "Shortcut",
    "SizeLimit",
    "StateSpace",
    "Status",
    "SurplusProduction",
    "TwoOverThree",
]
