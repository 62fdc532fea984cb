"""Writes seeded graphs in every format that networkx knows, into a folder.

Prints a line of JSON for each file: its path, any flags that it needs, and the
labels, links and positions that a reader should find in it.
"""

import json
import random
import sys

import networkx as nx
import numpy
from scipy.io import mmwrite

FOLDER, SEEDS = sys.argv[1], int(sys.argv[2])


def dump(data):
    def write(graph, path):
        with open(path, "w", encoding="utf-8") as file:
            json.dump(data(graph), file)

    return write


def write_mtx(graph, path):
    with open(path, "wb") as file:
        mmwrite(file, nx.to_scipy_sparse_array(graph))


def write_positions(graph, path):
    with open(path, "w", encoding="utf-8") as file:
        file.write("name,x,y\n")
        file.writelines(f"{n},{at['x']!r},{at['y']!r}\n" for n, at in graph.nodes(data=True))


def numbered(graph):
    return nx.convert_node_labels_to_integers(graph, first_label=1)


def wordy(graph):
    return nx.relabel_nodes(graph, lambda n: f"São João {n}")


def untidy(graph):
    """Adds a loop, a parallel link and an isolated node, and makes each link one-way."""
    multi = nx.MultiDiGraph()
    multi.add_nodes_from(graph.nodes(data=True))
    multi.add_edges_from(graph.edges(data=True))
    p, q = next(iter(graph.edges))
    multi.add_edges_from([(p, p), (p, q)])
    multi.add_node("alone")
    return multi


# name: how to write it, the variants of a graph that it can hold, and whether it keeps positions
FORMATS = {
    "gml": (nx.write_gml, [numbered, wordy, untidy], True),
    "graphml": (nx.write_graphml, [numbered, wordy, untidy], True),
    "gexf": (nx.write_gexf, [numbered, wordy, untidy], True),
    "dot": (nx.nx_pydot.write_dot, [numbered, wordy, untidy], True),
    "pajek": (nx.write_pajek, [numbered, wordy, untidy], True),
    "node-link": (dump(nx.node_link_data), [numbered, wordy, untidy], True),
    "adjacency": (dump(nx.adjacency_data), [numbered, untidy], True),
    "cytoscape": (dump(nx.cytoscape_data), [numbered, wordy], True),
    "gml.gz": (nx.write_gml, [wordy], True),
    "graphml.bz2": (nx.write_graphml, [wordy], True),
    "edgelist": (nx.write_edgelist, [numbered, untidy], False),
    "weighted": (nx.write_weighted_edgelist, [numbered], False),
    "csv": (lambda g, path: nx.write_edgelist(g, path, delimiter=",", data=False), [numbered, wordy], False),
    "adjacent": (nx.write_adjlist, [numbered, untidy], False),
    "multiline": (nx.write_multiline_adjlist, [numbered, untidy], False),
    "market": (write_mtx, [numbered], False),
    "matrix": (lambda g, path: numpy.savetxt(path, nx.to_numpy_array(g)), [numbered], False),
    "positions": (write_positions, [numbered, wordy], True),
}
RANGE = 0.4


def field(seed):
    draw = random.Random(seed)
    while True:
        graph = nx.random_geometric_graph(draw.randint(8, 30), RANGE, seed=draw.getrandbits(32))
        if nx.is_connected(graph):
            break
    for _, attributes in graph.nodes(data=True):
        attributes["x"], attributes["y"] = attributes.pop("pos")
    for _, _, attributes in graph.edges(data=True):
        attributes["weight"] = draw.uniform(0.1, 1)
    return graph


for seed in range(SEEDS):
    for name, (write, variants, placed) in FORMATS.items():
        for variant in variants:
            graph, path = variant(field(seed)), f"{FOLDER}/{seed}-{variant.__name__}-{name}"
            write(graph, path)
            print(json.dumps({
                "path": path,
                "range": RANGE if name == "positions" else 0,
                "links": sorted({tuple(sorted((str(p), str(q)))) for p, q in graph.edges() if p != q}),
                "positions": {str(n): [at["x"], at["y"]] for n, at in graph.nodes(data=True) if placed and at},
            }))
