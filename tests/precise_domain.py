import numpy as np

from geofix_host.geodesy import points


def spread(count):
    """Latitudes, longitudes and heights over the precise tier's domain; a third on its edges."""
    rng = np.random.default_rng(count)
    llh = points.scattered(count, -99_999.99, 1_999_999.99, seed=count)
    llh[::2, 2] = rng.uniform(-500, 9000, len(llh[::2]))

    def beside(rows, column, edges, limit):
        size = len(llh[rows])
        nudge = rng.choice([-1, 0, 1], size) * 10 ** rng.uniform(-10, -1, size)
        llh[rows, column] = (rng.choice(edges, size) + nudge).clip(*limit)

    beside(slice(0, None, 7), 0, [-90, -45, 0, 0.5, 45, 89.5, 90], (-90, 90))
    beside(slice(0, None, 9), 1, [-180, -135, -90, 0, 45, 90, 107.3741824, 180], (-180, 180))
    beside(slice(0, None, 11), 2, [-1e5, 0, 2e6], (-99_999.99, 1_999_999.99))
    return llh
