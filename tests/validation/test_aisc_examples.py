"""AISC against the Design Examples, v16.0, which follow the 2022 edition.

The figures are from a machine transcription, and those of E.1A and E.9 from the tests of
AISCSteel.jl. They are in kips, inches and feet, and AISC's x and y are y and z here.
"""

import pytest

import jaxsteel as js
from tests.methods.codes import explain

INCH, FT, KIP = 25.4, 304.8, 4448.2216
KSI, KIP_FT = KIP / INCH**2, KIP * FT
TOLERANCE = 0.015
UNIFORM = {"transverse_y": "uniform", "transverse_z": "uniform"}


def welded(*inches):
    return js.ISection(*(INCH * each for each in inches), process="welded")


def braced_at(feet):
    return {"buckling_length_z": feet * FT, "buckling_length_lt": feet * FT}


def check(section, feet=None, options=(), load=(1, 0, 0), Fy=50, **method):
    part = js.section(section) if isinstance(section, str) else section
    part = js.Member(part, feet * FT, **dict(options)) if feet else part
    steel = js.Material(Fy * KSI, E=29_000 * KSI)
    load = js.Load(load[0] * KIP, load[1] * KIP_FT, load[2] * KIP_FT)
    method = js.AISC(**{"design": "LRFD", "edition": 2022} | method)
    if "transverse_y" in options:
        return method.explain(part, steel, load)  # Its eigenvalues are slow on padded rows.
    return explain(method, part, steel, load)


# The section, its length, the member's options and φPn.
COLUMNS = {
    "E.1A": ("W14X132", 30, {}, 893),
    "E.1D": ("W14X90", 30, braced_at(15), 927),
    "E.1E, 5 ft": ("W16X31", 5, {}, 314),
    "E.1E, 10 ft": ("W16X31", 10, {}, 189),
    "E.1E, 15 ft": ("W16X31", 15, {}, 87.1),
    "E.2": (welded(17, 8, 0.25, 1), 15, {}, 500),
    "E.3": (welded(8, 10.5, 0.25, 0.375), 15, {}, 318),
    "E.9": ("HSS12x10x3/8", 16, {}, 556),
    "H.1B": ("W14X99", 14, {}, 1130),
}
GIRDER = welded(66, 14, 0.5, 2)
# The same, and φMn about the major axis.
BEAMS = {
    "F.1-1": ("W18X50", None, {}, 379),
    "F.1-2A, its own Cb": ("W18X50", 35 / 3, {"C1": 1.0}, 302),
    "F.1-3B": ("W18X50", 35, {"transverse_y": "uniform", **braced_at(17.5)}, 288),
    "F.1-3B, its own Cb": ("W18X50", 17.5, {"C1": 1.30}, 288),
    "F.1-3B, one segment": (
        "W18X50", 17.5, {"transverse_y": "uniform", "psi_y": 0, "span_share_y": 0.2}, 288
    ),
    "F.3": ("W21X48", None, {}, 398),
    "F.4": ("W24X55", None, {}, 503),
    "F.6": ("HSS3-1/2x3-1/2x1/8", None, {}, 7.2),
    "F.8A": ("HSS8x8x3/16", None, {}, 46.3),
    "F.14": (GIRDER, 50, {"transverse_y": "point", **braced_at(12.5)}, 7880),
    "F.14, one segment": (GIRDER, 12.5, {"psi_y": 0.5}, 7880),
    "H.1B": ("W14X99", 14, {}, 642),
}  # fmt: skip
# The section, its length, its options, the load, the method's options and the left side of H1.
BEAM_COLUMNS = {
    "H.1A, LRFD": ("W14X99", 14, {}, (400, 250, 80), {"moments": "second-order"}, 0.928),
    "H.1A, ASD": (
        "W14X99", 14, {}, (267, 167, 53.3), {"moments": "second-order", "design": "ASD"}, 0.931
    ),
    "H.3, LRFD": ("W14X82", 30, UNIFORM, (-174, 192, 67.6), {}, 0.873),
    "H.4, LRFD": ("W10X33", 14, UNIFORM, (30, 90, 12), {}, 0.979),
    "H.4, ASD": ("W10X33", 14, UNIFORM, (20, 60, 8), {"design": "ASD"}, 0.982),
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("example", COLUMNS)
def test_columns(example):
    *case, published = COLUMNS[example]
    assert check(*case).R == pytest.approx(published, rel=TOLERANCE)


def test_the_pipe_of_e_11_differs_by_the_area_that_the_manual_lists():
    """The Manual gives Pipe 10 Std 11.5 in², where its diameter and design wall give 11.1."""
    pipe = js.CHS(10.75 * INCH, 0.34 * INCH)
    strength = check(pipe, 30, {"buckling_length_z": 15 * FT}, Fy=35).R
    assert strength * 11.5 * INCH**2 / pipe.properties.A == pytest.approx(221, rel=TOLERANCE)


@pytest.mark.slow
@pytest.mark.parametrize("example", BEAMS)
def test_beams(example):
    *case, published = BEAMS[example]
    assert check(*case, load=(0, 1, 0)).R == pytest.approx(published, rel=TOLERANCE)


def test_f_1_2a_differs_by_the_cb_that_it_rounds_down_to_1():
    """Between the third points, the moment at the quarter points is 35/36 of the largest."""
    options = {"transverse_y": "uniform", **braced_at(35 / 3)}
    details = check("W18X50", 35, options, load=(0, 1, 0))
    assert details.Cb == pytest.approx(12.5 / (6.5 + 6 * 35 / 36))
    assert details.R / details.Cb == pytest.approx(302, rel=TOLERANCE)


@pytest.mark.parametrize(
    ("section", "feet", "published"),
    [("W12X58", None, 122), ("W14X99", 14, 311)],
    ids=["F.5", "H.1B"],
)
def test_minor_axis_bending(section, feet, published):
    assert check(section, feet, load=(0, 0, 1)).R == pytest.approx(published, rel=TOLERANCE)


@pytest.mark.slow
@pytest.mark.parametrize("example", BEAM_COLUMNS)
def test_beam_columns(example):
    *case, method, published = BEAM_COLUMNS[example]
    assert check(*case, **method).left_side == pytest.approx(published, rel=TOLERANCE)


def test_asd_amplifies_moments_at_1_6_times_the_load():
    """From the Manual's W10X33: Pn/Ω = 168 kips, Mny/Ω = 34.9 kip-ft and Pe1 = 371 kips."""
    details = check("W10X33", 14, load=(100, 0, 11), design="ASD")
    assert details.B1_z == pytest.approx(1 / (1 - 160 / 371), rel=0.005)
    assert details.left_side == pytest.approx(1.086, rel=0.005)
    assert details.R < 1


@pytest.mark.parametrize(
    "lengths", [{}, {"buckling_length_y": 30 * FT, "buckling_length_z": 30 * FT}]
)
def test_a_cantilever_takes_cb_of_1_over_its_own_length(lengths):
    """Eq. F2-2 with the Manual's W18X50: φMp = 379, φMr = 233, Lp = 5.83 ft and Lr = 16.9 ft."""
    details = check("W18X50", 15, {"psi_y": 0, "cantilever": True, **lengths}, load=(0, 1, 0))
    assert details.R == pytest.approx(379 - (379 - 233) * (15 - 5.83) / (16.9 - 5.83), rel=0.01)
    assert (details.Cb, details.flags) == (1, 0)
