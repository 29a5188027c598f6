"""Heat capacities of liquid mixtures, after Tu (1985)."""

SOURCE = (
    "Tu, Prediction of Liquid-Mixture Heat Capacity by Group Contribution Method, "
    "PhD thesis, Oklahoma State University (1985)"
)
