"""Whether two networks connect alike: two layers in; APLS, TOPO and the broken joins out.

``joining`` decides where lines meet, and ``graph`` chains them between junctions. ``nearby`` finds
spots on a graph, and ``routes`` the distances between them. ``apls``, ``topo``, ``breaks`` and
``diagnosis`` each look from one graph at the other; ``measures`` runs them both ways.
"""
