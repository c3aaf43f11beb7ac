"""Graphs as OSMnx and momepy make them."""

import momepy
import networkx
import osmnx
import pytest
from flatnorm import core
from frames import frame
from shapes import along, street_grid


@pytest.fixture
def streets(tmp_path):
    """A crooked main road of three nodes with a one-way side street, read by OSMnx."""
    places = {1: (15.0, 45.0), 2: (15.002, 45.0), 3: (15.003, 45.001), 4: (15.005, 45.001)}
    places[5] = 15.002, 44.997
    ways = {7: ([1, 2, 3, 4], "Main", "no"), 8: ([2, 5], "Side", "yes")}
    text = "".join(f'<node id="{k}" lon="{x}" lat="{y}"/>' for k, (x, y) in places.items())
    for key, (nodes, name, oneway) in ways.items():
        tags = {"highway": "residential", "name": name, "oneway": oneway}
        text += f'<way id="{key}">' + "".join(f'<nd ref="{node}"/>' for node in nodes)
        text += "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()) + "</way>"
    (path := tmp_path / "town.osm").write_text(f'<osm version="0.6">{text}</osm>')
    return osmnx.graph_from_xml(path)


@pytest.mark.filterwarnings("ignore:.*footprint")
def test_an_osmnx_graph_is_measured_on_the_ground_and_named_by_edge_keys(streets, tmp_path):
    lacking = osmnx.project_graph(streets)
    lacking.remove_node(5)
    osmnx.save_graphml(streets, path := tmp_path / "town.graphml")
    for graph in (streets, osmnx.load_graphml(path), osmnx.graph_to_gdfs(streets, nodes=False)):
        result = core.compare(graph, lacking)
        (row,) = result.changes.to_geopandas().itertuples()
        assert (row.kind, row.label, row.source_ids) == ("missing", "Side", "(2, 5, 0)")
        # A degree of the meridian is 111,132 m long at 45°.
        assert result.flat_norm == pytest.approx(0.003 * 111_132, rel=1e-3)
        assert result.changes.crs == "EPSG:4326"


def test_each_direction_of_a_graph_gets_its_own_value(streets):
    for number, (*_, data) in enumerate(streets.edges(data=True)):
        data["flow"] = number
    given = networkx.get_edge_attributes(streets, "flow")
    arrived = core.transfer(streets, osmnx.project_graph(streets), {"count": "flow"})
    assert arrived["count"].to_dict() == given and arrived.index.names == ["u", "v", "key"]


def test_a_momepy_graph_merges():
    lines = street_grid(3)
    whole, lacking = (momepy.gdf_to_nx(frame(x)) for x in (lines, lines[1:]))
    assert core.connectivity(whole, whole).apls == pytest.approx(1)
    merged = core.merge(lacking, whole)
    assert merged.length.sum() == pytest.approx(2400) and merged.join_count == 2


def test_a_plain_graph_needs_places():
    graph = networkx.Graph([("a", "b")])
    with pytest.raises(core.FlatNormError, match="Node 'a' of the reference needs numbers x and y"):
        core.compare(graph, graph)
    graph.add_nodes_from([("a", {"x": 0, "y": 0}), ("b", {"x": 400, "y": 0})])
    with pytest.warns(core.FlatNormWarning, match="no CRS"):
        result = core.compare(graph, [along(4, 0, 400)])
    assert result.flat_norm == pytest.approx(72)
    assert result.reference_scores.ids.tolist() == [("a", "b")]
