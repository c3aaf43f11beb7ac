"""The optimal homology problems on simplicial complexes of any dimension.

In: points, simplices and a chain. Out: a ``Solution``, a signature or a flow network.
"""
