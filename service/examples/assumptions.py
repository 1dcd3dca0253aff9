"""The invented figures behind the synthetic example. Vectors follow `SECTORS`."""

import numpy as np

from service.economy.tables import Sector

SECTORS = (
    Sector("1", "Agriculture, forestry and fishing", "primary"),
    Sector("2", "Mining and quarrying", "primary"),
    Sector("3", "Electricity, heat and water", "primary"),
    Sector("4", "Food, drinks and tobacco", "secondary"),
    Sector("5", "Textiles, paper and furniture", "secondary"),
    Sector("6", "Machinery and equipment", "secondary"),
    Sector("7", "Other manufacturing", "secondary"),
    Sector("8", "Construction", "secondary"),
    Sector("9", "Transport and communications", "tertiary"),
    Sector("10", "Trading services", "tertiary"),
    Sector("11", "Finance and real estate", "tertiary"),
    Sector("12", "Social services", "tertiary"),
    Sector("13", "Creative services", "tertiary"),
    Sector("14", "Professional services", "tertiary"),
)
YEARS = range(1989, 2017)

# The last year's scale, and its ratios to total output.
TOTAL_OUTPUT = 1_500_000.0
GVA_RATIO = 0.445
OTHER_INPUT_RATIO = 0.015

# Per sector in the last year: the parts of final use that go to households, government, fixed capital, inventories
# and exports; imports per unit of output; net taxes per unit of output; jobs per unit of output.
# Then the yearly log growth of its final use, relative to the economy's.
_BY_SECTOR = np.array(
    [
        [0.68, 0.02, 0.03, 0.03, 0.24, 0.15, 0.010, 22.0, -0.035],
        [0.30, 0.00, 0.05, 0.05, 0.60, 2.20, 0.010, 6.0, -0.020],
        [0.85, 0.05, 0.00, 0.00, 0.10, 0.03, 0.050, 2.8, 0.000],
        [0.88, 0.00, 0.00, 0.02, 0.10, 0.22, 0.250, 2.6, -0.020],
        [0.35, 0.00, 0.04, 0.02, 0.59, 0.45, 0.060, 7.0, -0.020],
        [0.08, 0.00, 0.27, 0.01, 0.64, 0.80, 0.040, 3.2, 0.010],
        [0.38, 0.05, 0.02, 0.02, 0.53, 0.90, 0.170, 2.4, -0.015],
        [0.07, 0.00, 0.91, 0.00, 0.02, 0.01, 0.030, 5.2, 0.000],
        [0.55, 0.07, 0.00, 0.00, 0.38, 0.06, 0.020, 3.8, 0.015],
        [0.76, 0.04, 0.08, 0.00, 0.12, 0.03, 0.020, 6.0, 0.015],
        [0.94, 0.01, 0.03, 0.00, 0.02, 0.04, 0.010, 1.2, 0.015],
        [0.14, 0.86, 0.00, 0.00, 0.00, 0.01, 0.002, 9.5, 0.005],
        [0.30, 0.04, 0.26, 0.00, 0.40, 0.14, 0.020, 3.4, 0.040],
        [0.20, 0.10, 0.20, 0.00, 0.50, 0.10, 0.020, 4.0, 0.030],
    ]
)
FINAL_USE_PARTS = _BY_SECTOR[:, :5].T
IMPORT_RATIO, TAX_RATIO, JOBS_RATIO, DEMAND_TREND = _BY_SECTOR[:, 5:].T

# The part of each sector's value added that is paid as wages, in every year.
WAGE_SHARE = np.array([0.25, 0.55, 0.4, 0.35, 0.6, 0.55, 0.45, 0.4, 0.45, 0.5, 0.15, 0.8, 0.55, 0.55])

# (seller, buyer) codes of the supply chains that stand out from the random pattern of flows.
SUPPLY_CHAINS = ((1, 4), (2, 3), (2, 7), (4, 10), (7, 6), (7, 8), (7, 9), (6, 9), (11, 10), (14, 13))

# Yearly log growth of final use, and the years that depart from it: a transition and two recessions.
GROWTH = 0.042
SLUMPS = {1990: -0.05, 1991: -0.11, 1992: -0.07, 1997: -0.04, 1998: -0.02, 1999: 0.0, 2009: -0.06, 2010: -0.02}

# For each final use, in the order above: its trend relative to the whole, and the size of its yearly shocks.
USE_TREND = np.array([0.0, -0.002, 0.004, 0.0, 0.022])
USE_SHOCK = np.array([0.015, 0.03, 0.06, 0.35, 0.045])
IMPORT_TREND = 0.018
PRODUCTIVITY_GROWTH = 0.028
