"""Rodas5P: an L-stable Rosenbrock method of order 5 with an embedded error estimate of order 4.

Steinebach (2023), BIT Numerical Mathematics 63: 27. With J = ∂f/∂x at the start of the step, stage i solves

    (I/(γh) − J) k_i = f(t + α_i h, y_i) + Σ_j c_ij k_j / h + d_i h ∂f/∂t,     y_i = x + Σ_j a_ij k_j.

The new state is y_8 + k_8, and k_8 is its error estimate.
"""

from collections.abc import Sequence
from operator import mul

import numpy as np
from numpy.typing import NDArray

from identiflow.engine.graph import Value, total

STAGES = 8
GAMMA = 0.21193756319429014

# fmt: off
_A6 = (-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256, 0.030198172008377946)
_A = (
    (),
    (3.0,),
    (2.849394379747939, 0.45842242204463923),
    (-6.954028509809101, 2.489845061869568, -10.358996098473584),
    (2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641),
    _A6,
    (*_A6, 1.0),
    (*_A6, 1.0, 1.0),
)
_C = (
    (),
    (-14.155112264123755,),
    (-17.97296035885952, -2.859693295451294),
    (147.12150275711716, -1.41221402718213, 71.68940251302358),
    (165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306),
    (24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125, -0.6610691825249471),
    (30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783, -19.097331116725623,
     -28.087943162872662),
    (37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047, -40.06618937091002,
     -54.66780262877968, -9.48861652309627),
)
_ALPHA = (0.0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716, 0.4288403609558664, 1.0, 1.0, 1.0)
_D = (GAMMA, -0.42387512638858027, -0.3384627126235924, 1.8046452872882734, 2.325825639765069, 0.0, 0.0, 0.0)
# fmt: on


def nodes() -> NDArray[np.float64]:
    """α and d, by stage."""
    return np.column_stack([_ALPHA, _D])


def stage_point(i: int, x: Value, previous: Value, k: Sequence[Value]) -> Value:
    """One component of y_i. The last stages only add to the point before."""
    if i and _A[i] == (*_A[i - 1], 1.0):
        return previous + k[i - 1]
    return total([x, *map(mul, _A[i], k)])


def carried(i: int, k: Sequence[Value]) -> Value:
    """One component of Σ_j c_ij k_j."""
    return total(map(mul, _C[i], k))
