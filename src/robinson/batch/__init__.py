"""Private. Many matrices in one call, on threads or on any executor."""

from robinson.batch._many import fit_many, gamma1_many, seriate_many
from robinson.batch._recover_many import recover_many
from robinson.batch._significance import LinearityTest, linearity_test

__all__ = [
    "LinearityTest",
    "fit_many",
    "gamma1_many",
    "linearity_test",
    "recover_many",
    "seriate_many",
]
