"""StrainLimited against OpenSeesPy, and polygons against sectionproperties."""

from pathlib import Path

import numpy as np
import pytest

import jaxsteel as js

pytestmark = pytest.mark.slow


def test_opensees_fibre_section():
    *load, R = np.loadtxt(Path(__file__).with_name("opensees-sections.csv"), delimiter=",").T
    section, steel = js.ISection(300, 150, 7.1, 10.7), js.Material(355, 490)
    np.testing.assert_allclose(js.StrainLimited(15)(section, steel, js.Load(*load)), R, rtol=2e-3)


def channel():
    """380 × 100 × 3 with an inner radius of 8 and eight points on each arc."""

    def arc(z, radius, start, end):
        angles = np.radians(np.linspace(start, end, 8))
        return np.c_[11 + radius * np.cos(angles), z + radius * np.sin(angles)]

    lower = [arc(11, 11, 180, 270), [(100, 0), (100, 3)], arc(11, 8, 270, 180)]
    upper = [arc(369, 8, 180, 90), [(100, 377), (100, 380)], arc(369, 11, 90, 180)]
    return js.Polygon(np.concatenate(lower + upper))


def test_channel_against_sectionproperties():
    """The figures are from sectionproperties 3.10.2, given the same vertices."""
    section, moduli = channel(), np.array([213213.823, 29713.8654])
    p = section.properties
    np.testing.assert_allclose(
        [p.A, p.y_c, p.Iy, p.Iz, p.Wel_y, p.Wel_z, p.Wpl_y, p.Wpl_z],
        [1696.78585, 18.6738291, 33487177.1, 1411824.29, 176248.301, 17360.0241, *moduli],
        rtol=1e-6,
    )
    steel, load = js.Material(355), js.Load(My=[355, 0], Mz=[0, 355])
    np.testing.assert_allclose(js.Plastic()(section, steel, load), moduli, rtol=1e-5)
    fibres = js.StrainLimited(1000, law=js.laws.ElasticPlastic())
    np.testing.assert_allclose(fibres(section, steel, load), moduli, rtol=2e-3)


def test_skew_outline_with_a_hole_against_sectionproperties():
    p = js.Polygon(
        [(0, 0), (120, 0), (90, 200), (10, 160)], [[(20, 20), (70, 30), (60, 120)]]
    ).properties
    found = [p.A, p.y_c, p.z_c, p.Iy, p.Iz, p.Iyz, p.Wel_y, p.Wel_z, p.Wpl_y, p.Wpl_z]
    expected = [15900, 58.595388, 88.909853, 46616104, 15393630, -854346.61]
    np.testing.assert_allclose(found, [*expected, 419624.11, 250691.76, 745019.93, 433486.41], 1e-6)
