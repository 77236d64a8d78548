"""Reads the series that test_vtu.c wrote with meshio, and checks each field against its formula."""
import math
import pathlib
import sys
from xml.etree import ElementTree

import meshio
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

series = pathlib.Path(sys.argv[1])
for entry in ElementTree.parse(series).iter("DataSet"):
    mesh = meshio.read(series.parent / entry.get("file"))
    (cells,) = mesh.cells
    dimension = cells.data.shape[1] - 1
    x, y, z = mesh.points.T
    expected = {"u": x / 3, "gate": y / 7, "w2": z + 1, "activation_time": np.where(x > 0.5, np.nan, x)}
    assert mesh.point_data.keys() == expected.keys()
    for name, values in expected.items():
        assert_array_equal(mesh.point_data[name], values)

    corners = mesh.points[cells.data][:, :, :dimension]
    signed_measures = np.linalg.det(corners[:, 1:] - corners[:, :1]) / math.factorial(dimension)
    assert_allclose(signed_measures, 1 / len(corners))
    middle = corners[:, :, 0].mean(axis=1)
    angle = middle * (dimension > 1)
    assert_allclose(mesh.cell_data["eta"][0], middle)
    assert_array_equal(mesh.cell_data["region"][0], np.where(middle < 0.4, -3, 70000))
    assert_allclose(mesh.cell_data["fibre"][0], np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=1))
    print(entry.get("timestep"), cells.type, len(cells.data))
