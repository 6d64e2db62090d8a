import numpy as np

from monitor.terrain.ground import Grid


def centred_grid(values, cell_m):
    """Square cells with the mast in the middle. Rows run from south to north."""
    rows, columns = values.shape
    return Grid(values, ((columns - 1) / 2, (rows - 1) / 2), np.eye(2) / cell_m)
