"""Least-squares polynomials, up to cubic, that neither fall nor go negative.

With x scaled to [0, 1], such a polynomial is a constant c >= 0 plus the integral of a slope that
is nowhere negative. Write the slope as b0 (1 - x)^2 + 2 b1 x (1 - x) + b2 x^2. It is nowhere
negative when b0 >= 0, b2 >= 0 and b1 >= -sqrt(b0 b2): a convex cone. The best slope is the free
optimum if that lies in the cone. If not, it lies on the cone's boundary, which consists of two
flat faces (b0 = 0 or b2 = 0, the rest positive) and the squares a (x - r)^2 for r in [0, 1].
"""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel

_Vector = tuple[float, float, float]
_NONE = (0.0, 0.0, 0.0)
_GRID = 32


@kernel
def fit_rising(x: Floats, rows: Floats, degree: int) -> tuple[Floats, Floats]:
    """Fit each row of ``(row, x)``; the polynomials do not fall between 0 and the largest x.

    Returns the coefficients ``(row, power)`` of powers 0 to 3, and each fit's largest error. A
    row that holds a NaN gives NaN. ``degree`` is 2 or 3, and less than the number of points.
    """
    reach = x.max()
    basis = np.empty((3, len(x)))
    for point in range(len(x)):
        u = x[point] / reach
        basis[0, point] = u - u * u + u**3 / 3
        basis[1, point] = u * u - 2 * u**3 / 3
        basis[2, point] = u**3 / 3
    centred = basis.copy()
    for term in range(3):
        centre = basis[term].sum() / len(x)
        for point in range(len(x)):
            centred[term, point] -= centre
    gram, centred_gram = _gram(basis), _gram(centred)

    coefficients, errors = np.full((len(rows), 4), np.nan), np.full(len(rows), np.nan)
    for row in range(len(rows)):
        y = rows[row]
        if np.isnan(y.sum()):
            continue
        b0, b1, b2 = _best_slope(centred_gram, _project(centred, y), degree)
        constant = 0.0
        for point in range(len(x)):
            rise = b0 * basis[0, point] + b1 * basis[1, point] + b2 * basis[2, point]
            constant += (y[point] - rise) / len(x)
        if constant < 0:
            constant = 0.0
            b0, b1, b2 = _best_slope(gram, _project(basis, y), degree)
        c = coefficients[row]
        c[0], c[1], c[2] = constant, b0 / reach, (b1 - b0) / reach**2
        c[3] = (b0 - 2 * b1 + b2) / (3 * reach**3) if degree == 3 else 0.0
        errors[row] = 0.0
        for point in range(len(x)):
            fitted = c[0] + x[point] * (c[1] + x[point] * (c[2] + x[point] * c[3]))
            errors[row] = max(errors[row], abs(fitted - y[point]))
    return coefficients, errors


@kernel
def _project(basis: Floats, y: Floats) -> _Vector:
    first = second = third = 0.0
    for point in range(len(y)):
        first += basis[0, point] * y[point]
        second += basis[1, point] * y[point]
        third += basis[2, point] * y[point]
    return first, second, third


@kernel
def _gram(basis: Floats) -> tuple[_Vector, _Vector, _Vector]:
    return _project(basis, basis[0]), _project(basis, basis[1]), _project(basis, basis[2])


@kernel
def _dot(u: _Vector, v: _Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@kernel
def _mix(a: float, u: _Vector, b: float, v: _Vector) -> _Vector:
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@kernel
def _inner(gram: tuple[_Vector, _Vector, _Vector], u: _Vector, v: _Vector) -> float:
    return _dot(u, (_dot(gram[0], v), _dot(gram[1], v), _dot(gram[2], v)))


@kernel
def _on_ray(gram: tuple[_Vector, _Vector, _Vector], pull: _Vector, u: _Vector) -> _Vector:
    """Give the best non-negative multiple of u."""
    return _mix(max(_dot(pull, u), 0.0) / _inner(gram, u, u), u, 0.0, u)


@kernel
def _better(pull: _Vector, u: _Vector, v: _Vector) -> _Vector:
    """Pick the projection that lowers the sum of squares more, by its product with pull."""
    return v if _dot(pull, v) > _dot(pull, u) else u


@kernel
def _on_face(
    gram: tuple[_Vector, _Vector, _Vector], pull: _Vector, u: _Vector, v: _Vector
) -> _Vector:
    """Give the best sum of non-negative multiples of u and v."""
    uu, uv, vv = _inner(gram, u, u), _inner(gram, u, v), _inner(gram, v, v)
    a = (vv * _dot(pull, u) - uv * _dot(pull, v)) / (uu * vv - uv * uv)
    b = (uu * _dot(pull, v) - uv * _dot(pull, u)) / (uu * vv - uv * uv)
    if 0 <= a < math.inf and 0 <= b < math.inf:
        return _mix(a, u, b, v)
    return _better(pull, _better(pull, _NONE, _on_ray(gram, pull, u)), _on_ray(gram, pull, v))


@kernel
def _best_slope(gram: tuple[_Vector, _Vector, _Vector], pull: _Vector, degree: int) -> _Vector:
    if degree == 2:
        return _on_face(gram, pull, (1.0, 0.5, 0.0), (0.0, 0.5, 1.0))
    free = _NONE  # by Gram-Schmidt in the inner product of the fit
    u, v, w = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
    flat = _better(pull, _on_face(gram, pull, u, v), _on_face(gram, pull, v, w))
    v = _mix(1.0, v, -_inner(gram, v, u) / _inner(gram, u, u), u)
    w = _mix(1.0, w, -_inner(gram, w, u) / _inner(gram, u, u), u)
    w = _mix(1.0, w, -_inner(gram, w, v) / _inner(gram, v, v), v)
    for axis in (u, v, w):
        free = _mix(1.0, free, _dot(pull, axis) / _inner(gram, axis, axis), axis)
    if free[0] >= 0 and free[2] >= 0 and free[1] >= -math.sqrt(free[0] * free[2]):
        return free

    # Search the squares on a grid of r, then close in on the best by halving.
    square, root = _NONE, 0.0
    for index in range(_GRID + 1):
        trial = _on_square(gram, pull, index / _GRID)
        if _dot(pull, trial) > _dot(pull, square):
            square, root = trial, index / _GRID
    width = 0.5 / _GRID
    for _ in range(20):
        for r in (root - width, root + width):
            trial = _on_square(gram, pull, r)
            if _dot(pull, trial) > _dot(pull, square):
                square, root = trial, r
        width /= 2
    return _better(pull, flat, square)


@kernel
def _on_square(gram: tuple[_Vector, _Vector, _Vector], pull: _Vector, r: float) -> _Vector:
    return _on_ray(gram, pull, (r * r, -r * (1 - r), (1 - r) ** 2))
