"""Axes and diameters, against the figures that each shape was drawn with."""

import math

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.unit
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ifc_adapter.bulk import Index
from ifc_adapter.geometry import Geometry
from tests.ifc_adapter.geometry import snippets as s

R = 0.011
QUARTERS = ",".join(
    f"<IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,<IFCTRIMMEDCURVE(<IFCCIRCLE({s.FLAT},{R})>,"
    f"(IFCPARAMETERVALUE({k * math.pi / 2:.9f})),(IFCPARAMETERVALUE({(k + 1) * math.pi / 2:.9f})),.T.,.PARAMETER.)>)>"
    for k in range(4)
)
TWO_ARCS = (
    f"<IFCINDEXEDPOLYCURVE(<IFCCARTESIANPOINTLIST2D((({R},0.),(0.,{R}),(-{R},0.),(0.,-{R})))>,"
    "(IFCARCINDEX((1,2,3)),IFCARCINDEX((3,4,1))),$)>"
)
POLYGON = [p[:2] for p in s.ring(R, 0, 16)]
WALL = [s.ring(R, 0), s.ring(R, 2)]


def curved_brep():
    """Return a cylinder as an IfcAdvancedBrep: one wall with a seam, and two lids."""
    vertices = [f"<IFCVERTEXPOINT({s.point(R, 0, z)})>" for z in (0, 2)]
    rims = [f"<IFCEDGECURVE({v},{v},<IFCCIRCLE({s.axes((0, 0, 2 * k))},{R})>,.T.)>" for k, v in enumerate(vertices)]
    seam = f"<IFCEDGECURVE({vertices[0]},{vertices[1]},{s.polyline((R, 0, 0), (R, 0, 2))},.T.)>"

    def face(surface, sense, *edges):
        loop = ",".join(f"<IFCORIENTEDEDGE(*,*,{edge},.{forward}.)>" for edge, forward in edges)
        return f"<IFCADVANCEDFACE((<IFCFACEOUTERBOUND(<IFCEDGELOOP(({loop}))>,.T.)>),{surface},.{sense}.)>"

    wall = (rims[0], "T"), (seam, "T"), (rims[1], "F"), (seam, "F")
    faces = (
        face(f"<IFCCYLINDRICALSURFACE({s.axes()},{R})>", "T", *wall),
        face(f"<IFCPLANE({s.axes()})>", "F", (rims[0], "F")),
        face(f"<IFCPLANE({s.axes((0, 0, 2))})>", "T", (rims[1], "T")),
    )
    return f"<IFCADVANCEDBREP(<IFCCLOSEDSHELL(({','.join(faces)}))>)>"


STRAIGHT = {
    "curved brep, by the mesher": curved_brep(),
    "circle": s.extrusion(s.circle(R), 2),
    "circle as a curve": s.extrusion(s.outlined(f"<IFCCIRCLE({s.FLAT},{R})>"), 2),
    "four arcs": s.extrusion(s.outlined(f"<IFCCOMPOSITECURVE(({QUARTERS}),.F.)>"), 2),
    "two indexed arcs": s.extrusion(s.outlined(TWO_ARCS), 2),
    "polyline": s.extrusion(s.outlined(s.polyline(*POLYGON, POLYGON[0])), 2),
    "swept disk": f"<IFCSWEPTDISKSOLID({s.polyline((0, 0, 0), (0, 0, 2))},{R},$,0.,1.)>",
    "swept disk on a line": f"<IFCSWEPTDISKSOLID(<IFCLINE({s.point(0, 0, -1)},<IFCVECTOR({s.towards(0, 0, 1)},1.)>)>,"
    f"{R},$,1.,3.)>",
    "cylinder": f"<IFCCSGSOLID(<IFCRIGHTCIRCULARCYLINDER({s.axes()},2.,{R})>)>",
    "clipped": f"<IFCBOOLEANCLIPPINGRESULT(.DIFFERENCE.,{s.extrusion(s.circle(R), 5)},"
    f"<IFCHALFSPACESOLID(<IFCPLANE({s.axes((0, 0, 2), (0, 1, 1), (1, 0, 0))})>,.F.)>)>",
    "clipped mesh": f"<IFCBOOLEANCLIPPINGRESULT(.DIFFERENCE.,{s.brep(*s.swept_mesh([s.ring(R, 0), s.ring(R, 5)]))},"
    f"<IFCHALFSPACESOLID(<IFCPLANE({s.axes((0, 0, 2))})>,.F.)>)>",
    "cut by a block": f"<IFCBOOLEANRESULT(.DIFFERENCE.,{s.extrusion(s.circle(R), 2.3)},"
    f"{s.extrusion(s.rectangle(1, 1), 1, s.axes((0, 0, 2)))})>",
    "brep": s.brep(*s.swept_mesh(WALL)),
    "open surface": s.brep(*s.swept_mesh(WALL, lids=False), closed=False),
    "polygons": s.face_set(*s.swept_mesh(WALL)),
    "triangles": s.face_set(*s.swept_mesh(WALL, triangles=True)),
    "four sides": s.face_set(*s.swept_mesh([s.ring(R, 0, 4), s.ring(R, 2, 4)])),
    "mitred": s.face_set(*s.swept_mesh([s.ring(R, 0, slope=1), s.ring(R, 2, slope=-1)])),
    "mapped twice": s.mapped(s.representation(s.mapped(s.representation(s.extrusion(s.circle(R), 2))))),
    "mapped and stretched": s.mapped(
        s.representation(s.extrusion(s.circle(1), 1)),
        f"<IFCCARTESIANTRANSFORMATIONOPERATOR3DNONUNIFORM($,$,{s.point(0, 0, 0)},{R},$,{R},2.)>",
    ),
    "ellipse, by the mesher": s.extrusion(f"<IFCELLIPSEPROFILEDEF(.AREA.,$,{s.FLAT},{R},{R})>", 2),
}


def ends(shape):
    return np.array(sorted((shape.axis[0], shape.axis[-1]), key=lambda end: np.round(end, 3).tolist()))


@pytest.mark.parametrize("kind", STRAIGHT)
def test_a_straight_pipe_on_a_far_site(kind):
    site = s.local((3_500_000, 5_800_000, 100), x=(0, 1, 0), z=(0, 0, 1))
    shape = s.pipe_of(STRAIGHT[kind], placement=s.local((1, 0, 0), z=(1, 0, 0), x=(0, 1, 0), parent=site))
    assert ends(shape) == pytest.approx(np.array([(3.5e6, 5_800_001, 100), (3.5e6, 5_800_003, 100)]), abs=1e-4, rel=0)
    assert shape.length == pytest.approx(2, abs=1e-4)
    assert shape.outer_diameter == pytest.approx(2 * R, abs=1e-4)
    assert shape.inner_diameter is None


@pytest.mark.parametrize(
    "item",
    [
        s.extrusion(f"<IFCCIRCLEHOLLOWPROFILEDEF(.AREA.,$,{s.FLAT},{R},0.001)>", 2),
        s.extrusion(f"<IFCARBITRARYPROFILEDEFWITHVOIDS(.AREA.,$,{TWO_ARCS},(<IFCCIRCLE({s.FLAT},0.01)>))>", 2),
        f"<IFCSWEPTDISKSOLID({s.polyline((0, 0, 0), (0, 0, 2))},{R},0.01,$,$)>",
        f"<IFCBOOLEANRESULT(.DIFFERENCE.,{s.extrusion(s.circle(R), 2)},{s.extrusion(s.circle(0.01), 2)})>",
        s.face_set(*s.swept_mesh([*WALL, s.ring(0.01, 2), s.ring(0.01, 0), WALL[0]], lids=False, triangles=True)),
    ],
    ids=["hollow profile", "void", "swept disk", "cut", "mesh"],
)
def test_a_hollow_pipe_gives_its_bore(item):
    shape = s.pipe_of(item)
    assert (shape.outer_diameter, shape.inner_diameter, shape.length) == pytest.approx((0.022, 0.020, 2), abs=1e-6)


@given(st.floats(0.004, 0.3), st.floats(0.002, 6), st.integers(5, 24), st.booleans(), st.booleans())
def test_a_meshed_pipe_of_any_proportions(radius, length, sides, lids, triangles):
    mesh = s.swept_mesh([s.ring(radius, 0, sides), s.ring(radius, length, sides)], lids=lids, triangles=triangles)
    shape = s.pipe_of(s.face_set(*mesh))
    assert (shape.length, shape.outer_diameter) == pytest.approx((length, 2 * radius), abs=1e-5)


def quarter_torus(steps=18):
    turns = [math.pi / 2 * k / steps for k in range(steps + 1)]
    return [[((1 + x) * math.cos(t), (1 + x) * math.sin(t), y) for x, y, _ in s.ring(R, 0)] for t in turns]


ARC = (
    f"<IFCINDEXEDPOLYCURVE(<IFCCARTESIANPOINTLIST3D(((1.,0.,0.),({0.5**0.5},{0.5**0.5},0.),(0.,1.,0.)))>,"
    "(IFCARCINDEX((1,2,3))),$)>"
)
BENT = {
    "indexed arc": f"<IFCSWEPTDISKSOLID({ARC},{R},$,$,$)>",
    "circle": f"<IFCSWEPTDISKSOLID(<IFCCIRCLE({s.axes()},1.)>,{R},$,0.,{math.pi / 2})>",
    "trimmed by points": f"<IFCSWEPTDISKSOLID(<IFCTRIMMEDCURVE(<IFCCIRCLE({s.axes()},1.)>,({s.point(0, 1, 0)}),"
    f"({s.point(1, 0, 0)}),.F.,.CARTESIAN.)>,{R},$,$,$)>",
    "spline": f"<IFCSWEPTDISKSOLID(<IFCRATIONALBSPLINECURVEWITHKNOTS(2,({s.point(1, 0, 0)},{s.point(1, 1, 0)},"
    f"{s.point(0, 1, 0)}),.UNSPECIFIED.,.F.,.F.,(3,3),(0.,1.),.UNSPECIFIED.,(1.,{0.5**0.5},1.))>,{R},$,$,$)>",
    "revolved": f"<IFCREVOLVEDAREASOLID({s.circle(R)},{s.axes((1, 0, 0), (0, -1, 0), (1, 0, 0))},"
    f"<IFCAXIS1PLACEMENT({s.point(-1, 0, 0)},{s.towards(0, 1, 0)})>,{math.pi / 2})>",
    "brep": s.brep(*s.swept_mesh(quarter_torus())),
    "triangles": s.face_set(*s.swept_mesh(quarter_torus(), triangles=True)),
}


@pytest.mark.parametrize("kind", BENT)
def test_a_bent_pipe_is_as_long_as_its_arc(kind):
    shape = s.pipe_of(BENT[kind])
    assert ends(shape) == pytest.approx(np.array([(0, 1, 0), (1, 0, 0)]), abs=1e-5)
    assert shape.length == pytest.approx(math.pi / 2, rel=1e-3)
    assert shape.outer_diameter == pytest.approx(2 * R, abs=1e-5)


def test_pieces_in_any_order_make_one_pipe_and_a_sleeve_adds_nothing():
    shape = s.pipe_of(
        s.extrusion(s.circle(R), 1, s.axes((1, 0, 2), (-1, 0, 0), (0, 1, 0))),
        s.extrusion(s.circle(2 * R), 0.05),
        s.extrusion(s.circle(R), 2),
    )
    assert ends(shape) == pytest.approx(np.array([(0, 0, 0), (1, 0, 2)]))
    assert (shape.length, shape.outer_diameter) == pytest.approx((3, 2 * R))


def test_an_axis_representation_serves_where_there_is_no_body():
    axis = s.representation(s.polyline((0, 0, 0), (3000, 0, 0), (3000, 4000, 0)), name="Axis")
    geometry, products = s.opened(s.product(axis), s.product(), metre=0.001)
    shape, nothing = geometry.pipes(products)
    assert (shape.length, shape.outer_diameter, nothing) == (7, None, None)
    assert not geometry.unreadable


@pytest.mark.parametrize(
    ("profile", "pipe", "thickness"),
    [
        (f"<IFCCIRCLEHOLLOWPROFILEDEF(.AREA.,$,{s.FLAT},0.031,0.02)>", None, 0.02),
        (s.circle(0.031), 0.022, 0.02),
        (s.circle(0.031), None, None),
        (s.circle(0.011), 0.022, None),
    ],
)
def test_covering_thickness(profile, pipe, thickness):
    geometry, (covering,) = s.opened(s.product(s.representation(s.extrusion(profile, 2))))
    assert geometry.covering_thickness(covering, pipe) == thickness


@pytest.mark.parametrize("name", ["re1_plumbing", "carf_heating", "dds_heating", "hydro_demo", "eneff_floorheating"])
def test_boxes_and_axes_agree_with_ifcopenshells_mesher(shared_model, name):
    file = ifcopenshell.open(shared_model(name))
    geometry = Geometry(Index(file), ifcopenshell.util.unit.calculate_unit_scale(file))
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)

    def vertices(product):
        shape = ifcopenshell.geom.create_shape(settings, product)
        return np.array(shape.geometry.verts).reshape(-1, 3)

    pipes = [pipe for pipe in file.by_type("IfcFlowSegment") if not pipe.is_a("IfcDuctSegment")][::8]
    for pipe, shape in zip(pipes, geometry.pipes([pipe.id() for pipe in pipes]), strict=True):
        start, end = np.array(shape.axis[0]), np.array(shape.axis[-1])
        offsets, along = vertices(pipe) - start, (end - start) / shape.length
        assert ((offsets @ along).min(), (offsets @ along).max()) == pytest.approx((0, shape.length), abs=5e-4)
        assert 2 * np.linalg.norm(np.cross(offsets, along), axis=1).max() == pytest.approx(shape.outer_diameter, 0.01)
    fittings = file.by_type("IfcFlowFitting")[::25]
    for fitting, body in zip(fittings, geometry.bodies([each.id() for each in fittings]), strict=True):
        assert max(body.box.distance(tuple(vertex)) for vertex in vertices(fitting)) < 0.003
