"""The biological processes from which a stock is composed."""

from mse.processes.density import (
    DensityDependentGrowth,
    DensityDependentMaturity,
    DensityDependentMortality,
)
from mse.processes.fecundity import Fecundity, PowerFecundity, PowerFecundityByWeight
from mse.processes.fish import Fish
from mse.processes.growth import Gompertz, Growth, GrowthAtAge, Richards, VonBertalanffy
from mse.processes.maturity import (
    KnifeEdgeMaturity,
    KnifeEdgeMaturityByLength,
    LogisticMaturity,
    LogisticMaturityByLength,
    Maturity,
    MaturityAtAge,
    ThreeStepMaturity,
)
from mse.processes.mortality import (
    Charnov,
    ConstantMortality,
    Gislason,
    GislasonTemperature,
    Jensen,
    Lorenzen,
    MortalityAtAge,
    NaturalMortality,
    ThenGrowth,
    ThenMaxAge,
)
from mse.processes.movement import Diffusion, Movement, MovementMatrix
from mse.processes.noise import Noise
from mse.processes.recruitment import (
    SRR,
    BevertonHolt,
    ClassicBevertonHolt,
    ClassicRicker,
    ConstantRecruitment,
    Ricker,
    SegmentedRegression,
)
from mse.processes.selectivity import (
    BellSelectivityByLength,
    DoubleNormal,
    DoubleNormalByLength,
    KnifeEdgeSelectivity,
    KnifeEdgeSelectivityByLength,
    LogisticSelectivity,
    LogisticSelectivityByLength,
    Selectivity,
    SelectivityAtAge,
)
from mse.processes.shaped_recruitment import ClassicShepherd, DepensatoryBevertonHolt, Shepherd

__all__ = [
    "SRR",
    "BellSelectivityByLength",
    "BevertonHolt",
    "Charnov",
    "ClassicBevertonHolt",
    "ClassicRicker",
    "ClassicShepherd",
    "ConstantMortality",
    "ConstantRecruitment",
    "DensityDependentGrowth",
    "DensityDependentMaturity",
    "DensityDependentMortality",
    "DepensatoryBevertonHolt",
    "Diffusion",
    "DoubleNormal",
    "DoubleNormalByLength",
    "Fecundity",
    "Fish",
    "Gislason",
    "GislasonTemperature",
    "Gompertz",
    "Growth",
    "GrowthAtAge",
    "Jensen",
    "KnifeEdgeMaturity",
    "KnifeEdgeMaturityByLength",
    "KnifeEdgeSelectivity",
    "KnifeEdgeSelectivityByLength",
    "LogisticMaturity",
    "LogisticMaturityByLength",
    "LogisticSelectivity",
    "LogisticSelectivityByLength",
    "Lorenzen",
    "Maturity",
    "MaturityAtAge",
    "MortalityAtAge",
    "Movement",
    "MovementMatrix",
    "NaturalMortality",
    "Noise",
    "PowerFecundity",
    "PowerFecundityByWeight",
    "Richards",
    "Ricker",
    "SegmentedRegression",
    "Selectivity",
    "SelectivityAtAge",
    "Shepherd",
    "ThenGrowth",
    "ThenMaxAge",
    "ThreeStepMaturity",
    "VonBertalanffy",
]
